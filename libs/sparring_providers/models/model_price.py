"""What a model's tokens cost, as plain numbers. Pure."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sparring.v1.conversation_pb2 import Usage

# Steps of (prompt tokens, dollars for a million tokens). The last step that the prompt exceeds applies.
Steps = list[tuple[int, float]]
# What a cache write that is kept for an hour costs, in input tokens, at every provider that offers one.
_HOUR_WRITE_FACTOR = 2


@dataclass(frozen=True)
class Rates:
    input: Steps
    output: Steps
    cached_input: Steps
    cache_write: Steps
    reasoning: Steps
    usd_per_call: float = 0
    # When they apply, in UTC and ISO form; "" means always.
    from_date: str = ""
    from_time: str = ""
    until_time: str = ""

    def nano_usd(self, usage: Usage) -> int:
        prompt, cached, reasoning = usage.prompt_tokens, usage.cached_tokens, usage.reasoning_tokens
        written = usage.cache_write_tokens
        micro_usd = (prompt - cached - written) * _rate(self.input, prompt)
        micro_usd += (usage.completion_tokens - reasoning) * _rate(self.output, prompt)
        if cached:
            micro_usd += cached * _rate(self.cached_input or self.input, prompt)
        if written:
            for_an_hour = usage.cache_write_1h_tokens
            micro_usd += (written - for_an_hour) * _rate(self.cache_write or self.input, prompt)
            micro_usd += for_an_hour * _HOUR_WRITE_FACTOR * _rate(self.input, prompt)
        if reasoning:
            micro_usd += reasoning * _rate(self.reasoning or self.output, prompt)
        return round(micro_usd * 1e3 + self.usd_per_call * 1e9)

    def apply_at(self, moment: datetime) -> bool:
        if not self.from_time:
            return moment.date().isoformat() >= self.from_date
        time = moment.time().isoformat()
        if self.from_time <= self.until_time:
            return self.from_time <= time < self.until_time
        return time >= self.from_time or time < self.until_time


@dataclass(frozen=True)
class ModelPrice:
    """The last rates that apply are used. With none, the price is unknown."""

    periods: tuple[Rates, ...] = ()

    def nano_usd(self, usage: Usage, moment: datetime | None = None) -> int | None:
        periods = self.periods
        if len(periods) < 2:
            return periods[0].nano_usd(usage) if periods else None
        moment = moment or datetime.now(UTC)
        rates = next((rates for rates in reversed(periods) if rates.apply_at(moment)), periods[0])
        return rates.nano_usd(usage)

    def charge(self, usage: Usage) -> Usage:
        """Price one call's usage in place. A call that reported no tokens is unpriced, not free."""
        cost = self.nano_usd(usage) if usage.prompt_tokens or usage.completion_tokens else None
        if cost is None:
            usage.unpriced_calls = 1
        else:
            usage.priced_calls, usage.cost_nano_usd = 1, cost
        return usage


def _rate(steps: Steps, prompt_tokens: int) -> float:
    for start, price in reversed(steps):
        if prompt_tokens > start:
            return price
    return 0
