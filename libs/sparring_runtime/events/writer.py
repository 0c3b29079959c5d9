"""Group commit: concurrent appends share one statement and one fsync."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import accumulate, chain
from typing import ParamSpec, TypeVar

import asyncpg
import orjson

from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.database import Connection, Database
from sparring_runtime.events.erasure import facts_of
from sparring_runtime.text import json_text

P = ParamSpec("P")
T = TypeVar("T")

# The lock makes positions commit in order, so a reader that has seen one has seen all before it.
# Facts and content come as slices of one value, since bytea[] is slow to set up (see `database`).
# Names come as JSON and numbers as an array's text, which asyncpg encodes several times as fast as lists.
_INSERT = """
WITH turn AS MATERIALIZED (SELECT pg_advisory_xact_lock(1, 'events'::regclass::oid::int)), inserted AS (
    INSERT INTO events (stream, version, type, workspace, run_id, facts, content, owner, recorded_at)
    SELECT stream, version, type, workspace, run_id, substr($9::bytea, start, facts_size),
        substr($9::bytea, start + facts_size, nullif(content_size, 0)), $10, $11
    FROM turn, ROWS FROM (
        json_array_elements_text($1::json), json_array_elements_text($2::json),
        json_array_elements_text($3::json), json_array_elements_text($4::json),
        unnest($5::text::int[]), unnest($6::text::int[]), unnest($7::text::int[]), unnest($8::text::int[])
    ) WITH ORDINALITY
    AS new (stream, type, workspace, run_id, version, start, facts_size, content_size, place)
    ORDER BY place RETURNING position
) SELECT min(position) FROM inserted
"""
_IS_OURS = """
SELECT 1 FROM events
WHERE stream = $1 AND version = $2 AND recorded_at = $3 AND coalesce(content, facts) = $4
"""
_STATEMENT_BYTES = 32 * 2**20

# Stream, version, type, workspace, run id, and the whole message.
Row = tuple[str, int, str, str, str, bytes]
# A commit's rows, the position of the first if it is known, and its time.
OnCommit = Callable[[list[Row], int | None, datetime], None]


class Conflict(Exception):
    """Someone else has appended to the stream since it was read."""


def retry_on_conflict(change: Callable[P, Awaitable[T]]) -> Callable[P, Awaitable[T]]:
    """For a function that loads, decides and appends: it starts again whenever its append lost a race."""

    async def retrying(*arguments: P.args, **options: P.kwargs) -> T:
        while True:
            with suppress(Conflict):
                return await change(*arguments, **options)

    return retrying


class Writer:
    def __init__(self, database: Database, owner: str, on_commit: OnCommit) -> None:
        self._database = database
        self._owner = owner
        self._on_commit = on_commit
        self._batcher: Batcher[list[Row], None] = Batcher(lambda it: self._commit(it, datetime.now(UTC)))

    def write(self, rows: list[Row]) -> Awaitable[None]:
        """Ends once all the rows are durable. Raises Conflict, and then none is."""
        return self._batcher.submit(rows)

    async def _commit(self, appends: list[list[Row]], now: datetime) -> list[Exception | None]:
        rows = list(chain.from_iterable(appends))
        streams, versions, types, workspaces, run_ids, wholes = zip(*rows, strict=True)
        parts: list[bytes] = []
        # Done here for the whole group, which is twice as fast as in each caller's task.
        for facts, whole in zip(map(facts_of, types, wholes), wholes, strict=True):
            parts += (facts, b"" if len(facts) == len(whole) else whole)
        sizes = list(map(len, parts))
        *starts, end = accumulate(sizes, initial=1)
        if len(appends) > 1 and end > _STATEMENT_BYTES:
            return await self._commit_halves(appends, now)
        names = map(_json_array, (streams, types, workspaces, run_ids))
        numbers = map(_array_text, (versions, starts[::2], sizes[::2], sizes[1::2]))
        arguments = (*names, *numbers, b"".join(parts))
        tries = 0

        def insert(connection: Connection) -> Awaitable[int]:
            nonlocal tries
            tries += 1
            return connection.fetchval(_INSERT, *arguments, self._owner, now)

        first_position = None
        try:
            first_position = await self._database.run(insert)
        except asyncpg.UniqueViolationError:
            stream, version, *_, whole = rows[0]
            # A commit whose answer was lost is tried again, and then meets itself. That is a success.
            if not (tries > 1 and await self._database.fetch(_IS_OURS, stream, version, now, whole)):
                if len(appends) > 1:
                    return await self._commit_halves(appends, now)
                return [Conflict(f"{stream} already has version {version}")]
        except (ValueError, asyncpg.DataError, asyncpg.ProgramLimitExceededError) as error:
            # One caller's bad row must not fail the others in its group.
            return await self._commit_halves(appends, now) if len(appends) > 1 else [error]
        self._on_commit(rows, first_position, now)
        return [None] * len(appends)

    async def _commit_halves(self, appends: list[list[Row]], now: datetime) -> list[Exception | None]:
        middle = len(appends) // 2
        return await self._commit(appends[:middle], now) + await self._commit(appends[middle:], now)


def _json_array(names: Sequence[str]) -> str:
    try:
        return orjson.dumps(names).decode()
    except orjson.JSONEncodeError:
        # A lone surrogate. The driver refuses it too, and then only its own append fails.
        return json_text(names)


def _array_text(numbers: Iterable[int]) -> str:
    return f"{{{','.join(map(str, numbers))}}}"
