"""Folds a workspace's stream into the read tables, and saves its progress in the same transaction."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.catalogue_pb2 import EntryChanged
from sparring_resource.catalogue.case_terms import terms_of_case
from sparring_runtime.events.database import Connection
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS

_TABLES = [
    Path(__file__).with_name("migrations") / it for it in ("0001_read_tables.sql", "0002_case_words.sql")
]
_EVENTS_AT_ONCE = 1000
_LOCK_PROGRESS = """
INSERT INTO catalogue_progress AS saved VALUES ($1, 0)
ON CONFLICT (workspace) DO UPDATE SET version = saved.version RETURNING version
"""
_NEXT_EVENTS = f"""
SELECT {COLUMNS} FROM events WHERE stream = $1 AND version > $2 ORDER BY version LIMIT {_EVENTS_AT_ONCE}
"""
_PUT_ENTRIES = """
INSERT INTO entries
SELECT id, $1::text, kind, $1 || '/' || kind, nullif(parent_id, ''), number, version, created, updated, data
FROM unnest(
    $2::text[], $3::text[], $4::text[], $5::int[], $6::int[],
    $7::timestamptz[], $8::timestamptz[], $9::bytea[]
) AS new (id, kind, parent_id, number, version, created, updated, data)
ON CONFLICT (id) DO UPDATE SET
    parent_id = excluded.parent_id, version = excluded.version, updated_at = excluded.updated_at,
    data = excluded.data
RETURNING id, number
"""
# A name that passes from one entry to another may reach its new owner a batch before it leaves the old.
_PUT_NAMES = """
INSERT INTO entry_names SELECT * FROM unnest($1::text[], $2::text[])
ON CONFLICT (name) DO UPDATE SET entry_id = excluded.entry_id
"""
_PUT_USES = "INSERT INTO entry_uses SELECT * FROM unnest($1::text[], $2::text[])"
_PUT_CHANGES = "INSERT INTO entry_changes SELECT * FROM unnest($1::text[], $2::int[]) ON CONFLICT DO NOTHING"
_PUT_TERMS = """
INSERT INTO case_terms
SELECT id, number, terms::bigint[], words
FROM unnest($1::text[], $2::int[], $3::text[], $4::text[]) AS new (id, number, terms, words)
"""
_BY_ENTRY = ("entry_names", "entry_uses", "case_terms")


def stream_of(workspace: str) -> str:
    return f"catalogue/{workspace}"


async def catch_up(connection: Connection, workspace: str) -> int:
    """Returns the version reached. One transaction, so that no reader sees half of a change."""
    async with connection.transaction():
        return await _fold(connection, workspace, await connection.fetchval(_LOCK_PROGRESS, workspace))


async def create_tables(connection: Connection) -> None:
    for file in _TABLES:
        await connection.execute(file.read_text())


async def rebuild(connection: Connection, workspace: str) -> int:
    async with connection.transaction():
        await connection.execute(_LOCK_PROGRESS, workspace)
        ids = "SELECT split_part(entry, '/', 2) FROM entry_changes WHERE starts_with(entry, $1 || '/')"
        for table in _BY_ENTRY:
            await connection.execute(f"DELETE FROM {table} WHERE entry_id IN ({ids})", workspace)
        await connection.execute("DELETE FROM entries WHERE workspace = $1", workspace)
        await connection.execute("DELETE FROM entry_changes WHERE starts_with(entry, $1 || '/')", workspace)
        return await _fold(connection, workspace, 0)


async def _fold(connection: Connection, workspace: str, version: int) -> int:
    while rows := await connection.fetch(_NEXT_EVENTS, stream_of(workspace), version):
        events = [StoredEvent(*row) for row in rows]
        await _apply(connection, workspace, events)
        version = events[-1].version
    await connection.execute(
        "UPDATE catalogue_progress SET version = $2 WHERE workspace = $1", workspace, version
    )
    return version


async def _apply(connection: Connection, workspace: str, events: Sequence[StoredEvent]) -> None:
    changes = [(event, event.read_as(EntryChanged)) for event in events]
    first = {change.id: event for event, change in reversed(changes)}
    last = {change.id: (event, change) for event, change in changes}
    # An entry whose content was erased is as gone as one that was deleted.
    kept = {entry_id: pair for entry_id, pair in last.items() if pair[1].HasField("entry")}
    for table in _BY_ENTRY:
        await connection.execute(f"DELETE FROM {table} WHERE entry_id = ANY($1)", list(last))
    if gone := list(last.keys() - kept.keys()):
        await connection.execute("DELETE FROM entries WHERE id = ANY($1)", gone)

    async def put(sql: str, rows: Sequence[tuple[Any, ...]], *arguments: str) -> list[Any]:
        return await connection.fetch(sql, *arguments, *zip(*rows, strict=True)) if rows else []

    entries = [
        (
            *(it.id, it.kind, it.parent_id, first[it.id].version, event.version),
            *(first[it.id].recorded_at, event.recorded_at, it.entry.value),
        )
        for event, it in kept.values()
    ]
    numbers = dict(await put(_PUT_ENTRIES, entries, workspace))
    current = [change for _, change in kept.values()]
    await put(_PUT_NAMES, list({f"{workspace}/{name}": it.id for it in current for name in it.names}.items()))
    await put(_PUT_USES, [(it.id, f"{workspace}/{used}") for it in current for used in it.uses])
    await put(_PUT_CHANGES, [(f"{workspace}/{it.id}", event.version) for event, it in changes])
    if cases := [_terms_row(workspace, numbers[it.id], it) for it in current if it.kind == "case"]:
        await put(_PUT_TERMS, cases)
        # Every probe of the index would read through all that is pending.
        await connection.execute("SELECT gin_clean_pending_list('cases_by_term')")


def _terms_row(workspace: str, number: int, change: EntryChanged) -> tuple[str, int, str, str]:
    terms, words = terms_of_case(workspace, number, CaseEntry.FromString(change.entry.value))
    return change.id, number, "{" + ",".join(map(str, terms)) + "}", words
