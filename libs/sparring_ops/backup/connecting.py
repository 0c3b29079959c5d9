"""One long session in which rows are written as text that every PostgreSQL reads alike."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import asyncpg

from sparring_ops.backup.manifest import BackupError
from sparring_runtime.events.connection import Connection, connect
from sparring_runtime.events.connection_url import PostgresRefusal

APPLICATION = "sparring backup"
_SESSION = {
    "application_name": APPLICATION,
    "DateStyle": "ISO",
    "IntervalStyle": "postgres",
    "TimeZone": "UTC",
    "bytea_output": "hex",
    "extra_float_digits": "3",
    # A policy must fail the backup, not hide rows from it.
    "row_security": "off",
    "statement_timeout": "0",
    "lock_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    "synchronous_commit": "on",
}


def quoted(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


@asynccontextmanager
async def connected(url: str) -> AsyncIterator[Connection]:
    try:
        connection = await connect(url, _SESSION)
    except PostgresRefusal as error:
        raise BackupError(f"the Postgres URL: {error}") from None
    except (OSError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        raise ConnectionError(f"Postgres cannot be reached ({type(error).__name__})") from None
    try:
        yield connection
    except asyncpg.InsufficientPrivilegeError as error:
        raise BackupError(f"{error}; use an administrator's URL, which reaches every schema") from None
    except (asyncpg.InterfaceError, asyncpg.InternalClientError) as error:
        raise ConnectionError(f"the connection to Postgres was lost: {error}") from None
    finally:
        connection.terminate()
