"""Exports the upper spans from the log, with a cursor, so that a crash leaves no trace without its root."""

import asyncio
from datetime import UTC, datetime, timedelta

from sparring.v1.events_pb2 import RunRequested
from sparring_orchestrator.conversation_spans import EVENT_TYPES, OpenConversations
from sparring_orchestrator.streams import REQUESTED_VERSION, run_stream
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import PAGE_EVENTS
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.telemetry.conversation_trace import RECENT_SECONDS
from sparring_runtime.telemetry.export import Export
from sparring_runtime.telemetry.spans import Span, SpanContext, emit

_PAUSE_SECONDS = 0.5
# Any command may cancel a run.
_READ = f"""
SELECT position, stream, version, type, workspace, run_id, recorded_at, facts FROM events
WHERE position > $1 AND position <= $2 AND type = ANY($3) AND (owner = $4 OR type = 'RunCancelled')
ORDER BY position LIMIT {PAGE_EVENTS}
"""
# Two cursors: up to where spans are exported, and from where open conversations are read again.
_START = "INSERT INTO relay_cursors SELECT unnest($1::text[]), $2, '' ON CONFLICT DO NOTHING"
_LOAD = "SELECT position FROM relay_cursors WHERE outlet = ANY($1) ORDER BY outlet"
_SAVE = """
UPDATE relay_cursors SET position = saved FROM unnest($1::text[], $2::bigint[]) AS new (name, saved)
WHERE outlet = name
"""


async def trace_conversations(host: Host, store: Store, export: Export) -> None:
    tracer = _Tracer(store, export)
    await tracer.prepare()
    host.run_in_background(tracer.run)
    host.after_draining(tracer.finish)


class _Tracer:
    def __init__(self, store: Store, export: Export) -> None:
        self._log = store.log
        self._claims = store.claims
        self._export = export
        self._cursors = [f"traces/{store.log.owner}/{it}" for it in ("exported", "open")]
        self._turn = asyncio.Lock()
        # None while another replica leads.
        self._open: OpenConversations | None = None
        self._position = self._exported = 0

    async def prepare(self) -> None:
        await self._log.database.fetch(_START, self._cursors, await self._log.head())

    async def run(self) -> None:
        saving: asyncio.Task[None] | None = None
        saved = None
        try:
            while True:
                await asyncio.sleep(_PAUSE_SECONDS)
                cursors = await self._advance()
                if saving and saving.done():
                    saving.result()
                    saving = None
                # Apart from the reading, which must not wait for a collector.
                if cursors and cursors != saved and not saving:
                    saving, saved = asyncio.create_task(self._save_once_exported(cursors)), cursors
        finally:
            if saving:
                saving.cancel()

    async def finish(self) -> None:
        """The host flushes as it closes."""
        if cursors := await self._advance():
            await self._log.database.fetch(_SAVE, self._cursors, cursors)

    async def _save_once_exported(self, cursors: list[int]) -> None:
        await self._export.flush_spans()
        await self._log.database.fetch(_SAVE, self._cursors, cursors)

    async def _advance(self) -> list[int] | None:
        async with self._turn:
            if not await self._claims.take(self._cursors[0]):
                self._open = None
                return None
            conversations = self._open = self._open or await self._load()
            head = await self._log.head()
            while events := await self._log.select(_READ, self._position, head, EVENT_TYPES, self._log.owner):
                await self._take(conversations, events)
            self._position = max(self._position, head)
            oldest = conversations.oldest_position
            return [self._position, self._position if oldest is None else oldest - 1]

    async def _load(self) -> OpenConversations:
        self._exported, reread = (row[0] for row in await self._log.database.fetch(_LOAD, self._cursors))
        too_old = await self._log.position_before(datetime.now(UTC) - timedelta(seconds=RECENT_SECONDS))
        # A command's run may be resumed much later, and has few events to read.
        self._position = reread if self._log.owner else max(reread, too_old)
        return OpenConversations()

    async def _take(self, conversations: OpenConversations, events: list[StoredEvent]) -> None:
        runs = await self._log.read_keys({(run_stream(it.run_id), REQUESTED_VERSION) for it in events})
        requests = {it.run_id: it.read_as(RunRequested) for it in runs.values()}
        for event in events:
            spans = conversations.apply(event)
            for span in spans if event.position > self._exported else ():
                emit(span if span.parent else _of_run(span, requests.get(event.run_id, RunRequested())))
        self._position = events[-1].position


def _of_run(root: Span, run: RunRequested) -> Span:
    root.attributes |= {"sparring.run.name": run.name, "sparring.run.kind": run.kind}
    if (creation := SpanContext.parse(run.traceparent)) and creation.is_sampled:
        root.links = [creation]
    return root
