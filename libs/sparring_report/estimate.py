"""A dry run's estimate, as text."""

from collections.abc import Iterator

from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring_domain.estimate import ROLES
from sparring_domain.wording import counted, dollars
from sparring_report.objects import optional


def estimate_lines(estimate: RunEstimate) -> Iterator[str]:
    yield f"{counted(estimate.cases, 'case')}, {counted(estimate.conversations, 'conversation')}. Estimated:"
    for role in ROLES:
        if (share := getattr(estimate, role)).calls:
            yield _row(role, share.calls, optional(share, "cost_usd"))
    total = _row("total", estimate.calls, optional(estimate, "estimated_cost_usd"))
    yield total + " and more" * estimate.cost_is_partial
    if estimate.open_ended:
        yield f"{estimate.open_ended:,} with no max_turns are taken as {estimate.assumed_rounds} rounds long."
    yield "Lengths of replies are assumed. Nothing was called."


def _row(label: str, calls: int, cost: float | None) -> str:
    return f"  {label:<6}{calls:>10,} calls   {'cost unknown' if cost is None else dollars(cost)}"
