import asyncio
from typing import Any

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import knowledge_service_pb2 as pb
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Entries
from sparring_resource.vectors.corpora import PASSAGES
from sparring_resource.vectors.documents import Unreadable, format_of, read_document
from sparring_resource.vectors.index import Hit
from sparring_resource.vectors.kinds import DOCUMENT, KNOWLEDGE_BASE, check_format, require_text
from sparring_resource.vectors.search import VectorSearch, result_limit
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import rpc
from sparring_runtime.text import pack

_MOST_BYTES = 32 * 2**20


class KnowledgeService(StandardService[pb.KnowledgeBase]):
    def __init__(self, search: VectorSearch) -> None:
        super().__init__(search.catalogue, KNOWLEDGE_BASE)
        self._search = search
        self._documents = Entries(search.catalogue, DOCUMENT)

    @rpc
    async def CreateDocument(self, request: pb.CreateDocumentRequest, context: Any) -> pb.Document:
        note = await _read_content(request.document)
        created = await self._documents.create(caller_of(context), request.document, request.request_id)
        return _brief(created, note)

    @rpc
    async def GetDocument(self, request: pb.GetDocumentRequest, context: Any) -> pb.Document:
        return await self._documents.get(caller_of(context), request.document_id)

    @rpc
    async def ListDocuments(self, request: pb.ListDocumentsRequest, context: Any) -> pb.ListDocumentsResponse:
        caller = caller_of(context)
        base = await self._entries.get(caller, request.knowledge_base_id)
        page, token = await self._documents.page(
            caller, request.page_size, request.page_token, parent_id=base.id
        )
        return pb.ListDocumentsResponse(documents=map(_brief, page), next_page_token=token)

    @rpc
    async def UpdateDocument(self, request: pb.UpdateDocumentRequest, context: Any) -> pb.Document:
        mask = list(request.update_mask.paths)
        if "content" in mask:
            mask += ["text", "format"]
        note = await _read_content(request.document)
        return _brief(await self._documents.update(caller_of(context), request.document, mask), note)

    @rpc
    async def DeleteDocument(self, request: pb.DeleteDocumentRequest, context: Any) -> Empty:
        await self._documents.delete(caller_of(context), request.document_id, request.etag)
        return Empty()

    @rpc
    async def SearchKnowledge(
        self, request: pb.SearchKnowledgeRequest, context: Any
    ) -> pb.SearchKnowledgeResponse:
        caller, limit = caller_of(context), result_limit(request.limit)
        base_id = (
            request.knowledge_base_id and (await self._entries.get(caller, request.knowledge_base_id)).id
        )
        require_text(request.text, "text")
        (hits,) = await self._search.hits(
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


def _brief(document: pb.Document, note: str = "") -> pb.Document:
    document.warning = note and f"{document.name} {note}"
    document.ClearField("text")
    return document


def _passage(hit: Hit) -> pb.Passage:
    kept = {key: hit.payload[key] for key in ("knowledge_base_id", "document_name", "index", "text")}
    return pb.Passage(document_id=hit.source, similarity=hit.similarity, **kept)
