"""When the next call to one provider may go out."""

import asyncio
from collections import deque
from time import monotonic

# The share of a refusal's wait that every other call waits too, by how many calls in a row were refused.
# A lone refusal among answers shows a provider that still serves; three in a row show one that does not.
_SHARED_WAIT = (0.03, 0.25, 1.0)
# A refusal this long after the last wait ended starts a new spell.
_FORGET_SECONDS = 60


class RateLimit:
    """Shared by all calls to a provider, so that its rate limit slows them all."""

    def __init__(self) -> None:
        self._calls_sent = 0
        self._refused_calls: deque[int] = deque(maxlen=64)
        self._closed_until = 0.0
        self._refusing_since: float | None = None
        self._last_wait_ends = 0.0

    async def admit(self, spacing: "Spacing | None" = None) -> int:
        """Wait for the provider to be open. Gives the call's number."""
        while True:
            while (wait := self._closed_until - monotonic()) > 0:
                await asyncio.sleep(wait)
            if spacing:
                await spacing.wait()
            if not spacing or self._closed_until <= monotonic():
                self._calls_sent += 1
                return self._calls_sent

    def answered(self) -> None:
        self._refusing_since = None

    def seconds_refusing(self) -> float:
        """Note a refusal. Gives how long the provider has answered with nothing else."""
        now = monotonic()
        if self._refusing_since is None or now > self._last_wait_ends + _FORGET_SECONDS:
            self._refusing_since = now
        self._last_wait_ends = max(self._last_wait_ends, now)
        return now - self._refusing_since

    def slow_down(self, call: int, wait_seconds: float) -> None:
        """The call with this number was told to wait."""
        self._refused_calls.append(call)
        first = last = call
        while first - 1 in self._refused_calls:
            first -= 1
        while last + 1 in self._refused_calls:
            last += 1
        now = monotonic()
        share = _SHARED_WAIT[min(last - first, len(_SHARED_WAIT) - 1)]
        self._closed_until = max(self._closed_until, now + wait_seconds * share)
        self._last_wait_ends = max(self._last_wait_ends, now + wait_seconds)


class Spacing:
    """Spreads calls evenly, to keep to `requests_per_minute`."""

    def __init__(self, requests_per_minute: float) -> None:
        self._interval = 60 / requests_per_minute
        self._next_at = 0.0
        self._queue = asyncio.Lock()

    async def wait(self) -> None:
        # A lock rather than booked times, so that a cancelled call gives its place back.
        async with self._queue:
            if (wait := self._next_at - monotonic()) > 0:
                await asyncio.sleep(wait)
            self._next_at = monotonic() + self._interval
