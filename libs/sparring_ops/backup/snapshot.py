"""Copies out whatever tables the services have, all as of one instant, while they go on working."""

from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import quote

import asyncpg

from sparring_ops.backup.connecting import quoted
from sparring_ops.backup.manifest import Schema, Table
from sparring_ops.backup.writing import BackupWriter
from sparring_runtime.events.database import Connection

# The table in which each schema lists the migrations that it has had.
LEDGER = "migrations"
_RELATIONS = """
SELECT nspname::text, relname::text FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
WHERE nspname = ANY($1) AND relkind::text = $2 ORDER BY 1, 2
"""
_COLUMNS = """
SELECT attname::text, format_type(atttypid, NULL) FROM pg_attribute
WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum
"""


async def tables_in(connection: Connection, schemas: Sequence[str]) -> list[tuple[str, str]]:
    return [(schema, name) for schema, name in await connection.fetch(_RELATIONS, schemas, "r")]


async def sequences_in(connection: Connection, schema: str) -> dict[str, int | None]:
    """The last value of each, or None for one that has given none."""
    return {
        name: await connection.fetchval(f"SELECT last_value FROM {quoted(schema, name)} WHERE is_called")
        for _, name in await connection.fetch(_RELATIONS, [schema], "S")
    }


async def begin_snapshot(connection: Connection, services: Sequence[str]) -> list[tuple[str, str]]:
    """Gives the tables. They are locked first, since a snapshot does not hide a TRUNCATE or a DROP."""
    while True:
        if connection.is_in_transaction():
            await connection.execute("ROLLBACK")
        tables = await tables_in(connection, services)
        await connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        with suppress(asyncpg.UndefinedTableError, asyncpg.DeadlockDetectedError):
            if tables:
                await connection.execute(
                    f"LOCK {', '.join(quoted(*it) for it in tables)} IN ACCESS SHARE MODE"
                )
            if tables == await tables_in(connection, services):
                return tables


async def copy_out(
    connection: Connection, tables: Sequence[tuple[str, str]], writer: BackupWriter
) -> dict[str, Schema]:
    schemas: dict[str, Schema] = {}
    for service, name in tables:
        if service not in schemas:
            sequences = await sequences_in(connection, service)
            used = {sequence: last for sequence, last in sequences.items() if last is not None}
            schemas[service] = Schema(migrations=[], tables={}, sequences=used)
        if name == LEDGER:
            applied = await connection.fetch(f"SELECT name FROM {quoted(service, name)} ORDER BY name")
            schemas[service].migrations = [row[0] for row in applied]
        schemas[service].tables[name] = await _copy_table(connection, service, name, writer)
    return schemas


async def _copy_table(connection: Connection, service: str, name: str, writer: BackupWriter) -> Table:
    columns = {row[0]: row[1] for row in await connection.fetch(_COLUMNS, quoted(service, name))}
    with writer.member(f"postgres/{service}/{quote(name, safe='')}.tsv") as (member, write):

        async def take(piece: bytes) -> None:
            write(piece)

        status = await connection.copy_from_table(
            name, schema_name=service, columns=list(columns), output=take
        )
    return Table(columns=columns, rows=int(status.split()[-1]), data=member)
