"""Exclusive claims on names, which Postgres frees when their process dies."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.database import Connection, Database

_KEY = "hashtextextended(current_schema() || name, 0)"
_CHANGE = f"""
SELECT CASE WHEN take THEN pg_try_advisory_lock({_KEY}) ELSE pg_advisory_unlock({_KEY}) END
FROM unnest($1::text[], $2::oid[]::int[]::bool[]) AS changes (name, take)
"""
_IS_TAKEN = f"""
SELECT 1 FROM pg_locks, (SELECT $1::text AS name) AS asked
WHERE locktype = 'advisory' AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = {_KEY}
"""
_RETRY_SECONDS = 0.25
# A release waits this long for a take with which to share its round trip.
_RELEASE_SECONDS = 0.01


class Claims:
    """A claim spares work that would be done twice. The log's versions, not claims, keep it correct."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._connection: Connection | None = None
        self._is_closed = False
        self._locked: set[str] = set()
        self._in_use: set[str] = set()
        self._unwanted: set[str] = set()
        self._releasing: asyncio.TimerHandle | None = None
        self._batcher: Batcher[tuple[str, bool], bool] = Batcher(self._change)

    async def take(self, name: str) -> bool:
        """Whether this process holds the name now. Asking again checks that it still does."""
        self._unwanted.discard(name)
        self._release_unwanted()
        return await self._batcher.submit((name, True))

    async def is_taken(self, name: str) -> bool:
        return bool(await self._database.fetch(_IS_TAKEN, name))

    @asynccontextmanager
    async def holding(self, name: str, *, across_processes: bool) -> AsyncIterator[None]:
        """Waits until no other task, and if asked no other process, holds the name."""
        while name in self._in_use:
            await asyncio.sleep(_RETRY_SECONDS)
        self._in_use.add(name)
        try:
            while across_processes and not await self.take(name):
                await asyncio.sleep(_RETRY_SECONDS)
            yield
        finally:
            self._in_use.discard(name)
            if across_processes:
                self._unwanted.add(name)
                loop = asyncio.get_running_loop()
                self._releasing = self._releasing or loop.call_later(_RELEASE_SECONDS, self._release_unwanted)

    def close(self) -> None:
        self._is_closed = True
        self._locked.clear()
        if self._releasing:
            self._releasing.cancel()
        if self._connection:
            self._connection.terminate()

    def _release_unwanted(self) -> None:
        if self._releasing:
            self._releasing.cancel()
            self._releasing = None
        while self._unwanted:
            self._batcher.submit((self._unwanted.pop(), False)).cancel()

    async def _change(self, changes: list[tuple[str, bool]]) -> list[bool]:
        await self._database.outage.retry(lambda: self._apply(dict(changes)))
        return [name in self._locked for name, _ in changes]

    async def _apply(self, wanted: dict[str, bool]) -> None:
        # A change may outlive `close`. A session opened for it would hold claims until the process ends.
        if self._is_closed:
            return
        if self._connection is None or self._connection.is_closed():
            self._connection = await self._database.connect()
            if self._is_closed:
                self._connection.terminate()
                return
            # The locks went with the old session, so take them again.
            needed = dict.fromkeys(self._locked, True) | wanted
            self._locked -= {name for name, take in needed.items() if not take}
            needed = {name: take for name, take in needed.items() if take}
        else:
            needed = {name: take for name, take in wanted.items() if take != (name in self._locked)}
        try:
            answers = await self._connection.fetch(_CHANGE, list(needed), list(needed.values()))
        except BaseException as error:
            self._connection.terminate()
            if self._is_closed and isinstance(error, Exception):
                return
            raise
        for (name, take), (succeeded,) in zip(needed.items(), answers, strict=True):
            if take and succeeded:
                self._locked.add(name)
            else:
                self._locked.discard(name)
