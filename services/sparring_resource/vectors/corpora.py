"""What each collection holds: which kind of entry, and which texts of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.golden_service_pb2 import GoldenCase
from sparring.v1.knowledge_service_pb2 import Document
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case
from sparring_resource.catalogue import Kind
from sparring_resource.kinds.case import CASE
from sparring_resource.vectors.documents import chunks_of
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


def subject_of(case: Case) -> str:
    """What the case is about. An embedder reads only the start, so the most telling parts come first."""
    persona = case.persona
    outcomes = (outcome.statement for outcome in case.expected_outcomes)
    asked = (case.initial_message, case.description, *case.scripted_messages, persona.instructions)
    return _joined((_joined(asked) or _spaced(case.name), *outcomes, persona.description))


def question_of(case: Case) -> str:
    """What the user asks, to be matched with golden questions."""
    opening = case.initial_message if case.first_turn != "agent" else ""
    asked = _joined((opening, *case.scripted_messages, case.persona.instructions))
    return asked or case.description or _spaced(case.name)


def said_in(result: Result) -> str:
    """What the user said in a conversation, which is all that a result keeps of its case."""
    said = _joined(turn.content for turn in result.transcript if turn.role == "user")
    return said or _spaced(result.case_name)


def _spaced(name: str) -> str:
    return name.replace("_", " ").replace("-", " ")


def _joined(parts: Iterable[str]) -> str:
    return "\n".join(part for part in parts if part.strip())
