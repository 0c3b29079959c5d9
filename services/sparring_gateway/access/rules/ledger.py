"""How many runs a workspace has used in one month."""

from collections import Counter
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


def reserve(ledger: Ledger, plan: Plan, unit: str, actor: str) -> QuotaReserved:
    limit = plan.limits.get(RUNS)
    if limit is not None and ledger.used >= limit and unit not in ledger.holds:
        raise exhausted(f"the plan {plan.name} allows {limit} runs a month, and they are used up")
    return QuotaReserved(unit=unit, actor=actor)


def resets_at(now: datetime) -> datetime:
    return months_after(now.replace(day=1, hour=0, minute=0, second=0, microsecond=0), 1)
