"""Gives each case of a run the nearest golden answers and passages, which then are part of its snapshot."""

import asyncio
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, islice, zip_longest

from sparring.v1.suite_pb2 import Case, KnowledgePassage, KnowledgeSource, Reference
from sparring_domain.kinds import kind_of_case
from sparring_domain.suite.limits import GOLDEN_REFERENCES
from sparring_domain.suite.written.knowledge_base import DEFAULT_PASSAGES, MOST_PASSAGES
from sparring_providers.embedders import Embedder, Vector
from sparring_providers.embedders.extra import library
from sparring_resource.catalogue.masks import shared_fields
from sparring_resource.vectors.corpora import GOLDEN_CASES, PASSAGES, question_of
from sparring_resource.vectors.documents import Unreadable, chunks_of, format_of, text_of
from sparring_resource.vectors.index import Hit, Index, Point
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE
from sparring_resource.vectors.search import VectorSearch
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.text import pack, readable

_FIELD = "judge.knowledge_base"
_MOST_CHUNKS = 5000


async def add_references(search: VectorSearch, workspace: str, count: int, cases: Sequence[Case]) -> None:
    if not 0 < count <= GOLDEN_REFERENCES:
        raise invalid("judge.golden_references", f"is {count}; use 0 to {GOLDEN_REFERENCES}")
    if not await search.has_any(GOLDEN_CASES, workspace):
        raise not_now(
            "judge.golden_references is set, and there are no golden cases; "
            "add them with `sparring golden add FILE`"
        )
    found = await search.entries(GOLDEN_CASES, workspace, [question_of(case) for case in cases], count)
    for case, nearest in zip(cases, found, strict=True):
        case.ClearField("references")
        for golden, similarity in nearest:
            case.references.add(**shared_fields(golden, Reference), similarity=similarity)


async def add_knowledge(
    search: VectorSearch, workspace: str, source: KnowledgeSource, cases: Sequence[Case]
) -> None:
    if source.documents and not any(document.content for document in source.documents):
        # The settings of an earlier run, whose cases have their passages already.
        return
    questions = [questions_of(case) for case in cases]
    texts, count = list(dict.fromkeys(chain(*questions))), source.passages or DEFAULT_PASSAGES
    if source.documents:
        hits = await asyncio.to_thread(_search_documents, search.embedder, source, texts, count)
    else:
        view = await search.catalogue.view(workspace)
        base = await view.get(KNOWLEDGE_BASE, source.name, _FIELD)
        if not (await view.page(DOCUMENT, 0, 1, parent_id=base.id))[0]:
            raise not_now(f'{_FIELD}: the knowledge base "{base.name}" has no documents')
        hits = await search.hits(PASSAGES, workspace, texts, count, knowledge_base_id=base.id)
    found = dict(zip(texts, hits, strict=True))
    for case, asked in zip(cases, questions, strict=True):
        case.ClearField("knowledge")
        case.knowledge.extend(_nearest([found[question] for question in asked]))


def questions_of(case: Case) -> list[str]:
    """Separate texts, since one vector for several topics is near to none of them."""
    asked = [case.initial_message, *case.scripted_messages, case.persona.instructions, case.expected_answer]
    asked += kind_of_case(case).questions(case)
    return [text for text in asked if text and text.strip()][:MOST_PASSAGES] or [question_of(case)]


def _nearest(hits: Sequence[Sequence[Hit]]) -> list[KnowledgePassage]:
    """Every question keeps its best passage before any keeps its second."""
    passages: dict[str, KnowledgePassage] = {}
    for hit in filter(None, chain(*zip_longest(*hits))):
        text, name = hit.payload["text"], hit.payload["document_name"]
        kept = passages.setdefault(text, KnowledgePassage(document_name=name, text=text, similarity=-1))
        kept.similarity = max(kept.similarity, hit.similarity)
    return sorted(islice(passages.values(), MOST_PASSAGES), key=lambda it: -it.similarity)


def _search_documents(
    embedder: Embedder, source: KnowledgeSource, texts: Sequence[str], count: int
) -> list[list[Hit]]:
    """In a Qdrant that lives for this search, so that a suite leaves nothing in the workspace."""
    chunks = [(document.name, text) for document in source.documents for text in passages_of(document)]
    if len(chunks) > _MOST_CHUNKS:
        cause = f"make {len(chunks):,} passages; past {_MOST_CHUNKS:,}, put them in a knowledge base"
        raise invalid(f"{_FIELD}.documents", cause)
    new_client = library("qdrant_client").QdrantClient
    vectors = _embedded(embedder, tuple(text for _, text in chunks))
    points = [
        Point("suite", part, vector, {"document_name": name, "text": text})
        for part, ((name, text), vector) in enumerate(zip(chunks, vectors, strict=True))
    ]
    index = Index(new_client(":memory:"), PASSAGES.collection, "suite", is_server=False)
    index.create(embedder.name(), len(vectors[0]), ())
    index.replace(["suite"], points)
    return index.nearest(embedder.embed(texts), count, {})


def passages_of(document: KnowledgeSource.Document) -> list[str]:
    try:
        text = text_of(document.content, format_of(document.name, document.content))
    except Unreadable as cause:
        raise invalid(f"{_FIELD}.documents", f"{readable(document.name)} {cause}") from None
    return chunks_of(readable(pack(text)))


# A run's cases come in batches, and each is searched in the same documents.
@lru_cache(maxsize=1)
def _embedded(embedder: Embedder, texts: tuple[str, ...]) -> list[Vector]:
    return embedder.embed(texts)
