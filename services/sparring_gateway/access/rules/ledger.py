"""How many runs a workspace has used in one month."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sparring.v1.access_events_pb2 import QuotaReserved, QuotaReturned
from sparring_gateway.access.rules.plans import RUNS, Plan, months_after
from sparring_runtime.hosting.refusals import exhausted


@dataclass
class Ledger:
    version: int = 0
    # How many calls hold each unit. It is used until the last gives it back, so a repeat that fails
    # cannot refund the call that succeeded.
    holds: Counter[str] = field(default_factory=Counter)

    @property
    def used(self) -> int:
        return len(self.holds)

    def apply(self, event: QuotaReserved | QuotaReturned) -> None:
        self.version += 1
        self.holds[event.unit] += 1 if isinstance(event, QuotaReserved) else -1
        if self.holds[event.unit] <= 0:
            del self.holds[event.unit]


def reserve(ledger: Ledger, plan: Plan, units: Sequence[str], actor: str) -> list[QuotaReserved]:
    limit, needed = plan.limits.get(RUNS), sum(it not in ledger.holds for it in units)
    if limit is not None and needed > (left := max(limit - ledger.used, 0)):
        lack = f"this needs {needed} with only {left} left" if left else "they are used up"
        raise exhausted(f"the plan {plan.name} allows {limit} runs a month, and {lack}")
    return [QuotaReserved(unit=it, actor=actor) for it in units]


def resets_at(now: datetime) -> datetime:
    return months_after(now.replace(day=1, hour=0, minute=0, second=0, microsecond=0), 1)
