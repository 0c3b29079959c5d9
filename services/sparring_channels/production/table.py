"""The tables of production conversations and batches, which catch up with the log whenever they are read."""

import asyncio
import re
from collections.abc import Iterable
from dataclasses import fields
from datetime import UTC, datetime, timedelta
from operator import attrgetter
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from sparring.v1 import production_events_pb2 as events
from sparring.v1.production_service_pb2 import ListProductionConversationsRequest
from sparring_channels.production import rows as fold
from sparring_channels.production.rows import SOURCES, Row
from sparring_channels.statuses import ProductionStatus
from sparring_runtime.events.database import Connection
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.paging import page_size
from sparring_runtime.hosting.refusals import check_choice, invalid, not_found

_TYPES = [
    *("ChatAgentReplied", "ChatStretchEnded", "ChatTextErased", "ProductionSpansReceived"),
    *("ProductionJudged", "ProductionTextErased"),
    *(f"ProductionBatch{it}" for it in ("Opened", "Sent", "Closed", "Erased")),
]
_PAGE = 500
_FACTS = f"""
SELECT position, stream, version, type, workspace, run_id, recorded_at, facts FROM events
WHERE position > $1 AND position <= $2 AND type = ANY($3) ORDER BY position LIMIT {_PAGE}
"""
_LOCK = """
INSERT INTO production_cursor AS known (position) VALUES (0)
ON CONFLICT (is_the_one) DO UPDATE SET position = known.position RETURNING position
"""
_IS_BEHIND = """
SELECT max(position) FROM events HAVING max(position) > coalesce((SELECT position FROM production_cursor), 0)
"""
_NEEDED = """
SELECT * FROM production_conversations
WHERE id = ANY($1) OR (streams[1] = ANY($2) AND is_open) OR streams[1] = ANY($3)
"""
_COLUMNS = [it.name for it in fields(Row)]
_PUT = f"""
INSERT INTO production_conversations ({", ".join(_COLUMNS)})
VALUES ({", ".join(f"${place + 1}" for place in range(len(_COLUMNS)))})
ON CONFLICT (id) DO UPDATE SET {", ".join(f"{it} = excluded.{it}" for it in _COLUMNS[1:])}
"""
_OPEN_BATCH = "INSERT INTO production_batches VALUES ($1, $2, $3, $4, $5, $6)"
_MARK_FOR_ERASURE = "UPDATE production_batches SET must_be_erased = true WHERE conversation_ids && $1"
SHOWN = "streams <> '{}'"
_EPOCH, _MICROSECOND = datetime.fromtimestamp(0, UTC), timedelta(microseconds=1)
_NEWEST = datetime.max.replace(tzinfo=UTC), ""
_TOKEN = re.compile(r"([0-4])\.([0-9]{1,17})\.([0-9a-f]{32})")


