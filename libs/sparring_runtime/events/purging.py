"""Removes what was said from a log and from the public stream. Both are safe to repeat."""

from collections.abc import Sequence
from contextlib import suppress

import asyncpg
from nats.js.errors import NotFoundError

from sparring_runtime.events.bus import Bus
from sparring_runtime.events.database import Database
from sparring_runtime.events.subjects import PUBLIC_STREAM, public_subject

_EVENTS_AT_ONCE = 2000
_ERASE = f"""
WITH erased AS (
    UPDATE events SET content = NULL WHERE position = ANY(ARRAY(
        SELECT position FROM events
        WHERE run_id = $2 AND position > $3 AND workspace = $1 AND content IS NOT NULL
        ORDER BY position LIMIT {_EVENTS_AT_ONCE}
    )) RETURNING position
) SELECT count(*), max(position) FROM erased
"""
# Stands for the events that belong to no run, such as a catalogue's.
NO_RUN = ""


async def erase_content(database: Database, workspace: str, run_ids: Sequence[str]) -> int:
    """Gives how many events lost their content. Short statements, so that none meets the time limit."""
    total = 0
    for run_id in run_ids:
        count, position = _EVENTS_AT_ONCE, 0
        while count == _EVENTS_AT_ONCE:
            ((count, position),) = await database.fetch(_ERASE, workspace, run_id, position)
            total += count
    if total:
        await vacuum(database, "events")
    return total


async def vacuum(database: Database, table: str) -> None:
    """Frees the old rows now, if that can be done in time. Otherwise autovacuum does it later."""
    with suppress(OSError, asyncpg.PostgresError):
        connection = await database.connect()
        try:
            await connection.execute(f"VACUUM (SKIP_LOCKED, TRUNCATE false) {table}")
        finally:
            connection.terminate()


async def purge_public_events(bus: Bus, workspace: str, run_ids: Sequence[str]) -> None:
    async def purge() -> None:
        with suppress(NotFoundError):
            for run_id in run_ids:
                subject = public_subject(workspace, run_id, "*")
                await bus.jetstream.purge_stream(PUBLIC_STREAM.name, subject=subject)

    await bus.outage.retry(purge)
