"""Plans, which one a workspace is on, and how many of its runs it has used."""

import calendar
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sparring.v1.access_events_pb2 import PlanCancelled, PlanSubscribed, QuotaReserved, QuotaReturned
from sparring.v1.access_pb2 import BILLING_PERIOD_ANNUAL, BILLING_PERIOD_MONTHLY, BillingPeriod
from sparring_gateway.access.rules.state import Change, Person, Subscription, Workspace
from sparring_runtime.hosting.features import RED_TEAMING
from sparring_runtime.hosting.refusals import denied, exhausted, invalid, not_now

WORKSPACES, SCENARIOS, RUNS = QUOTAS = ("workspaces", "scenarios", "runs")
FEATURES = (RED_TEAMING,)
_MONTHS = {BILLING_PERIOD_MONTHLY: 1, BILLING_PERIOD_ANNUAL: 12}


@dataclass(frozen=True)
class Plan:
    id: str
    name: str
    # A quota that is absent has no limit.
    limits: Mapping[str, int]
    features: frozenset[str]


@dataclass(frozen=True)
class Plans:
    by_id: Mapping[str, Plan]
    default_id: str
    offered: frozenset[str]

    def of(self, workspace: Workspace | None, now: datetime) -> Plan:
        subscription = workspace and subscription_in_force(workspace, now)
        if not subscription:
            return self.by_id[self.default_id]
        # A plan that the operator has since deleted must not turn into a default with no limits.
        return self.by_id.get(subscription.plan_id, self.by_id["free"])

    def workspace_limit(self, owned: list[Workspace | None], now: datetime) -> int | None:
        """The most generous plan among a person's workspaces counts. None stands for a new workspace."""
        limits = [self.of(it, now).limits.get(WORKSPACES) for it in owned or [None]]
        return None if None in limits else max(it or 0 for it in limits)

    def check_workspace_limit(self, person: Person, workspace: Workspace | None, now: datetime) -> None:
        owned: list[Workspace | None] = [*person.owned]
        limit = self.workspace_limit([*owned, workspace] if workspace else owned, now)
        if limit is not None and len(owned) >= limit:
            raise exhausted(f"the plan lets one person own {limit} workspaces, and that many are owned")


def subscription_in_force(workspace: Workspace, now: datetime) -> Subscription | None:
    subscription = workspace.subscription
    if subscription is None:
        return None
    ends_at = workspace.subscription_ends_at
    if not subscription.renews:
        ends_at = period_end(subscription, subscription.started_at)
    return subscription if ends_at is None or now < ends_at else None


def period_end(subscription: Subscription, now: datetime) -> datetime:
    """Counted from the start each time, so that the 31st comes back after a short month."""
    start, step = subscription.started_at, _MONTHS[subscription.period]
    months = max(((now.year - start.year) * 12 + now.month - start.month) // step, 1) * step
    end = months_after(start, months)
    return end if now < end else months_after(start, months + step)


def months_after(moment: datetime, months: int) -> datetime:
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    day = min(moment.day, calendar.monthrange(year, month + 1)[1])
    return moment.replace(year=year, month=month + 1, day=day)


def choose(
    plans: Plans, plan_id: str, period: BillingPeriod, workspace: Workspace, now: datetime
) -> list[Change]:
    _check(plans, plan_id, period)
    if plan_id not in plans.offered:
        raise denied(f'the plan "{plan_id}" is not on offer; ask the operator of this server for it')
    current = subscription_in_force(workspace, now)
    renews = current and current.renews and not workspace.subscription_ends_at
    if current and renews and (current.plan_id, current.period) == (plan_id, period):
        return []
    return [PlanSubscribed(plan_id=plan_id, period=period, renews=True)]


def grant(plans: Plans, plan_id: str, period: BillingPeriod, *, renews: bool) -> list[Change]:
    _check(plans, plan_id, period)
    return [PlanSubscribed(plan_id=plan_id, period=period, granted=True, renews=renews)]


def cancel(workspace: Workspace, now: datetime) -> list[Change]:
    current = subscription_in_force(workspace, now)
    if current is None:
        raise not_now("the workspace has no subscription")
    if current.is_granted:
        # The default plan may be the more generous one.
        raise denied("the operator of this server granted the plan, so an owner cannot cancel it")
    return [] if workspace.subscription_ends_at else [PlanCancelled(ends_at=period_end(current, now))]


def _check(plans: Plans, plan_id: str, period: BillingPeriod) -> None:
    if plan_id not in plans.by_id:
        raise invalid("plan_id", f"must be one of {', '.join(plans.by_id)}")
    if period not in _MONTHS:
        raise invalid("period", "must be BILLING_PERIOD_MONTHLY or BILLING_PERIOD_ANNUAL")


@dataclass
class Ledger:
    """The runs of one workspace in one month."""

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
