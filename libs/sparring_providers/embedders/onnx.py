"""A sentence-transformers model, run on this machine: the mean of its token vectors."""

import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from sparring_providers.embedders.extra import library
from sparring_providers.embedders.model_files import Folder, HubModel, ModelFiles
from sparring_runtime.hosting.refusals import not_now
from sparring_runtime.text import readable

_MOST_TOKENS = 256
# Far more than those tokens hold. It spares the tokenizer a text of megabytes.
_MOST_CHARACTERS = 8000
_BATCH = 16


class OnnxEmbedder:
    def __init__(self, source: Folder | HubModel) -> None:
        self._source = source
        self._loading = threading.Lock()

    def name(self) -> str:
        return self._source.name

    def needs_no_download(self) -> bool:
        return self._source.find_on_disk() is not None

    def check_setup(self) -> None:
        for name in ("onnxruntime", "tokenizers"):
            library(name)
        if isinstance(self._source, Folder):
            self._source.fetch()

    def embed(self, texts: Sequence[str]) -> list[list[float]]:
        with self._loading:
            # A missing library is named before a download that would be of no use.
            library("onnxruntime")
            session, tokenizer = _load(self._source.fetch())
        vectors: dict[int, list[float]] = {}
        # A batch is padded to its longest text, so texts of like length go together.
        order = sorted(range(len(texts)), key=lambda index: len(texts[index]))
        for start in range(0, len(order), _BATCH):
            batch = order[start : start + _BATCH]
            encodings = [tokenizer.encode(readable(texts[index][:_MOST_CHARACTERS])) for index in batch]
            vectors.update(zip(batch, _mean_vectors(session, encodings), strict=True))
        return [vectors[index] for index in range(len(texts))]


@cache
def _load(files: ModelFiles) -> tuple[Any, Any]:
    runtime, tokenizers = library("onnxruntime"), library("tokenizers")
    options = runtime.SessionOptions()
    options.log_severity_level = 3
    # Idle threads would otherwise spin, and take the processor from conversations.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        session = runtime.InferenceSession(str(files.graph), options, providers=["CPUExecutionProvider"])
        tokenizer = tokenizers.Tokenizer.from_file(str(files.tokenizer))
    # Both libraries raise direct subclasses of Exception.
    except Exception as error:
        raise not_now(f"the embedding model in {files.tokenizer.parent} cannot be loaded: {error}") from None
    tokenizer.enable_truncation(_MOST_TOKENS)
    tokenizer.no_padding()
    return session, tokenizer


def _mean_vectors(session: Any, encodings: Sequence[Any]) -> list[list[float]]:
    numpy = library("numpy")
    ids = numpy.zeros((len(encodings), max(len(it.ids) for it in encodings)), numpy.int64)
    mask = numpy.zeros_like(ids)
    for row, encoding in enumerate(encodings):
        ids[row, : len(encoding.ids)] = encoding.ids
        mask[row, : len(encoding.ids)] = 1
    inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": numpy.zeros_like(ids)}
    tokens = session.run(None, {it.name: inputs[it.name] for it in session.get_inputs()})[0]
    # Some exports do their own pooling.
    pooled = tokens if tokens.ndim == 2 else (tokens * mask[..., None]).sum(axis=1)
    return list((pooled / numpy.linalg.norm(pooled, axis=1, keepdims=True)).tolist())
