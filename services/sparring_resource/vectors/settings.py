"""The settings of vector search, read and checked once at start."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from sparring_providers.embedders.settings import EmbedderSettings, read_embedder_settings, url_setting
from sparring_runtime.hosting.host import CannotStart

_DUPLICATE_SIMILARITY = "0.9"


class VectorSettings(NamedTuple):
    embedder: EmbedderSettings
    # Empty for local mode.
    qdrant_url: str
    qdrant_key: str
    # None turns the warning of near-duplicates off.
    duplicate_similarity: float | None


def read_settings(environment: Mapping[str, str]) -> VectorSettings:
    return VectorSettings(
        embedder=read_embedder_settings(environment),
        qdrant_url=url_setting(environment, "SPARRING_QDRANT_URL"),
        qdrant_key=environment.get("SPARRING_QDRANT_KEY", ""),
        duplicate_similarity=_similarity(environment, "SPARRING_DUPLICATE_SIMILARITY"),
    )


def _similarity(environment: Mapping[str, str], name: str) -> float | None:
    written = environment.get(name, "").strip() or _DUPLICATE_SIMILARITY
    if written == "off":
        return None
    with suppress(ValueError):
        if 0 < (similarity := float(written)) <= 1:
            return similarity
    raise CannotStart(f'{name} is "{written}"; use a number above 0 and at most 1, or "off"')
