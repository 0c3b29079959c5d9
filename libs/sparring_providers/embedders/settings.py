"""Which embedder a process uses."""

from pydantic import Field

from sparring_runtime.hosting.environment import EnvironmentSettings, HttpUrl

ONNX_PREFIX = "onnx/"
DEFAULT_EMBEDDER = f"{ONNX_PREFIX}Xenova/all-MiniLM-L6-v2"


class EmbedderSettings(EnvironmentSettings):
    name: str = Field(
        DEFAULT_EMBEDDER,
        alias="SPARRING_EMBEDDER",
        description="The embedding model: `onnx/REPOSITORY` for a local one, or a LiteLLM name. Each new pod"
        " downloads a local model on first use.",
    )
    url: HttpUrl = Field(
        "",
        alias="SPARRING_EMBEDDER_URL",
        description="For a LiteLLM model. By default the provider's address.",
    )
    key: str = Field(
        "",
        alias="SPARRING_EMBEDDER_KEY",
        repr=False,
        description="For a LiteLLM model. By default the provider's usual variable.",
    )


read_embedder_settings = EmbedderSettings.read
