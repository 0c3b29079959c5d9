"""Turns text into vectors. Every method blocks, so it is called from a thread, and may raise Refusal."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Protocol

from sparring_providers.embedders.model_files import Folder, HubModel
from sparring_providers.embedders.onnx import OnnxEmbedder
from sparring_providers.embedders.provider import ProviderEmbedder
from sparring_providers.embedders.settings import ONNX_PREFIX, EmbedderSettings

Vector = list[float]


class Embedder(Hashable, Protocol):
    def name(self) -> str:
        """Vectors can be compared only when their embedders have the same name."""

    def needs_no_download(self) -> bool:
        """Whether its model is on disk, or is a provider's."""

    def check_setup(self) -> None:
        """Refuses what can be seen not to work, with no download and no call."""

    def embed(self, texts: Sequence[str]) -> list[Vector]:
        """One vector for each packed text."""


def choose_embedder(settings: EmbedderSettings) -> Embedder:
    name = settings.name
    if name.startswith(("/", ".", "~")):
        return OnnxEmbedder(Folder(Path(name).expanduser()))
    if name.startswith(ONNX_PREFIX):
        return OnnxEmbedder(HubModel(name.removeprefix(ONNX_PREFIX)))
    return ProviderEmbedder(name, settings.url, settings.key)
