"""Retries calls to a store while it is unavailable: in their caller's task, or in the background."""

import asyncio
import logging
import random
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from sparring_runtime.events.cancelling import cancel_all

logger = logging.getLogger("sparring.events")
T = TypeVar("T")

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 30.0


class StoreUnavailable(Exception):
    """A store cannot do its work, or stayed away for longer than this process is willing to wait."""


class Outage:
    """Retries calls to one store until it is back, and logs each outage once."""

    def __init__(self, store: str, errors: tuple[type[BaseException], ...], max_wait: float | None) -> None:
        self._store = store
        self._errors = errors
        self._max_wait = max_wait
        self.is_ongoing = False

    async def retry(self, attempt: Callable[[], Awaitable[T]]) -> T:
        since: float | None = None
        while True:
            try:
                outcome = await attempt()
            except ValueError:
                # Drivers report a bad argument or address as a connection's error too. Waiting cannot help.
                raise
            except self._errors as error:
                since = since or time.monotonic()
                await self._wait(error, time.monotonic() - since)
            else:
                if self.is_ongoing and since:
                    self.is_ongoing = False
                    logger.warning("%s is back", self._store)
                return outcome

    async def _wait(self, error: BaseException, waited: float) -> None:
        cause = str(error).split("\n")[0] or type(error).__name__
        if self._max_wait is not None and waited > self._max_wait:
            raise StoreUnavailable(f"{self._store} is unavailable: {cause}") from error
        if not self.is_ongoing:
            self.is_ongoing = True
            logger.warning("%s is unavailable (%s); waiting for it", self._store, cause)
        await asyncio.sleep(min(1.0, 0.05 + waited / 4) * random.uniform(0.5, 1))


class BackgroundRetries:
    """For optional steps that a store refuses for a while."""

    def __init__(self, refusals: tuple[type[BaseException], ...]) -> None:
        self._refusals = refusals
        self._under_way: set[str] = set()
        self._retries: set[asyncio.Task[None]] = set()

    async def run_or_retry(self, goal: str, attempt: Callable[[], Awaitable[object]]) -> None:
        """Tries now and, if refused, in the background until it works. Once at a time for each `goal`."""
        if goal in self._under_way:
            return
        self._under_way.add(goal)
        retry = None
        try:
            await attempt()
        except self._refusals as error:
            logger.warning("Cannot %s yet (%s); trying again meanwhile", goal, error)
            retry = asyncio.create_task(self._retry(goal, attempt))
            self._retries.add(retry)
            retry.add_done_callback(self._retries.discard)
        finally:
            if not retry:
                self._under_way.remove(goal)

    async def close(self) -> None:
        await cancel_all(self._retries)

    async def _retry(self, goal: str, attempt: Callable[[], Awaitable[object]]) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while goal in self._under_way:
            await asyncio.sleep(pause)
            try:
                await attempt()
            except self._refusals:
                pause = min(pause * 2, _LONGEST_PAUSE_SECONDS)
            else:
                self._under_way.remove(goal)
        logger.warning("Managed to %s", goal)
