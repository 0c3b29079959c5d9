"""A dry run's estimate, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from sparring.v1.estimate_service_pb2 import RoleEstimate, RunEstimate
from sparring_domain.estimate import ROLES
from sparring_domain.wording import counted, dollars


def estimate_lines(estimate: RunEstimate) -> Iterator[str]:
    yield f"{counted(estimate.cases, 'case')}, {counted(estimate.conversations, 'conversation')}. Estimated:"
    for role in ROLES:
        if (share := getattr(estimate, role)).calls:
            yield _row(role, share.calls, _role_cost(share))
    yield _row("total", estimate.calls, _total_cost(estimate)) + " and more" * estimate.cost_is_partial
    if estimate.open_ended:
        yield f"{estimate.open_ended:,} with no max_turns are taken as {estimate.assumed_rounds} rounds long."
    yield "Lengths of replies are assumed. Nothing was called."


def estimate_object(estimate: RunEstimate) -> dict[str, Any]:
    return {
        "cases": estimate.cases,
        "conversations": estimate.conversations,
        "open_ended": estimate.open_ended,
        **{role: _role_object(getattr(estimate, role)) for role in ROLES},
        "calls": estimate.calls,
        "estimated_cost_usd": _total_cost(estimate),
        "cost_is_partial": estimate.cost_is_partial,
    }


def _role_object(share: RoleEstimate) -> dict[str, Any]:
    return {
        "calls": share.calls,
        "prompt_tokens": share.prompt_tokens,
        "completion_tokens": share.completion_tokens,
        "cost_usd": _role_cost(share),
    }


def _row(label: str, calls: int, cost: float | None) -> str:
    return f"  {label:<6}{calls:>10,} calls   {'cost unknown' if cost is None else dollars(cost)}"


def _role_cost(share: RoleEstimate) -> float | None:
    return share.cost_usd if share.HasField("cost_usd") else None


def _total_cost(estimate: RunEstimate) -> float | None:
    return estimate.estimated_cost_usd if estimate.HasField("estimated_cost_usd") else None
