"""Makes the tables and views: the files in migrations/, and each workspace's own views."""

from importlib.resources import files

from sparring_analytics.sql import literal
from sparring_analytics.stores import Session

_LEDGER = (
    "CREATE TABLE IF NOT EXISTS schema_migrations (name String) ENGINE = ReplacingMergeTree ORDER BY name"
)
_VIEWS = "SELECT name FROM system.tables WHERE database = currentDatabase() AND engine = 'View'"


async def migrate(session: Session) -> None:
    """ClickHouse has no transactions for this. So every statement must be safe to repeat, and a file is
    marked as applied only after its last one. That covers a crash, and replicas that start together.
    """
    await session.execute(_LEDGER)
    applied = (await session.execute("SELECT name FROM schema_migrations")).split()
    for file in sorted((files("sparring_analytics") / "migrations").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".sql") and file.name not in applied:
            for statement in file.read_text(encoding="utf-8").split(";\n"):
                if statement.strip():
                    await session.execute(statement)
            await session.insert("schema_migrations", b'{"name": "%b"}' % file.name.encode())


async def database_of(session: Session, workspace: str) -> str:
    """A database whose views show only the workspace's rows. They are made anew, to follow migrations."""
    database = _database_name(session, workspace)
    await session.execute(f"CREATE DATABASE IF NOT EXISTS `{database}`")
    for view in (await session.execute(_VIEWS)).split():
        await session.execute(
            f"CREATE OR REPLACE VIEW `{database}`.{view} AS"
            f" SELECT * FROM `{session.database}`.{view} WHERE workspace = {literal(workspace)}"
        )
    return database


async def drop_database_of(session: Session, workspace: str) -> None:
    await session.execute(f"DROP DATABASE IF EXISTS `{_database_name(session, workspace)}`")


def _database_name(session: Session, workspace: str) -> str:
    return f"{session.database}_of_{workspace.encode().hex()}"
