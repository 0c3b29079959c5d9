"""A time budget that runs only while a call is out."""

import asyncio
from collections.abc import Awaitable
from time import perf_counter
from typing import TypeVar

from sparring_providers.models.errors import TimeIsUp

Result = TypeVar("Result")


class Stopwatch:
    """Counts time inside calls, never waits for a rate limit, a backoff or a queue. 0 or None: no limit."""

    __slots__ = ("last_ms", "limit_seconds", "spent_seconds")

    def __init__(self, limit_seconds: float | None) -> None:
        self.limit_seconds = limit_seconds or None
        self.spent_seconds = 0.0
        # How long the latest call took.
        self.last_ms = 0.0

    @property
    def left_seconds(self) -> float | None:
        return None if self.limit_seconds is None else self.limit_seconds - self.spent_seconds

    def charge(self, seconds: float) -> None:
        """Count a call that took this long."""
        self.spent_seconds += seconds
        self.last_ms = seconds * 1000

    async def time(self, call: Awaitable[Result]) -> Result:
        """Await `call`, and cancel it with TimeIsUp once the budget is spent."""
        left = self.left_seconds
        if left is not None and left <= 0:
            if asyncio.iscoroutine(call):
                call.close()
            raise self.time_is_up()
        deadline = asyncio.timeout(left)
        started = perf_counter()
        try:
            async with deadline:
                return await call
        except TimeoutError:
            if deadline.expired():
                raise self.time_is_up() from None
            raise
        finally:
            self.charge(perf_counter() - started)

    def refund_last(self) -> None:
        """Take back the latest call's time: being told to wait is part of the wait."""
        self.spent_seconds -= self.last_ms / 1000

    def time_is_up(self) -> TimeIsUp:
        return TimeIsUp(f"the time limit of {(self.limit_seconds or 0) * 1000:.0f} ms was reached")
