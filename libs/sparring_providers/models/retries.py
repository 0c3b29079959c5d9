"""Which failed attempts are made again, and after how long."""

import asyncio
import random
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from sparring_providers.models.attempt_errors import AttemptError, Kind
from sparring_providers.models.rate_limits import RateLimit, Spacing
from sparring_providers.models.stopwatch import Stopwatch

Result = TypeVar("Result")

# How often each kind is tried again. Rate limits are bounded by time instead.
MODEL_RETRIES = {Kind.UNREACHABLE: 3, Kind.DROPPED: 5, Kind.UNAVAILABLE: 5, Kind.CRASHED: 4}
# An agent's HTTP 500 is its crash, which is a finding.
AGENT_RETRIES = {Kind.UNREACHABLE: 3, Kind.DROPPED: 5, Kind.UNAVAILABLE: 4}
# A live tool has effects, so it is called again only when it cannot have run.
WEBHOOK_RETRIES = {Kind.UNREACHABLE: 3}


@dataclass(frozen=True)
class RetryPolicy:
    """All in seconds."""

    first_backoff: float = 0.2
    longest_backoff: float = 20
    # For a provider that answers nothing but 429. Two of the usual one-minute windows.
    provider_refusing: float = 120
    # For one call that keeps being refused while others get through.
    call_refused: float = 600

    def backoff(self, earlier_retries: int) -> float:
        ceiling = min(self.first_backoff * 2.0 ** min(earlier_retries, 30), self.longest_backoff)
        return ceiling * random.uniform(0.5, 1)


async def with_retries(
    attempt: Callable[[], Awaitable[Result]],
    stopwatch: Stopwatch,
    retries: dict[Kind, int],
    retry_policy: RetryPolicy,
    rate_limit: RateLimit,
    spacing: Spacing | None = None,
) -> Result:
    """Only the attempts run on the stopwatch, whose `last_ms` is then the latency of the one that worked."""
    failures = refusals = 0
    waited = 0.0
    while True:
        call = await rate_limit.admit(spacing)
        try:
            result = await stopwatch.time(attempt())
        except AttemptError as error:
            asked = error.retry_after or 0
            if error.kind is Kind.THROTTLED:
                stopwatch.refund_last()
                wait = max(asked * random.uniform(1, 1.1), retry_policy.backoff(refusals))
                refusals += 1
                waited += wait
                hopeless = rate_limit.seconds_refusing() + asked > retry_policy.provider_refusing
                if hopeless or waited > retry_policy.call_refused:
                    advice = "for longer than a run waits; lower concurrency or set requests_per_minute"
                    raise AttemptError(f"{error.message} {advice}", is_setup=hopeless, status=429) from None
                rate_limit.slow_down(call, asked or wait)
            elif failures < retries.get(error.kind, 0) and asked <= retry_policy.provider_refusing:
                wait = max(asked, retry_policy.backoff(failures))
                failures += 1
            else:
                raise
            await asyncio.sleep(wait)
        else:
            rate_limit.answered()
            return result
