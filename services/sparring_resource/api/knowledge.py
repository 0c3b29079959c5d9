"""KnowledgeService."""

import asyncio
from typing import Any

from sparring.v1 import knowledge_service_pb2 as pb
from sparring_resource.api.standard import StandardService
from sparring_resource.parts import Parts
from sparring_resource.vectors.corpora import PASSAGES
from sparring_resource.vectors.documents import Unreadable, format_of, read_document
from sparring_resource.vectors.index import Hit
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE, check_format, require_text
from sparring_resource.vectors.search import result_limit
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.text import pack

_MOST_BYTES = 32 * 2**20


class _Documents(StandardService[pb.Document]):
    kind = DOCUMENT


class KnowledgeService(StandardService[pb.KnowledgeBase]):
    kind = KNOWLEDGE_BASE

    def __init__(self, parts: Parts) -> None:
        super().__init__(parts)
        self._documents = _Documents(parts)
        self.GetDocument, self.DeleteDocument = self._documents.Get, self._documents.Delete

    async def CreateDocument(self, request: pb.CreateDocumentRequest, caller: Caller) -> pb.Document:
        note = await _read_content(request.document)
        return _without_text(await self._documents.Create(request, caller), note)

    async def ListDocuments(self, request: pb.ListDocumentsRequest, caller: Caller) -> Any:
        base = await self.get(caller, request.knowledge_base_id)
        page = await self._documents.List(request, caller, parent_id=base.id)
        for document in page.documents:
            _without_text(document)
        return page

    async def UpdateDocument(self, request: pb.UpdateDocumentRequest, caller: Caller) -> pb.Document:
        if "content" in request.update_mask.paths:
            request.update_mask.paths.extend(["text", "format"])
        note = await _read_content(request.document)
        return _without_text(await self._documents.Update(request, caller), note)

    async def SearchKnowledge(
        self, request: pb.SearchKnowledgeRequest, caller: Caller
    ) -> pb.SearchKnowledgeResponse:
        limit = result_limit(request.limit)
        base_id = request.knowledge_base_id and (await self.get(caller, request.knowledge_base_id)).id
        require_text(request.text, "text")
        (hits,) = await self._parts.search.hits(
            PASSAGES, caller.workspace, [request.text], limit, knowledge_base_id=base_id
        )
        return pb.SearchKnowledgeResponse(passages=map(_passage, hits))


async def _read_content(document: pb.Document) -> str:
    """Replaces the file by its text, so that a rebuild needs no parser and gives the same passages.

    Gives a note about its encoding, or "".
    """
    document.ClearField("warning")
    if max(len(content := document.content), len(document.text)) > _MOST_BYTES:
        raise invalid("document.content", f"is larger than {_MOST_BYTES // 2**20} MiB; split it")
    if not content:
        return ""
    document.format = document.format or format_of(document.name, content)
    check_format(document.format)
    try:
        decoded = await asyncio.to_thread(read_document, content, document.format)
    except Unreadable as cause:
        raise invalid("document.content", str(cause)) from None
    document.text = pack(decoded.text)
    document.ClearField("content")
    return decoded.note


def _without_text(document: pb.Document, note: str = "") -> pb.Document:
    document.warning = note and f"{document.name} {note}"
    document.ClearField("text")
    return document


def _passage(hit: Hit) -> pb.Passage:
    kept = {key: hit.payload[key] for key in ("knowledge_base_id", "document_name", "index", "text")}
    return pb.Passage(document_id=hit.source, similarity=hit.similarity, **kept)
