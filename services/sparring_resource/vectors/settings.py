"""The settings of vector search."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from pydantic import Field, field_validator

from sparring_providers.embedders.settings import EmbedderSettings, read_embedder_settings
from sparring_runtime.hosting.environment import EnvironmentSettings, HttpUrl


class VectorVariables(EnvironmentSettings):
    qdrant_url: HttpUrl = Field(
        "", description="A Qdrant server, 1.16 or later. Without it, vectors are files in the home."
    )
    qdrant_key: str = Field("", repr=False, description="That server's API key.")
    duplicate_similarity: float | None = Field(
        0.9, description="The similarity from which a case is a near-duplicate, or `off`."
    )

    @field_validator("duplicate_similarity", mode="before")
    @classmethod
    def _similarity(cls, written: str) -> float | None:
        if written == "off":
            return None
        with suppress(ValueError):
            if 0 < (similarity := float(written)) <= 1:
                return similarity
        raise ValueError(f'is "{written}"; use a number above 0 and at most 1, or "off"')


class VectorSettings(NamedTuple):
    embedder: EmbedderSettings
    qdrant_url: str
    qdrant_key: str
    duplicate_similarity: float | None


def read_settings(environment: Mapping[str, str]) -> VectorSettings:
    return VectorSettings(read_embedder_settings(environment), **dict(VectorVariables.read(environment)))
