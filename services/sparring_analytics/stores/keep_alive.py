"""Keeps chDB running between a server's queries, since starting it costs more than most of them."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from sparring_analytics.stores.embedded import EmbeddedStore
from sparring_analytics.stores.session import Session
from sparring_runtime.events.outage import StoreUnavailable

_IDLE_SECONDS = 20.0
# Longer than a waiter takes between two tries of the lock.
_POLL_SECONDS = 0.1


class KeepAliveStore:
    """Callers take turns with one session, which ends when idle or when another waits for the folder."""

    def __init__(self, store: EmbeddedStore, idle_seconds: float = _IDLE_SECONDS) -> None:
        self._store = store
        self._idle_seconds = idle_seconds
        self._lock = asyncio.Lock()
        self._ending = AsyncExitStack()
        self._session: Session | None = None
        self._idle_at = 0.0
        self._watcher: asyncio.Task[None] | None = None

    @asynccontextmanager
    async def session(self) -> AsyncIterator[Session]:
        async with self._lock:
            if self._session and self._store.is_awaited():
                await self._release()
            if not self._session:
                self._session = await self._ending.enter_async_context(self._store.session())
            if not self._watcher or self._watcher.done():
                self._watcher = asyncio.create_task(self._watch())
            try:
                yield self._session
            except StoreUnavailable:
                await self._end()
                raise
            finally:
                self._idle_at = time.monotonic() + self._idle_seconds

    async def close(self) -> None:
        async with self._lock:
            if self._watcher:
                self._watcher.cancel()
                self._watcher = None
            await self._end()

    async def _watch(self) -> None:
        while self._session:
            await asyncio.sleep(_POLL_SECONDS)
            async with self._lock:
                if time.monotonic() >= self._idle_at or self._store.is_awaited():
                    await self._release()

    async def _release(self) -> None:
        await self._end()
        await asyncio.sleep(_POLL_SECONDS)

    async def _end(self) -> None:
        self._session = None
        await self._ending.aclose()
