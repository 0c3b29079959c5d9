"""Puts a backup's tables in the place of the services' own, inside the caller's transaction.

Tables are made by this release's copies of the migrations that the backup had. So no SQL comes from the file,
and each service applies its later migrations when it next starts, as after any upgrade.
"""

from collections.abc import AsyncIterator, Mapping, Sequence
from pathlib import Path

import asyncpg

from sparring_ops.backup.connecting import APPLICATION, quoted
from sparring_ops.backup.erasures import Erasures, carry_over
from sparring_ops.backup.manifest import BackupError, Schema, Table
from sparring_ops.backup.reading import Backup
from sparring_ops.backup.snapshot import LEDGER, sequences_in, tables_in
from sparring_runtime.events.database import Connection
from sparring_runtime.events.migrate import CREATE_LEDGER

# By service and then by name, in the order in which they are applied.
Migrations = Mapping[str, Mapping[str, Path]]

_OWNER = "(SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = $1)"
_OWNER_TO_BE = f"SELECT coalesce({_OWNER}, (SELECT rolname FROM pg_roles WHERE rolname = $1), current_user)"
_USERS = """
SELECT DISTINCT usename::text FROM pg_stat_activity JOIN pg_namespace ON nspowner = usesysid
WHERE datname = current_database() AND nspname = ANY($1) AND application_name != $2 ORDER BY 1
"""
_FOREIGN_KEYS = """
SELECT conrelid::regclass::text, conname::text, pg_get_constraintdef(oid) FROM pg_constraint
WHERE contype = 'f' AND conparentid = 0 AND connamespace = current_schema()::text::regnamespace
"""


def check_known(backup: Backup, migrations: Migrations) -> None:
    for service, schema in backup.manifest.schemas.items():
        unknown = [name for name in schema.migrations if name not in migrations.get(service, ())]
        if unknown or service not in migrations:
            raise BackupError(
                f"{backup.path} was made by a newer Sparring, which has {(unknown or [service])[-1]!r};"
                " upgrade to restore it"
            )


async def connected_roles(connection: Connection, services: Sequence[str]) -> list[str]:
    return [row[0] for row in await connection.fetch(_USERS, services, APPLICATION)]


async def lock_schemas(connection: Connection, services: Sequence[str]) -> int:
    """Keeps everyone else out until the transaction ends. Gives the number of events that are there."""
    for service in services:
        # The lock that migrations take.
        await connection.execute("SELECT pg_advisory_xact_lock(0, hashtext($1))", service)
    count = 0
    for service, table in await tables_in(connection, services):
        await connection.execute(f"LOCK {quoted(service, table)}")
        if table == "events":
            count += await connection.fetchval(f"SELECT count(*) FROM {quoted(service, table)}")
    return count


async def load(connection: Connection, backup: Backup, migrations: Migrations) -> Erasures:
    """A service that the backup lacks is left empty. Gives what had been erased since the backup."""
    erasures = Erasures()
    for service, scripts in migrations.items():
        owner = quoted(await connection.fetchval(_OWNER_TO_BE, service))
        old = f"replaced_{service}"
        if await connection.fetchval(f"SELECT {_OWNER}", service):
            await connection.execute(f"ALTER SCHEMA {quoted(service)} RENAME TO {quoted(old)}")
        await connection.execute(f"CREATE SCHEMA {quoted(service)} AUTHORIZATION {owner}")
        if schema := backup.manifest.schemas.get(service):
            await connection.execute(f"SET LOCAL ROLE {owner}; SET LOCAL search_path = {quoted(service)}")
            try:
                await _fill(connection, backup, service, schema, scripts)
            except (asyncpg.DataError, asyncpg.IntegrityConstraintViolationError) as error:
                raise BackupError(
                    f"{backup.path} has rows that {service} cannot take: {error.args[0]}"
                ) from None
            await connection.execute("RESET ROLE")
            await _advance_sequences(connection, service, schema, old)
            await carry_over(connection, service, old, erasures)
        await connection.execute(f"DROP SCHEMA IF EXISTS {quoted(old)} CASCADE")
    return erasures


async def _fill(
    connection: Connection, backup: Backup, service: str, schema: Schema, scripts: Mapping[str, Path]
) -> None:
    if LEDGER in schema.tables:
        await connection.execute(CREATE_LEDGER)
    for name, path in scripts.items():
        if name in schema.migrations:
            await connection.execute(path.read_text())
    # Tables come in no particular order.
    foreign_keys = await connection.fetch(_FOREIGN_KEYS)
    for referrer, key, _ in foreign_keys:
        await connection.execute(f"ALTER TABLE {referrer} DROP CONSTRAINT {quoted(key)}")
    made = {name for _, name in await tables_in(connection, [service])}
    for name, table in schema.tables.items():
        if name not in made:
            await _create_plain_table(connection, backup, name, table)
        await _copy_in(connection, backup, name, table)
    for referrer, key, definition in foreign_keys:
        await connection.execute(f"ALTER TABLE {referrer} ADD CONSTRAINT {quoted(key)} {definition}")


async def _create_plain_table(connection: Connection, backup: Backup, name: str, table: Table) -> None:
    """A table that no migration makes, such as an operator's own, keeps its columns and rows."""
    columns = []
    for column, written in table.columns.items():
        if not (kind := await connection.fetchval("SELECT format_type(to_regtype($1), -1)", written)):
            raise BackupError(f"{backup.path} has a table {name!r} with the unknown type {written!r}")
        columns.append(f"{quoted(column)} {kind}")
    await connection.execute(f"CREATE TABLE {quoted(name)} ({', '.join(columns)})")


async def _copy_in(connection: Connection, backup: Backup, name: str, table: Table) -> None:
    async def pieces() -> AsyncIterator[bytes]:
        for piece in backup.pieces(table.data):
            yield piece

    # What triggers derive, and what migrations put there, is in the backup already.
    await connection.execute(f"ALTER TABLE {quoted(name)} DISABLE TRIGGER USER; DELETE FROM {quoted(name)}")
    status = await connection.copy_to_table(name, source=pieces(), columns=list(table.columns))
    if status != f"COPY {table.rows}":
        raise BackupError(f"{backup.path} is damaged: {table.data.path!r} should have {table.rows:,} rows")
    await connection.execute(f"ALTER TABLE {quoted(name)} ENABLE TRIGGER USER; ANALYZE {quoted(name)}")


async def _advance_sequences(connection: Connection, service: str, schema: Schema, old: str) -> None:
    """Past the replaced data's too, so that a reader who has kept a position misses no new event."""
    replaced = await sequences_in(connection, old)
    for name in await sequences_in(connection, service):
        if last := max(schema.sequences.get(name, 0), replaced.get(name) or 0):
            await connection.execute("SELECT setval($1::text::regclass, $2)", quoted(service, name), last)
