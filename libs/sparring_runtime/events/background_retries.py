"""Retries in the background the optional steps that a store refuses for a while."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from sparring_runtime.events.cancelling import cancel_all

logger = logging.getLogger("sparring.events")

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 30.0


class BackgroundRetries:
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
