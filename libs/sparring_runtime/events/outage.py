"""Retries calls to a store while it is unavailable."""

import asyncio
import logging
import random
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

logger = logging.getLogger("sparring.events")
T = TypeVar("T")


class StoreUnavailable(Exception):
    """A store cannot do its work, or stayed away for longer than this process is willing to wait."""


class Outage:
    """Retries calls to one store until it is back, and logs each outage once."""

    def __init__(self, store: str, errors: tuple[type[BaseException], ...], patience: float | None) -> None:
        self._store = store
        self._errors = errors
        self._max_wait = patience
        self.is_ongoing = False

    async def outlast(self, attempt: Callable[[], Awaitable[T]]) -> T:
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
