"""Where an ONNX model's two files come from: a folder, or Hugging Face by way of the user's cache."""

import hashlib
import logging
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from sparring_providers.embedders.extra import library
from sparring_providers.embedders.settings import ONNX_PREFIX
from sparring_runtime.hosting.refusals import not_now

_GRAPH, _TOKENIZER = "onnx/model.onnx", "tokenizer.json"


class ModelFiles(NamedTuple):
    graph: Path
    tokenizer: Path


class Folder:
    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def name(self) -> str:
        """From the content, so that the folder may move, and another model put into it is noticed."""
        with self.fetch().graph.open("rb") as graph:
            return f"{ONNX_PREFIX}sha256:{hashlib.file_digest(graph, 'sha256').hexdigest()[:16]}"

    def find_on_disk(self) -> ModelFiles | None:
        choices = (ModelFiles(self._path / it, self._path / _TOKENIZER) for it in ("model.onnx", _GRAPH))
        return next((files for files in choices if all(path.is_file() for path in files)), None)

    def fetch(self) -> ModelFiles:
        if files := self.find_on_disk():
            return files
        raise not_now(f"SPARRING_EMBEDDER: the folder {self._path} needs model.onnx and {_TOKENIZER}")


class HubModel:
    def __init__(self, repository: str) -> None:
        self._repository = repository
        self.name = ONNX_PREFIX + repository

    def find_on_disk(self) -> ModelFiles | None:
        find = library("huggingface_hub").try_to_load_from_cache
        try:
            found = [find(self._repository, file) for file in (_GRAPH, _TOKENIZER)]
        except ValueError:
            return None
        return ModelFiles(*map(Path, found)) if all(isinstance(path, str) for path in found) else None

    def fetch(self) -> ModelFiles:
        """A cached model is never looked up again, so it works offline and does not change."""
        if files := self.find_on_disk():
            return files
        download = library("huggingface_hub").hf_hub_download
        logging.getLogger("sparring").warning("Downloading the embedding model %s, once...", self._repository)
        try:
            return ModelFiles(*(Path(download(self._repository, file)) for file in (_GRAPH, _TOKENIZER)))
        # Its errors come from several HTTP libraries, and have no ancestor in common.
        except Exception as error:
            raise not_now(
                f"the embedding model {self._repository} could not be downloaded from Hugging Face "
                f"({type(error).__name__}); check the name and the network, or set SPARRING_EMBEDDER to a "
                f"folder with model.onnx and {_TOKENIZER}, or to a provider's embedding model"
            ) from None