class Table:
    def __init__(self, log: EventLog) -> None:
        self._database = log.database
        self._lock = asyncio.Lock()

    async def catch_up(self) -> None:
        async with self._lock:
            for (head,) in await self._database.fetch(_IS_BEHIND):
                while await self._database.run(lambda connection: _advance(connection, head)) < head:  # noqa: B023
                    pass

    async def rebuild(self) -> None:
        await self._database.fetch("TRUNCATE production_cursor, production_conversations, production_batches")
        await self.catch_up()

    async def where(self, condition: str, *arguments: Any) -> list[Row]:
        await self.catch_up()
        query = f"SELECT * FROM production_conversations WHERE {condition}"
        return [Row(**it) for it in await self._database.fetch(query, *arguments)]

    async def with_ids(self, ids: Iterable[str], condition: str = "true") -> list[Row]:
        return await self.where(f"id = ANY($1) AND {condition}", list(ids))

    async def batches(self, condition: str, *arguments: Any) -> list[Any]:
        await self.catch_up()
        return await self._database.fetch(f"SELECT * FROM production_batches WHERE {condition}", *arguments)

    async def find(self, workspace: str, name: str) -> Row:
        """By its id, a unique beginning of it, or "latest"."""
        ours, found = f"workspace = $1 AND {SHOWN}", []
        if name == "latest":
            found = await self.where(f"{ours} ORDER BY started_at DESC, id DESC LIMIT 1", workspace)
        elif re.fullmatch("[0-9a-f]+", name):
            found = await self.where(f"{ours} AND id >= $2 AND id < $2 || 'g' LIMIT 2", workspace, name)
        if not found:
            raise not_found(
                f'there is no production conversation "{name}"; `sparring production list` lists them'
            )
        if len(found) > 1:
            raise invalid("production_conversation_id", f'several begin with "{name}"; give more of the id')
        return found[0]

    async def page(
        self,
        workspace: str,
        agent_id: str,
        request: ListProductionConversationsRequest,
        among: list[str] | None = None,
    ) -> tuple[list[Row], str]:
        """A filtered page, with the token of the next, which new arrivals do not shift. `among` are ids."""
        check_choice("status", request.status, list(ProductionStatus), may_be_empty=True)
        check_choice("source", request.source, SOURCES, may_be_empty=True)
        if not (token := _TOKEN.fullmatch(request.page_token)) and request.page_token:
            raise invalid("page_token", "is not one that this server gave out")
        after, size = time_of("started_after", request.started_after), page_size(request.page_size)
        first_rank, before = 0, _NEWEST
        if token:
            first_rank, before = int(token[1]), (_EPOCH + int(token[2]) * _MICROSECOND, token[3])
        equal = {"workspace": workspace, "agent_id": agent_id, "source": request.source}
        statuses = [request.status] if request.status or not request.failed_first else list(ProductionStatus)
        rows: list[tuple[int, Row]] = []
        for rank, status in list(enumerate(statuses))[first_rank:]:
            given = equal | {"status": status, "agent_version": request.agent_version}
            wanted: dict[str, Any] = {f"{name} = ${{}}": it for name, it in given.items() if it}
            if among is not None:
                wanted["id = ANY(${})"] = among
            conditions = " AND ".join(sql.format(place) for place, sql in enumerate(wanted, 5))
            start = before if rank == first_rank else _NEWEST
            found = await self.where(
                f"{SHOWN} AND (started_at, id) < ($1, $2) AND started_at > $3 AND {conditions}"
                " ORDER BY started_at DESC, id DESC LIMIT $4",
                *start,
                after,
                size + 1 - len(rows),
                *wanted.values(),
            )
            rows += [(rank, row) for row in found]
            if len(rows) > size:
                rank, last = rows[size - 1]
                microseconds = (last.started_at - _EPOCH) // _MICROSECOND
                return [row for _, row in rows[:size]], f"{rank}.{microseconds}.{last.id}"
        return [row for _, row in rows], ""


def time_of(field: str, given: Timestamp) -> datetime:
    if not 0 <= given.seconds < 2**37:
        raise invalid(field, "is not a time after 1970")
    return given.ToDatetime(UTC)


async def _advance(connection: Connection, head: int) -> int:
    """One page, in one transaction with its cursor."""
    async with connection.transaction():
        position: int = await connection.fetchval(_LOCK)
        page = [StoredEvent(*it) for it in await connection.fetch(_FACTS, position, head, _TYPES)]
        ids = [name for event in page for name in fold.named_in(event)]
        chats = [it.stream for it in page if it.stream.startswith("chat/")]
        erased = [it.stream for it in page if it.type == "ChatTextErased"]
        rows = fold.Rows(Row(**it) for it in await connection.fetch(_NEEDED, ids, chats, erased))
        changed = {row.id: row for event in page for row in fold.apply(rows, event)}
        await connection.executemany(_PUT, list(map(attrgetter(*_COLUMNS), changed.values())))
        for event in page:
            await _follow_batch(connection, event)
        if gone := [row.id for row in changed.values() if row.is_erased]:
            await connection.execute(_MARK_FOR_ERASURE, gone)
        position = page[-1].position if len(page) == _PAGE else max(position, head)
        await connection.execute("UPDATE production_cursor SET position = $1", position)
        return position


async def _follow_batch(connection: Connection, stored: StoredEvent) -> None:
    if not stored.type.startswith("ProductionBatch"):
        return
    change = "UPDATE production_batches SET {} WHERE id = $1".format
    match stored.message():
        case events.ProductionBatchOpened() as opened:
            agent_id, ids = stored.stream.split("/")[1], list(opened.conversation_ids)
            await connection.execute(
                _OPEN_BATCH, stored.id, stored.workspace, agent_id, ids, stored.recorded_at, not opened.actor
            )
        case events.ProductionBatchSent() as sent:
            await connection.execute(change("run_id = $2"), sent.batch_id, sent.run_id)
        case events.ProductionBatchClosed() as closed:
            closing = change("is_open = false, cost_nano_usd = $2")
            await connection.execute(closing, closed.batch_id, closed.cost_nano_usd)
        case events.ProductionBatchErased() as erased:
            await connection.execute(change("is_erased = true"), erased.batch_id)
