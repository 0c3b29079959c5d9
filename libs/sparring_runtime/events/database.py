"""One service's connections to Postgres.

asyncpg knows two array types, text[] and oid[]. For any other it queries the catalogue once on each
connection, which costs more than connecting does. So the statements of every run pass only those two.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import asyncpg

from sparring_runtime.events.connection import Connection as Connection
from sparring_runtime.events.connection import connect
from sparring_runtime.events.outage import Outage

T = TypeVar("T")

_MOST_CONNECTIONS = 4
_STATEMENT_SECONDS = 120
_OUTAGE_ERRORS = (
    OSError,
    asyncpg.InterfaceError,
    asyncpg.InternalClientError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.PostgresSystemError,
    asyncpg.ReadOnlySQLTransactionError,
)
# Keepalives free the claims of a machine that vanished. A plan made while the log is still tiny is kept,
# so it must not be a scan of the whole table.
_SESSION = {
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
    "jit": "off",
    "enable_seqscan": "off",
}


class Database:
    """Runs statements, and runs them again after an outage. So they must be safe to repeat."""

    def __init__(self, url: str, schema: str, max_wait: float | None = None) -> None:
        self.outage = Outage("Postgres", _OUTAGE_ERRORS, max_wait)
        self.schema = schema
        self._url = url
        self._idle: list[Connection] = []
        self._slots = asyncio.Semaphore(_MOST_CONNECTIONS)

    async def connect(self) -> Connection:
        return await connect(self._url, _SESSION | {"search_path": self.schema}, _STATEMENT_SECONDS)

    async def run(self, work: Callable[[Connection], Awaitable[T]]) -> T:
        return await self.outage.retry(lambda: self._attempt(work))

    async def fetch(self, sql: str, *arguments: Any) -> list[asyncpg.Record]:
        return await self.run(lambda connection: connection.fetch(sql, *arguments))

    def close(self) -> None:
        while self._idle:
            self._idle.pop().terminate()

    async def _attempt(self, work: Callable[[Connection], Awaitable[T]]) -> T:
        # asyncpg's pool spends two tasks on each use, which shows at thousands of statements a second.
        async with self._slots:
            while self._idle and self._idle[-1].is_closed():
                self._idle.pop()
            connection = self._idle.pop() if self._idle else await self.connect()
            try:
                outcome = await work(connection)
            except asyncpg.IntegrityConstraintViolationError:
                self._idle.append(connection)
                raise
            except BaseException:
                connection.terminate()
                raise
            self._idle.append(connection)
            return outcome
