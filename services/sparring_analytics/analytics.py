"""Follows the orchestrator's log into ClickHouse, and answers queries."""

from collections.abc import AsyncIterator
from tempfile import TemporaryFile
from typing import TypeVar

from sparring_analytics.causes import ReadPatterns, store_causes
from sparring_analytics.errors import BadQuery, StatementRefused
from sparring_analytics.projection import Projection, ReadLog
from sparring_analytics.read_only import checked
from sparring_analytics.schema import database_of
from sparring_analytics.stores import Session, Store
from sparring_analytics.trends.paged_query import PagedQuery

T = TypeVar("T")

_REPLY_BYTES = 1 << 19


class Analytics:
    """`read_log` gives the page of events after a position, and an empty page once there are no more.

    Causes take a call to `read_patterns` for each run, so they are stored only when they are wanted.
    """

    def __init__(self, store: Store, read_log: ReadLog, read_patterns: ReadPatterns | None = None) -> None:
        self.store = store
        self._read_log = read_log
        self._read_patterns = read_patterns

    async def catch_up(self, *, with_causes: bool = False) -> None:
        """Store all that the log holds. Safe to interrupt, to repeat, and to run in several replicas."""
        async with self.store.session() as session:
            await self._catch_up(session, with_causes)

    async def query(self, sql: str, workspace: str | None = None) -> AsyncIterator[list[str]]:
        """Catch up, then give a read-only query's rows as JSON objects, in batches. Their text is packed.

        With a `workspace`, the query can read that one's rows and nothing else.
        """
        # The rows wait in a file, so that a slow reader keeps nobody out of the store.
        with TemporaryFile() as rows:
            async with self.store.session() as session:
                statement = await checked(session, sql, is_confined=workspace is not None)
                await self._catch_up(session, "_causes" in sql.lower(), workspace)
                database = session.database if workspace is None else await database_of(session, workspace)
                try:
                    await session.select(statement, rows, database)
                except StatementRefused as error:
                    raise BadQuery(str(error)) from error
            rows.seek(0)
            while lines := rows.readlines(_REPLY_BYTES):
                # A query can cut a character in half.
                yield [line.rstrip(b"\n").decode(errors="replace") for line in lines]

    async def answer(self, query: PagedQuery[T], *, causes_of: str | None = None) -> tuple[list[T], str]:
        """Catch up, also with the `causes_of` that workspace. Then give a page and the token of the next."""
        async with self.store.session() as session:
            await self._catch_up(session, causes_of is not None, causes_of)
            return await query.ask(session)

    async def rebuild(self, workspace: str | None = None) -> int:
        """Make one workspace's rows anew from the log, or everyone's. Gives the number of events."""
        async with self.store.session() as session:
            return await Projection(session, self._read_log).rebuild(workspace)

    async def _catch_up(self, session: Session, with_causes: bool, workspace: str | None = None) -> None:
        await Projection(session, self._read_log).catch_up()
        if with_causes and self._read_patterns:
            await store_causes(session, self._read_patterns, workspace)
