"""Brings a service's schema up to date."""

from collections.abc import Sequence
from pathlib import Path

import asyncpg

from sparring_runtime.events.database import Connection, Database

LOG_MIGRATIONS = Path(__file__).with_name("migrations")
CREATE_LEDGER = (
    "CREATE TABLE IF NOT EXISTS migrations"
    " (name text PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())"
)


class SchemaTooNew(Exception):
    """A later release has changed the schema."""


def owner_of(folder: Path) -> str:
    """How databases list a folder's migrations. The log's name is the one that the first release stored."""
    return "sparring_events" if folder == LOG_MIGRATIONS else folder.parent.name


async def migrate(database: Database, folders: Sequence[Path]) -> None:
    """Apply each folder's `.sql` files in name order, once, also when replicas start together."""
    scripts = {
        f"{owner_of(folder)}/{path.stem}": path for folder in folders for path in sorted(folder.glob("*.sql"))
    }
    packages = {owner_of(folder) for folder in folders}

    async def apply(connection: Connection) -> None:
        applied = await _applied(connection)
        if unknown := sorted(name for name in applied - scripts.keys() if name.split("/")[0] in packages):
            raise SchemaTooNew(
                f"a newer Sparring has changed this database ({unknown[-1]}); upgrade to use it"
            )
        if scripts.keys() <= applied:
            return
        async with connection.transaction():
            await connection.execute("SELECT pg_advisory_xact_lock(0, hashtext($1))", database.schema)
            if not await connection.fetchval("SELECT current_schema()"):
                await connection.execute(f'CREATE SCHEMA IF NOT EXISTS "{database.schema}"')
            await connection.execute(CREATE_LEDGER)
            applied = await _applied(connection)
            for name, path in scripts.items():
                if name not in applied:
                    await connection.execute(path.read_text())
                    await connection.execute("INSERT INTO migrations (name) VALUES ($1)", name)

    await database.run(apply)


async def _applied(connection: Connection) -> set[str]:
    try:
        return {row[0] for row in await connection.fetch("SELECT name FROM migrations")}
    except asyncpg.UndefinedTableError:
        return set()
