"""Steps that a store may refuse for a while, and that the work at hand can do without."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from sparring_runtime.events.cancelling import cancel_all

logger = logging.getLogger("sparring.events")

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 30.0


class Chores:
    def __init__(self, refusals: tuple[type[BaseException], ...]) -> None:
        self._refusals = refusals
        self._under_way: set[str] = set()
        self._retries: set[asyncio.Task[None]] = set()

    async def see_to(self, aim: str, attempt: Callable[[], Awaitable[object]]) -> None:
        """Tries now and, if refused, in the background until it works. One chore for each `aim`."""
        if aim in self._under_way:
            return
        self._under_way.add(aim)
        retry = None
        try:
            await attempt()
        except self._refusals as error:
            logger.warning("Cannot %s yet (%s); trying again meanwhile", aim, error)
            retry = asyncio.create_task(self._retry(aim, attempt))
            self._retries.add(retry)
            retry.add_done_callback(self._retries.discard)
        finally:
            if not retry:
                self._under_way.remove(aim)

    async def close(self) -> None:
        await cancel_all(self._retries)

    async def _retry(self, aim: str, attempt: Callable[[], Awaitable[object]]) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while aim in self._under_way:
            await asyncio.sleep(pause)
            try:
                await attempt()
            except self._refusals:
                pause = min(pause * 2, _LONGEST_PAUSE_SECONDS)
            else:
                self._under_way.remove(aim)
        logger.warning("Managed to %s", aim)
