"""Which embedder a process uses."""

from collections.abc import Mapping
from typing import NamedTuple

from pydantic import Field

from sparring_runtime.hosting.environment import EnvironmentSettings, HttpUrl

ONNX_PREFIX = "onnx/"
DEFAULT_EMBEDDER = f"{ONNX_PREFIX}Xenova/all-MiniLM-L6-v2"


class EmbedderSettings(NamedTuple):
    name: str
    url: str
    key: str


class EmbedderVariables(EnvironmentSettings):
    embedder: str = Field(
        DEFAULT_EMBEDDER,
        description="The embedding model: `onnx/REPOSITORY` for a local one, or a LiteLLM name. Each new pod"
        " downloads a local model on first use.",
    )
    embedder_url: HttpUrl = Field("", description="For a LiteLLM model. By default the provider's address.")
    embedder_key: str = Field(
        "", repr=False, description="For a LiteLLM model. By default the provider's usual variable."
    )


def read_embedder_settings(environment: Mapping[str, str]) -> EmbedderSettings:
    given = EmbedderVariables.read(environment)
    return EmbedderSettings(given.embedder, given.embedder_url, given.embedder_key)
