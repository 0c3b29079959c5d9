"""What each collection holds: which kind of entry, and which texts of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.golden_service_pb2 import GoldenCase
from sparring.v1.knowledge_service_pb2 import Document
from sparring_resource.catalogue import Kind
from sparring_resource.kinds.case import CASE
from sparring_resource.vectors.case_text import subject_of
from sparring_resource.vectors.documents.chunking import chunks_of
from sparring_resource.vectors.kinds import DOCUMENT, GOLDEN_CASE
from sparring_runtime.text import readable


class Chunk(NamedTuple):
    """A text to embed, and what Qdrant keeps beside its vector."""

    text: str
    payload: Mapping[str, Any]


@dataclass(frozen=True)
class Corpus:
    collection: str
    kind: Kind[Any]
    chunks: Callable[[Any], list[Chunk]]
    # The keys of the payload that searches filter by.
    filters: tuple[str, ...] = ()


def _golden_chunks(case: GoldenCase) -> list[Chunk]:
    return [Chunk(case.question, {"category": case.category, "difficulty": case.difficulty})]


def _document_chunks(document: Document) -> list[Chunk]:
    shared = {"knowledge_base_id": document.knowledge_base_id, "document_name": document.name}
    # A cut must not fall inside a packed character.
    texts = chunks_of(readable(document.text))
    return [Chunk(text, {**shared, "index": index, "text": text}) for index, text in enumerate(texts)]


def _case_chunks(entry: CaseEntry) -> list[Chunk]:
    return [Chunk(subject_of(entry.definition), {})]


GOLDEN_CASES = Corpus("golden_test_cases", GOLDEN_CASE, _golden_chunks, ("category", "difficulty"))
PASSAGES = Corpus("knowledge_bases", DOCUMENT, _document_chunks, ("knowledge_base_id",))
CASES = Corpus("test_cases", CASE, _case_chunks)
