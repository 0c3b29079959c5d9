"""Finds one person's conversations among spans and Langfuse's observations, and erases them."""

from collections.abc import Iterable, Mapping, Sequence

import grpc

from sparring.v1.case_service_pb2 import CaseFilter, ListCasesRequest
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring.v1.chat_service_pb2 import EraseChatUserResponse
from sparring.v1.production_events_pb2 import ProductionSpan, ProductionUserErased
from sparring_channels.chat.identity import SessionKey
from sparring_channels.production.erasure import ProductionEraser
from sparring_channels.production.monitors import append_last, version_of
from sparring_channels.production.reading import spans_in
from sparring_channels.production.rows import Row
from sparring_channels.production.spans.traces import conversation_id, conversations_of
from sparring_channels.production.table import SHOWN, Table
from sparring_providers.digest import digest
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items

# A user's id is only in the erasable content. This narrows the search, and parsing decides.
_MENTIONING = """
SELECT DISTINCT stream FROM events
WHERE content IS NOT NULL AND type = 'ProductionSpansReceived' AND workspace = $1
    AND position($2 IN content) > 0
"""
_ERASED_AT = "SELECT stream, max(recorded_at) FROM events WHERE stream = ANY($1) GROUP BY stream"


class UserEraser:
    def __init__(
        self, resource: grpc.aio.Channel, log: EventLog, table: Table, eraser: ProductionEraser
    ) -> None:
        self._log = log
        self._table = table
        self._eraser = eraser
        self._cases = CaseServiceStub(resource)

    async def erase(
        self, caller: Caller, user: str, chats: Sequence[SessionKey], *, chats_only: bool
    ) -> EraseChatUserResponse:
        """Follows the erasure of the user's `chats`. Safe to repeat."""
        workspace = caller.workspace
        response = EraseChatUserResponse(chat_session_ids=[it.id for it in chats])
        mentioning = await self._log.database.fetch(_MENTIONING, workspace, user.encode())
        streams, named = await self._of_user(workspace, user, [it for (it,) in mentioning])
        ids, traced = {it.id for it in await self._traced_from(chats)}, {it.id for it in named}
        if chats_only:
            streams = []
            if staying := traced - ids:
                response.not_erased.append(
                    f"their conversations from spans and Langfuse ({len(staying):,}), which are on no channel"
                )
        else:
            ids |= traced
            # An erasure that broke off has left no user's id to find them by.
            for earlier in await self._log.read_stream(_user_stream(workspace, user)):
                ids.update(earlier.read_as(ProductionUserErased).conversation_ids)
            if ids or streams or chats:
                event = ProductionUserErased(conversation_ids=sorted(ids), actor=caller.actor)
                await append_last(self._log, workspace, _user_stream(workspace, user), [event])
        rows = await self._table.with_ids(ids)
        await self._eraser.erase(rows, "request", caller.actor)
        await self._eraser.erase_traces(streams)
        await self._eraser.follow(workspace)
        response.production_conversation_ids.extend(sorted(it.id for it in rows if it.streams))
        rows += await self._table.where("streams[1] = ANY($1)", [it.stream for it in chats])
        response.not_erased.extend(await self._remaining_copies(workspace, rows))
        return response

    async def erase_late(self, workspace: str, traces: Mapping[str, Sequence[ProductionSpan]]) -> None:
        """Of spans that have just arrived, by stream, those that began before their user was erased."""
        users = {
            _user_stream(workspace, it.user): it.user for spans in traces.values() for it in spans if it.user
        }
        for stream, erased_at in await self._log.database.fetch(_ERASED_AT, list(users)) if users else ():
            user, nanos = users[stream], erased_at.timestamp() * 1e9
            late = [
                name
                for name, spans in traces.items()
                if any(it.user == user and it.start_nanos < nanos for it in spans)
            ]
            streams, rows = await self._of_user(workspace, user, late)
            await self._eraser.erase(rows, "request", "")
            await self._eraser.erase_traces(streams)

    async def _of_user(
        self, workspace: str, user: str, candidates: Iterable[str]
    ) -> tuple[list[str], list[Row]]:
        """The traces that name the user, and their conversations in those."""
        streams, ids = [], set[str]()
        for stream in candidates:
            spans = spans_in(await self._log.read_stream(stream))
            if naming := {it.span_id for it in spans if it.user == user}:
                streams.append(stream)
                groups = conversations_of(workspace, stream, spans)
                theirs = {
                    key
                    for key, group in groups.items()
                    if any(it.user == user or it.span_id in naming for it in group)
                }
                ids |= theirs or groups.keys()
        return streams, await self._table.with_ids(ids)

    async def _traced_from(self, chats: Sequence[SessionKey]) -> list[Row]:
        """An agent that answers a chat may name its spans' session by an id that the chat gave it."""
        ids = []
        for key in chats:
            version = await version_of(self._log, key.stream)
            given = [key.id, *(digest(key.id, since) for since in range(version + 1 if version else 0))]
            ids += [conversation_id(key.workspace, key.agent_id, digest(it)) for it in given]
        return await self._table.with_ids(ids)

    async def _remaining_copies(self, workspace: str, rows: Sequence[Row]) -> list[str]:
        places = []
        if drafts := await self._drafts(workspace, {it.id for it in rows}):
            places.append(f"the catalogue's cases that were drafted from them: {', '.join(drafts)}")
        if any(it.source == "langfuse" for it in rows):
            places.append("Langfuse's own copy")
        traced = f"workspace = $1 AND source <> 'chat' AND NOT is_erased AND {SHOWN} LIMIT 1"
        if await self._table.where(traced, workspace):
            places.append("any conversation whose spans give another user id, or none")
        return places

    async def _drafts(self, workspace: str, conversation_ids: set[str]) -> list[str]:
        if not conversation_ids:
            return []
        request = ListCasesRequest(page_size=1000, filter=CaseFilter(tags=["production"]))
        return [
            f'"{it.definition.name}"'
            async for it in all_items(self._cases.ListCases, request, "cases", Caller(workspace).metadata)
            if any(one in it.definition.description for one in conversation_ids)
        ]


def _user_stream(workspace: str, user: str) -> str:
    return f"erased-user/{digest(workspace, user)}"
