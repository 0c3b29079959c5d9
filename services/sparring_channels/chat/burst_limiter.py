"""Lets a few waiting tasks continue on each pass of the event loop."""

import asyncio
from collections import deque


class BurstLimiter:
    """The event loop takes a burst's tasks a step at a time, so all of them finish as late as the last.

    This lets a few go on in each turn of the loop, and never leaves the loop idle.
    """

    def __init__(self, at_a_time: int) -> None:
        self._at_a_time = at_a_time
        self._waiting: deque[asyncio.Future[None]] = deque()

    async def enter(self) -> None:
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_soon(self._release)
        self._waiting.append(waiter := loop.create_future())
        await waiter

    def _release(self) -> None:
        for _ in range(min(self._at_a_time, len(self._waiting))):
            if not (waiter := self._waiting.popleft()).done():
                waiter.set_result(None)
        if self._waiting:
            asyncio.get_running_loop().call_soon(self._release)
