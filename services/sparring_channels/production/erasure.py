"""Deletes what was said in production, here and in the runs that judged it. Safe to repeat."""

from collections.abc import Sequence
from datetime import datetime

import grpc

from sparring.v1.production_events_pb2 import (
    ProductionBatchErased,
    ProductionSpansReceived,
    ProductionTextErased,
)
from sparring.v1.retention_service_pb2 import EraseRunRequest
from sparring.v1.retention_service_pb2_grpc import RetentionServiceStub
from sparring_channels.chat.erasure import ERASE_THROUGH
from sparring_channels.production.judging import Judging
from sparring_channels.production.monitors import append_last
from sparring_channels.production.reading import spans_in
from sparring_channels.production.rows import Row, conversation_stream
from sparring_channels.production.spans.traces import conversations_of
from sparring_channels.production.table import Table
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.purging import vacuum
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.caller import Caller

_ERASE = "UPDATE events SET content = NULL WHERE stream = ANY($1) AND content IS NOT NULL RETURNING 1"
_ERASE_OLD = """
UPDATE events SET content = NULL WHERE position = ANY(ARRAY(
    SELECT position FROM events
    WHERE content IS NOT NULL AND type IN ('ProductionSpansReceived', 'ProductionJudged') AND recorded_at < $1
        AND workspace = coalesce($2, workspace) LIMIT 2000
)) RETURNING 1
"""
_OLD = "source <> 'chat' AND NOT is_erased AND updated_at < $1 AND workspace = coalesce($2, workspace)"


class ProductionEraser:
    def __init__(self, analytics: grpc.aio.Channel, log: EventLog, table: Table, judging: Judging) -> None:
        self._log = log
        self._table = table
        self._judging = judging
        self._retention = RetentionServiceStub(analytics)

    async def erase(self, rows: Sequence[Row], cause: str, actor: str) -> None:
        """For those that came from traces. A chat is erased in its session."""
        # A trace was a conversation of its own until its session was known, and may have been judged as one.
        streams = [it for row in rows for it in row.streams]
        received = await self._log.database.fetch("SELECT facts FROM events WHERE stream = ANY($1)", streams)
        events = (ProductionSpansReceived.FromString(facts) for (facts,) in received)
        former = [it for event in events for it in event.left_conversation_ids]
        rows = [*rows, *await self._table.with_ids(former, "streams = '{}'")]
        for row in rows:
            if not row.is_erased:
                event = ProductionTextErased(conversation_id=row.id, cause=cause, actor=actor)
                await append_last(self._log, row.workspace, conversation_stream(row.id), [event])
        await self.erase_traces(streams)
        await self._scrub([conversation_stream(row.id) for row in rows])

    async def erase_traces(self, streams: list[str]) -> None:
        """The conversations that share one of them, and are not erased, keep their spans."""
        sharing = await self._table.where("streams && $1 AND NOT is_erased", streams) if streams else []
        shared = {it: row.workspace for row in sharing for it in set(row.streams).intersection(streams)}
        for stream, workspace in shared.items():
            await self._keep_only(workspace, stream, {row.id for row in sharing})
        await self._scrub([it for it in streams if it not in shared])

    @retry_on_conflict
    async def _keep_only(self, workspace: str, stream: str, conversation_ids: set[str]) -> None:
        """An event is erased whole, so the spans that stay are first recorded again."""
        stored = await self._log.read_stream(stream)
        groups = conversations_of(workspace, stream, spans_in(stored))
        kept = [span for key, group in groups.items() if key in conversation_ids for span in group]
        event = ProductionSpansReceived(spans=kept)
        await self._log.append(stream, len(stored), [event], workspace=workspace)
        await self._log.database.fetch(ERASE_THROUGH, stream, len(stored))
        await vacuum(self._log.database, "events")

    async def erase_late_spans(self, conversation_ids: list[str]) -> None:
        """Erases spans that arrive after their conversation was erased, since they repeat its history."""
        if conversation_ids and (rows := await self._table.with_ids(conversation_ids, "is_erased")):
            await self.erase(rows, "request", "")

    async def expire(self, before: datetime, workspace: str | None) -> None:
        """None is every workspace. It also reaches spans that never became a conversation."""
        await self.erase(await self._table.where(_OLD, before, workspace), "expired", "retention")
        while await self._log.database.fetch(_ERASE_OLD, before, workspace):
            pass
        to_erase = "must_be_erased AND NOT is_erased AND workspace = coalesce($1, workspace)"
        for owner in {it["workspace"] for it in await self._table.batches(to_erase, workspace)}:
            await self.follow(owner)

    async def erase_workspace(self, caller: Caller) -> None:
        """Its runs are erased with it, and so is the rest of the log's text."""
        rows = await self._table.where("workspace = $1 AND source <> 'chat'", caller.workspace)
        await self.erase(rows, "workspace", caller.actor)
        sent = "workspace = $1 AND run_id <> '' AND NOT is_erased"
        for batch in await self._table.batches(sent, caller.workspace):
            await self._judging.advance(batch["id"], must_end=True)
            await self._judging.note(batch, ProductionBatchErased(batch_id=batch["id"]))

    async def follow(self, workspace: str) -> None:
        """Takes the erasures that have been recorded to the verdicts, and to the runs that hold copies."""
        to_erase = "must_be_erased AND NOT is_erased AND workspace = $1"
        for batch in await self._table.batches(f"{to_erase} AND is_open", workspace):
            await self._judging.advance(batch["id"], must_end=True)
        holding = "EXISTS (SELECT FROM events WHERE stream = 'production/' || id AND content IS NOT NULL)"
        judged = "workspace = $1 AND is_erased AND batch_id <> ''"
        rows = await self._table.where(f"{judged} AND {holding}", workspace)
        await self._scrub([conversation_stream(it.id) for it in rows])
        for batch in await self._table.batches(f"{to_erase} AND NOT is_open", workspace):
            if batch["run_id"]:
                request = EraseRunRequest(run_id=batch["run_id"], with_copies=True)
                await self._retention.EraseRun(request, metadata=Caller(workspace).metadata)
            await self._judging.note(batch, ProductionBatchErased(batch_id=batch["id"]))

    async def _scrub(self, streams: list[str]) -> None:
        if streams and await self._log.database.fetch(_ERASE, streams):
            await vacuum(self._log.database, "events")
