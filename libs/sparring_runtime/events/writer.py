"""Group commit: concurrent appends share one statement and one fsync."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import ParamSpec, TypeVar

import asyncpg

from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.database import Connection, Database

P = ParamSpec("P")
T = TypeVar("T")

# The lock makes positions commit in order, so a reader that has seen one has seen all before it.
# Facts and content come as slices of one value, since bytea[] is slow to set up (see `database`).
_INSERT = """
WITH turn AS MATERIALIZED (SELECT pg_advisory_xact_lock(1, 'events'::regclass::oid::int))
INSERT INTO events (stream, version, type, workspace, run_id, facts, content, owner, recorded_at)
SELECT stream, version, type, workspace, run_id,
    substr($9::bytea, start, facts_size), substr($9::bytea, start + facts_size, content_size), $10, $11
FROM turn, unnest(
    $1::text[], $2::oid[]::int[], $3::text[], $4::text[], $5::text[],
    $6::oid[]::int[], $7::oid[]::int[], $8::oid[]::int[]
) WITH ORDINALITY AS new (stream, version, type, workspace, run_id, start, facts_size, content_size, place)
ORDER BY place
"""
_IS_OURS = """
SELECT 1 FROM events
WHERE stream = $1 AND version = $2 AND recorded_at = $3 AND facts = $4 AND content IS NOT DISTINCT FROM $5
"""
_STATEMENT_BYTES = 32 * 2**20

# Stream, version, type, workspace, run id, facts, content.
Row = tuple[str, int, str, str, str, bytes, bytes | None]


class Conflict(Exception):
    """Someone else has appended to the stream since it was read."""


def retry_on_conflict(change: Callable[P, Awaitable[T]]) -> Callable[P, Awaitable[T]]:
    """For a function that loads, decides and appends: it starts again whenever its append lost a race."""

    async def retrying(*arguments: P.args, **options: P.kwargs) -> T:
        while True:
            with suppress(Conflict):
                return await change(*arguments, **options)

    return retrying


@dataclass(slots=True)
class _Append:
    rows: list[Row]
    size: int


class Writer:
    def __init__(self, database: Database, owner: str, on_commit: Callable[[set[str]], None]) -> None:
        self._database = database
        self._owner = owner
        self._on_commit = on_commit
        self._batcher: Batcher[_Append, None] = Batcher(self._commit_all)

    async def write(self, rows: list[Row]) -> None:
        """Returns once all the rows are durable. Raises Conflict, and then none is."""
        await self._batcher.submit(_Append(rows, sum(len(row[5]) + len(row[6] or b"") for row in rows)))

    async def _commit_all(self, appends: list[_Append]) -> list[Exception | None]:
        outcomes = await self._commit(appends, datetime.now(UTC))
        self._on_commit({row[2] for append in appends for row in append.rows})
        return outcomes

    async def _commit(self, appends: list[_Append], now: datetime) -> list[Exception | None]:
        if len(appends) > 1 and sum(append.size for append in appends) > _STATEMENT_BYTES:
            return await self._commit_halves(appends, now)
        arguments = _insert_arguments([row for append in appends for row in append.rows])
        tries = 0

        async def insert(connection: Connection) -> None:
            nonlocal tries
            tries += 1
            await connection.fetch(_INSERT, *arguments, self._owner, now)

        try:
            await self._database.run(insert)
        except asyncpg.UniqueViolationError:
            stream, version, *_, facts, content = appends[0].rows[0]
            # A commit whose answer was lost is tried again, and then meets itself. That is a success.
            if tries > 1 and await self._database.fetch(_IS_OURS, stream, version, now, facts, content):
                return [None] * len(appends)
            if len(appends) > 1:
                return await self._commit_halves(appends, now)
            return [Conflict(f"{stream} already has version {version}")]
        except (ValueError, asyncpg.DataError, asyncpg.ProgramLimitExceededError) as error:
            # One caller's bad row must not fail the others in its group.
            return await self._commit_halves(appends, now) if len(appends) > 1 else [error]
        return [None] * len(appends)

    async def _commit_halves(self, appends: list[_Append], now: datetime) -> list[Exception | None]:
        middle = len(appends) // 2
        return await self._commit(appends[:middle], now) + await self._commit(appends[middle:], now)


def _insert_arguments(rows: list[Row]) -> list[object]:
    start, sliced, data = 1, [], []
    for *envelope, facts, content in rows:
        sliced.append((*envelope, start, len(facts), None if content is None else len(content)))
        data += [facts, content or b""]
        start += len(facts) + len(content or b"")
    return [*zip(*sliced, strict=True), b"".join(data)]
