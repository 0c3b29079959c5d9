"""Keeps `result_rows` up with the log. A reader catches up first, so it is never behind the run."""

import asyncio
import logging
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakValueDictionary

from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label
from sparring_orchestrator.streams import run_stream
from sparring_runtime.events.database import Connection, Database
from sparring_runtime.events.log import EventLog

_NAME_WIDTH = 1000
# Failures first.
RANKS: dict[str, int] = {
    ResultStatus.FAILED: 1,
    ResultStatus.ERROR: 2,
    ResultStatus.UNJUDGED: 3,
    ResultStatus.PASSED: 4,
}


class Row(NamedTuple):
    """The columns of `result_rows`, after `run_id`."""

    slot: int
    conversation_id: str
    case_index: int
    name: bytes
    tags: list[bytes]
    transcript_version: int
    result_version: int
    earlier_versions: list[int]
    rank: int


ROW_COLUMNS = ", ".join(Row._fields)
_EVENTS_AT_ONCE = 500
_FOLLOW_SECONDS = 2
# An older run that the index lacks is read when it is first opened.
_RUNS_READ_AT_START = 100

_CURSOR = "SELECT version, generation FROM result_cursors WHERE run_id = $1"
# The facts are enough, and far smaller.
_EVENTS = """
    SELECT version, type, facts
    FROM events WHERE stream = $1 AND version > $2 AND type IN ('ConversationRecorded', 'ResultRecorded')
    ORDER BY version LIMIT $3"""
_ROWS = f"""
    SELECT {ROW_COLUMNS} FROM unnest($2::int[]) AS wanted (s),
    LATERAL (SELECT * FROM result_rows WHERE run_id = $1 AND slot = s OFFSET 0) AS found"""
_ADVANCE = """
    INSERT INTO result_cursors AS old VALUES ($1, $4, $3) ON CONFLICT (run_id)
    DO UPDATE SET version = $4 WHERE old.version = $2 AND old.generation = $3 RETURNING true"""
_PUT = f"""
    INSERT INTO result_rows (run_id, {ROW_COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
    ON CONFLICT (run_id, slot) DO UPDATE SET ({ROW_COLUMNS}) = ($2, $3, $4, $5, $6, $7, $8, $9, $10)"""
_RESET = """
    INSERT INTO result_cursors AS old VALUES ($1, 0, 1)
    ON CONFLICT (run_id) DO UPDATE SET version = 0, generation = old.generation + 1"""
_NEWEST_RUNS = f"""
    SELECT run_id FROM (SELECT run_id, position FROM events WHERE type = 'RunRequested' OFFSET 0) AS runs
    ORDER BY position DESC LIMIT {_RUNS_READ_AT_START}"""
_CHANGED_RUNS = """
    SELECT DISTINCT run_id FROM events
    WHERE position > $1 AND position <= $2 AND type IN ('ResultRecorded', 'ErasureFinished')"""

_log = logging.getLogger("sparring.orchestrator")


def searchable(name: str) -> bytes:
    return name.casefold().encode()


def after_conversation(row: Row | None, recorded: ConversationRecorded, version: int) -> Row:
    ref, summary = recorded.conversation, recorded.summary
    return Row(
        slot=ref.slot,
        conversation_id=ref.conversation_id,
        case_index=ref.case_index,
        name=searchable(case_label(summary.case_name, _NAME_WIDTH)),
        tags=[tag.encode() for tag in summary.tags],
        transcript_version=version,
        result_version=0,
        earlier_versions=[it for it in (*row.earlier_versions, row.result_version) if it] if row else [],
        rank=0,
    )


def after_result(row: Row, recorded: ResultRecorded, version: int) -> Row:
    return row._replace(result_version=version, rank=RANKS[recorded.status])


class ResultIndex:
    def __init__(self, log: EventLog) -> None:
        self._log = log
        self._database = log.database
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def catch_up(self, run_id: str) -> None:
        async with self._locks.setdefault(run_id, asyncio.Lock()):
            while await self._take_page(run_id):
                pass

    async def follow(self) -> None:
        """Reads runs as they go, those of local commands too, so that whoever opens one need not wait."""
        seen = await self._log.head()
        due = await self._database.fetch(_NEWEST_RUNS)
        while True:
            for (run_id,) in due:
                try:
                    await self.catch_up(run_id)
                except Exception:
                    # The index is derived, so a fault in it must not stop the service.
                    _log.exception("the results of run %s could not be indexed", run_id)
            await asyncio.sleep(_FOLLOW_SECONDS)
            head = await self._log.head()
            due = await self._database.fetch(_CHANGED_RUNS, seen, head) if head > seen else []
            seen = head

    async def _take_page(self, run_id: str) -> bool:
        """Whether there may be more."""
        version, generation = next(iter(await self._database.fetch(_CURSOR, run_id)), (0, 0))
        if not (page := await self._database.fetch(_EVENTS, run_stream(run_id), version, _EVENTS_AT_ONCE)):
            return False
        events: list[tuple[int, ConversationRecorded | ResultRecorded]] = [
            (at, (ResultRecorded if kind == "ResultRecorded" else ConversationRecorded).FromString(data))
            for at, kind, data in page
        ]
        slots = list({event.conversation.slot for _, event in events})
        rows = await _rows_by_slot(self._database, run_id, slots)
        for at, event in events:
            slot = event.conversation.slot
            if isinstance(event, ConversationRecorded):
                rows[slot] = after_conversation(rows.get(slot), event, at)
            # It is missing only if the rows were dropped meanwhile, and then nothing is written.
            elif slot in rows:
                rows[slot] = after_result(rows[slot], event, at)

        async def write(connection: Connection) -> bool:
            async with connection.transaction():
                if is_ours := await connection.fetchval(_ADVANCE, run_id, version, generation, events[-1][0]):
                    await connection.executemany(_PUT, [(run_id, *row) for row in rows.values()])
            return bool(is_ours)

        return not await self._database.run(write) or len(page) == _EVENTS_AT_ONCE


async def _rows_by_slot(database: Database, run_id: str, slots: Sequence[int]) -> dict[int, Row]:
    return {found["slot"]: Row(*found) for found in await database.fetch(_ROWS, run_id, list(slots))}


async def indexed_rows(database: Database, run_id: str, slots: Sequence[int]) -> list[Row] | None:
    """In the order of `slots`. None while the index is behind the run."""
    cursors = await database.fetch(_CURSOR, run_id)
    if not cursors or await database.fetch(_EVENTS, run_stream(run_id), cursors[0]["version"], 1):
        return None
    rows = await _rows_by_slot(database, run_id, slots)
    # An erasure may have dropped the rows meanwhile.
    is_same = await database.fetch(_CURSOR, run_id) == cursors
    return [rows[it] for it in slots if it in rows] if is_same else None


async def drop_rows(database: Database, run_id: str) -> None:
    """After an erasure, since causes hold words that are gone. The next reader makes new rows."""

    async def drop(connection: Connection) -> None:
        async with connection.transaction():
            await connection.execute(_RESET, run_id)
            await connection.execute("DELETE FROM result_rows WHERE run_id = $1", run_id)
            await connection.execute("DELETE FROM run_causes WHERE run_id = $1", run_id)

    await database.run(drop)
