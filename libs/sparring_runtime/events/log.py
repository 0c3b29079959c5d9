"""A service's append-only log."""

from collections.abc import AsyncIterator, Callable, Collection, Sequence
from datetime import datetime
from typing import Any

from google.protobuf.message import Message

from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.database import Database
from sparring_runtime.events.event import DEFAULT_WORKSPACE, StoredEvent
from sparring_runtime.events.event import EventKey as EventKey
from sparring_runtime.events.recent import RecentEvents
from sparring_runtime.events.writer import Row, Writer
from sparring_runtime.telemetry import metrics

_ENVELOPE = "position, stream, version, type, workspace, run_id, recorded_at"
COLUMNS = f"{_ENVELOPE}, coalesce(content, facts) AS data"
# Streams and versions, from two arrays. The subqueries hide their length, for which Postgres would plan anew
# at every call.
WANTED_KEYS = "unnest((SELECT $1::text[]), (SELECT $2::oid[]::int[])) AS wanted (s, v)"
PAGE_EVENTS = 1000
_PAGE_BYTES = 2**20 * 2


class EventLog:
    def __init__(self, database: Database, owner: str = "") -> None:
        self.service = database.schema
        self.database = database
        self.owner = owner
        # Called with the types of the events in each commit of this process.
        self.listeners: list[Callable[[set[str]], None]] = []
        # Filled only while there are listeners.
        self.recent = RecentEvents()
        self._writer = Writer(database, owner, self._committed)
        self._stream_reader: Batcher[str, list[StoredEvent]] = Batcher(self._read_streams)

    async def append(
        self,
        stream: str,
        expected_version: int,
        messages: Sequence[Message],
        *,
        run_id: str = "",
        workspace: str = DEFAULT_WORKSPACE,
    ) -> None:
        """Append all or none, durably. Raises Conflict unless the stream is at `expected_version`."""
        rows: list[Row] = [
            (stream, version, type(message).__name__, workspace, run_id, message.SerializeToString())
            for version, message in enumerate(messages, expected_version + 1)
        ]
        if rows:
            await self._writer.write(rows)
        for row in rows if metrics.are_read else ():
            metrics.EVENTS.add(1, self.service, row[2])

    async def read_stream(self, stream: str) -> list[StoredEvent]:
        """The whole of a short stream. Concurrent reads share one query."""
        return await self._stream_reader.submit(stream)

    async def last_of(self, stream: str) -> StoredEvent | None:
        query = f"SELECT {COLUMNS} FROM events WHERE stream = $1 ORDER BY version DESC LIMIT 1"
        return next(iter(await self.select(query, stream)), None)

    async def scan_stream(
        self, stream: str, after_version: int = 0, *, facts_only: bool = False
    ) -> AsyncIterator[list[StoredEvent]]:
        """A long stream, a page at a time."""
        columns = f"{_ENVELOPE}, facts AS data" if facts_only else COLUMNS
        query = (
            f"SELECT {columns} FROM events"
            " WHERE stream = $1 AND version > $2::bigint ORDER BY version LIMIT $3"
        )
        while True:
            page, is_last = await self._page(query, stream, after_version, limit=PAGE_EVENTS)
            if page:
                yield page
            if is_last:
                return
            after_version = page[-1].version

    async def read_keys(self, keys: Collection[EventKey]) -> dict[EventKey, StoredEvent]:
        if not keys:
            return {}
        events = await self.select(
            f"SELECT {COLUMNS} FROM {WANTED_KEYS},"
            " LATERAL (SELECT * FROM events WHERE stream = s AND version = v OFFSET 0) AS found",
            *zip(*keys, strict=True),
        )
        return {(event.stream, event.version): event for event in events}

    async def size_of(self, keys: Collection[EventKey]) -> dict[EventKey, int]:
        """How many bytes each event would take to read."""
        if not keys:
            return {}
        rows = await self.database.fetch(
            "SELECT s, v, (SELECT coalesce(octet_length(content), octet_length(facts)) FROM events"
            f" WHERE stream = s AND version = v) FROM {WANTED_KEYS}",
            *zip(*keys, strict=True),
        )
        return {(stream, version): size for stream, version, size in rows}

    async def read_after(
        self,
        position: int,
        *,
        types: Collection[str] = (),
        run_id: str | None = None,
        owner: str | None = None,
        workspace: str | None = None,
        limit: int = PAGE_EVENTS,
    ) -> tuple[list[StoredEvent], bool]:
        """The next page in commit order, and whether it is the last for now."""
        filters = {
            "type = ANY(${})": list(types) or None,
            "run_id = ${}": run_id,
            "owner = ${}": owner,
            "workspace = ${}": workspace,
        }
        chosen = {"position > ${}": position} | {sql: it for sql, it in filters.items() if it is not None}
        where = " AND ".join(sql.format(number) for number, sql in enumerate(chosen, 1))
        query = f"SELECT {COLUMNS} FROM events WHERE {where} ORDER BY position LIMIT ${len(chosen) + 1}"
        return await self._page(query, *chosen.values(), limit=limit)

    async def head(self) -> int:
        return int((await self.database.fetch("SELECT coalesce(max(position), 0) FROM events"))[0][0])

    async def position_before(self, moment: datetime) -> int:
        """The last position that was recorded before `moment`, or 0."""
        rows = await self.database.fetch(
            "SELECT position FROM events WHERE recorded_at < $1 ORDER BY position DESC LIMIT 1", moment
        )
        return int(rows[0][0]) if rows else 0

    async def select(self, sql: str, *arguments: Any) -> list[StoredEvent]:
        """A service's own query, which selects `COLUMNS`."""
        return [StoredEvent(*row) for row in await self.database.fetch(sql, *arguments)]

    async def _page(self, query: str, *arguments: Any, limit: int) -> tuple[list[StoredEvent], bool]:
        """Cuts the page short where it has grown large, but never before its first event."""
        events = await self.select(
            f"SELECT {_ENVELOPE}, data FROM ("
            " SELECT *, sum(octet_length(data)) OVER (ROWS UNBOUNDED PRECEDING) AS total"
            f" FROM ({query}) AS page) AS sized WHERE total - octet_length(data) < {_PAGE_BYTES}",
            *arguments,
            limit,
        )
        return events, len(events) < limit and sum(len(event.data) for event in events) < _PAGE_BYTES

    async def _read_streams(self, streams: list[str]) -> list[list[StoredEvent]]:
        found: dict[str, list[StoredEvent]] = {stream: [] for stream in streams}
        query = (
            f"SELECT {COLUMNS} FROM unnest((SELECT $1::text[])) AS wanted (s),"
            " LATERAL (SELECT * FROM events WHERE stream = s ORDER BY version OFFSET 0) AS found"
        )
        for event in await self.select(query, list(found)):
            found[event.stream].append(event)
        return [found[stream] for stream in streams]

    def _committed(self, rows: list[Row], first_position: int | None, now: datetime) -> None:
        if not self.listeners:
            return
        if first_position is None:
            self.recent.clear()
        else:
            numbered = enumerate(rows, first_position)
            self.recent.add([StoredEvent(position, *row[:5], now, row[5]) for position, row in numbered])
        types = {row[2] for row in rows}
        for listener in self.listeners:
            listener(types)
