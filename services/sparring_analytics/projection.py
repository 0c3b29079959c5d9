"""Brings ClickHouse up to the end of the orchestrator's log, from where it stands or from nothing."""

import asyncio
import secrets
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence

from sparring.v1.events_pb2 import Event
from sparring_analytics.retention import erased_rows
from sparring_analytics.rollups import changed_runs, roll_up_days, roll_up_runs
from sparring_analytics.rows import EVENT_TYPES, rows_of
from sparring_analytics.schema import migrate
from sparring_analytics.sql import literal, unhex
from sparring_analytics.stores import Session
from sparring_runtime.telemetry.conversation_trace import trace_stored_results
from sparring_runtime.text import json_text

ReadLog = Callable[[int, Sequence[str]], Awaitable[Sequence[Event]]]

# All that derives from events, with the rollups last. Each has a `workspace` column.
_TABLES = """SELECT name FROM system.tables WHERE database = currentDatabase() AND startsWith(name, 'stored_')
    ORDER BY name = 'stored_daily_rollups', name = 'stored_run_rollups'"""
# The names of the two positions: up to which rows are stored, and up to which they are rolled up.
_STORED, _ROLLED_UP = "orchestrator", "rollups"
_PROGRESS = f"""SELECT maxIf(position, log = '{_STORED}'), maxIf(position, log = '{_ROLLED_UP}'),
    (SELECT count() FROM rebuilds FINAL WHERE NOT is_done) FROM log_positions"""
_INSERT_EVENTS = 10_000
_INSERT_BYTES = 16 << 20


class Projection:
    """Every step is safe to interrupt, to repeat, and to take in several replicas at once."""

    def __init__(self, session: Session, read_log: ReadLog) -> None:
        self._session = session
        self._read_log = read_log

    async def catch_up(self) -> None:
        session = self._session
        await migrate(session)
        stored, rolled_up, unfinished = map(int, (await session.execute(_PROGRESS)).split())
        if unfinished:
            await self._finish_rebuilds()
        while events := await self._read_batch(stored):
            started = time.time_ns()
            await self._store(events)
            trace_stored_results(events, started)
            # Last: after a crash before this, the same rows are written again, and replace themselves.
            stored = events[-1].position
            await self._save_position(_STORED, stored)
        if stored > rolled_up:
            runs = await changed_runs(session, rolled_up)
            await roll_up_runs(session, runs, stored)
            await roll_up_days(session, runs, stored)
            await self._save_position(_ROLLED_UP, stored)

    async def rebuild(self, workspace: str | None) -> int:
        """Drop a workspace's rows, or everyone's, and make them again. Gives the number of their events."""
        await migrate(self._session)
        before = await self._begin_rebuild(workspace)
        for table in (await self._session.execute(_TABLES)).split():
            await self._session.execute(
                f"TRUNCATE TABLE {table}"
                if workspace is None
                else f"ALTER TABLE {table} DELETE WHERE workspace = {literal(workspace)}"
                " SETTINGS mutations_sync = 1"
            )
        # Another replica may have taken the first record for a crash's, and closed it before the last drop.
        after = await self._begin_rebuild(workspace)
        count = await self._replay(workspace)
        await self._mark_rebuilt([before, after])
        return count

    async def _finish_rebuilds(self) -> None:
        """Drops nothing, so that it does no harm if the rebuild is still going on elsewhere."""
        found = await self._session.execute(
            "SELECT hex(workspace), arrayStringConcat(groupArray(id), ' ')"
            " FROM rebuilds FINAL WHERE NOT is_done GROUP BY workspace"
        )
        for code, notes in (line.split("\t") for line in found.splitlines()):
            await self._replay(None if code == "\\N" else unhex(code))
            await self._mark_rebuilt(notes.split())

    async def _replay(self, workspace: str | None) -> int:
        """Other replicas go on rolling up from what is half there, so each level must outrank their work.

        Hence the log is read to its end once the level below is whole, just before each level is computed.
        """
        session = self._session
        first_end, count = await self._store_after(0, workspace)
        runs = await changed_runs(session, 0, workspace)
        await roll_up_runs(session, runs, first_end)
        end, more = await self._store_after(first_end, workspace)
        newer = await changed_runs(session, first_end, workspace)
        await roll_up_runs(session, newer, end)
        await roll_up_days(session, runs + newer, end)
        if workspace is None:
            await self._save_position(_STORED, end)
            await self._save_position(_ROLLED_UP, end)
        return count + more

    async def _store_after(self, position: int, workspace: str | None) -> tuple[int, int]:
        """Gives the log's last position, and how many events were the workspace's."""
        count = 0
        while events := await self._read_batch(position):
            chosen = [event for event in events if workspace in (None, event.workspace)]
            await self._store(chosen)
            position, count = events[-1].position, count + len(chosen)
        return position, count

    async def _store(self, events: Sequence[Event]) -> None:
        for table, json_lines in (await asyncio.to_thread(_json_lines, events)).items():
            await self._session.insert(table, json_lines)
        await erased_rows.follow(self._session, events)

    async def _read_batch(self, position: int) -> list[Event]:
        """Many pages at once, since each insert makes a part that ClickHouse must merge."""
        events: list[Event] = []
        size = 0
        while len(events) < _INSERT_EVENTS and size < _INSERT_BYTES:
            page = await self._read_log(position, EVENT_TYPES)
            if not page:
                break
            events += page
            size += sum(event.ByteSize() for event in page)
            position = page[-1].position
        return events

    async def _save_position(self, name: str, position: int) -> None:
        await self._session.insert("log_positions", json_text({"log": name, "position": position}).encode())

    async def _begin_rebuild(self, workspace: str | None) -> str:
        note = secrets.token_hex(8)
        await self._session.insert("rebuilds", json_text({"id": note, "workspace": workspace}).encode())
        return note

    async def _mark_rebuilt(self, notes: Sequence[str]) -> None:
        rows = "\n".join(json_text({"id": note, "is_done": 1}) for note in notes)
        await self._session.insert("rebuilds", rows.encode())


def _json_lines(events: Sequence[Event]) -> dict[str, bytes]:
    tables: defaultdict[str, list[bytes]] = defaultdict(list)
    for event in events:
        for table, row in rows_of(event):
            tables[table].append(json_text(row).encode())
    for (workspace, run_id), position in {(it.workspace, it.run_id): it.position for it in events}.items():
        change = {"workspace": workspace, "run_id": run_id, "position": position}
        tables["stored_run_changes"].append(json_text(change).encode())
    return {table: b"\n".join(lines) for table, lines in tables.items()}
