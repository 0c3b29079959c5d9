"""Which embedder a process uses."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from sparring_runtime.hosting.readiness import CannotStart

ONNX_PREFIX = "onnx/"
DEFAULT_EMBEDDER = f"{ONNX_PREFIX}Xenova/all-MiniLM-L6-v2"


class EmbedderSettings(NamedTuple):
    name: str
    url: str
    key: str


def read_embedder_settings(environment: Mapping[str, str]) -> EmbedderSettings:
    return EmbedderSettings(
        name=environment.get("SPARRING_EMBEDDER", "").strip() or DEFAULT_EMBEDDER,
        url=url_setting(environment, "SPARRING_EMBEDDER_URL"),
        key=environment.get("SPARRING_EMBEDDER_KEY", ""),
    )


def url_setting(environment: Mapping[str, str], name: str) -> str:
    if not (url := environment.get(name, "").strip()):
        return ""
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    # The value is not shown, since it may hold a password.
    raise CannotStart(f"{name} is not a URL; use the form http://HOST:PORT")
