"""Why a conversation failed, and where."""

from collections.abc import Sequence
from typing import NamedTuple

from sparring.v1.conversation_pb2 import CheckResult, Turn, Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.environments.state_difference import difference_text
from sparring_domain.statuses import ReviewStatus
from sparring_domain.weak_metrics import weak_metrics
from sparring_domain.wording import counted, figure

_WEAKEST_METRICS = 3
_MOST_DIFFERENCES = 10


class Reason(NamedTuple):
    headline: str
    detail: str = ""
    turns: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"{self.headline}: {self.detail}" if self.detail else self.headline


def reasons_for(verdict: Verdict, pass_threshold: float) -> list[Reason]:
    """What failed a verdict, the deciding reason first. There is always at least one."""
    failed = (check for check in verdict.checks if not check.passed)
    checks = [Reason(f"check {it.type}", *part) for it in failed for part in parts_of(it, _MOST_DIFFERENCES)]
    outcomes = [
        Reason(f'outcome "{outcome.statement}" not met', outcome.justification, tuple(outcome.turns))
        for outcome in verdict.expected_outcome_results
        if not outcome.passed
    ]
    tool_calls = _tool_calls(verdict)
    review = verdict.review
    decided_by = review.judge_decided_by or verdict.decided_by
    if review.status == ReviewStatus.OVERRIDDEN:
        found = [Reason("failed in review", review.note or "a reviewer overrode the judge's pass")]
    elif decided_by == "checks":
        found = checks + tool_calls + outcomes
    elif decided_by == "threshold":
        found = _low_score(verdict, pass_threshold) + outcomes + tool_calls
    elif decided_by == "evaluator":
        mark = verdict.benchmark.pass_mark
        found = [Reason(f"scored {verdict.benchmark.score:.3g}, below {mark:g}", verdict.summary)]
    elif decided_by == "recorded":
        found = [Reason("recorded as a failure", verdict.summary)]
    else:
        found = outcomes + tool_calls
    return found or [Reason(f"failed by its {verdict.decided_by or 'verdict'}", verdict.summary)]


def parts_of(check: CheckResult, most: int | None = None) -> list[tuple[str, tuple[int, ...]]]:
    """What a check found, with its turns. Each difference of a state check is a part of its own."""
    parts: list[tuple[str, tuple[int, ...]]] = [
        (difference_text(it), (it.changed_by.turn,) if it.HasField("changed_by") else ())
        for it in check.differences[:most]
    ]
    if parts and (more := len(check.differences) + check.more_differences - len(parts)):
        parts.append((f"and {counted(more, 'more difference')}", ()))
    return parts or [(check.detail, tuple(check.turns))]


def turns_behind(reason: Reason, result: Result) -> list[Turn]:
    """The turns that a reason points at. A judge may name a turn that doesn't exist."""
    return [turn for turn in result.transcript if turn.index in reason.turns]


def faulted_turns(verdict: Verdict) -> set[int]:
    """The indexes of the turns that a failed check or outcome points at."""
    checks = [*verdict.checks, verdict.tool_call_comparison]
    return {index for check in checks if not check.passed for index in check.turns} | {
        index for outcome in verdict.expected_outcome_results if not outcome.passed for index in outcome.turns
    }


def last_reply(transcript: Sequence[Turn]) -> Turn | None:
    return next((turn for turn in reversed(transcript) if turn.role == "assistant"), None)


def _tool_calls(verdict: Verdict) -> list[Reason]:
    comparison = verdict.tool_call_comparison
    if comparison.passed or not verdict.HasField("tool_call_comparison"):
        return []
    if any(not check.passed and check.detail == comparison.detail for check in verdict.checks):
        return []
    return [Reason("tool calls", comparison.detail, tuple(comparison.turns))]


def _low_score(verdict: Verdict, pass_threshold: float) -> list[Reason]:
    score = figure(verdict.overall_score, beside=pass_threshold)
    reasons = [Reason(f"scored {score}, below the threshold of {pass_threshold:g}")]
    for it in weak_metrics(verdict, pass_threshold)[:_WEAKEST_METRICS]:
        code = f" ({it.failure_code})" if it.failure_code else ""
        reasons.append(Reason(f"{it.metric} {it.score}/5{code}", it.justification, tuple(it.turns)))
    return reasons
