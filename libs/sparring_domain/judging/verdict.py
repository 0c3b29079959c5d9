"""Pass or fail: checks, scores and outcomes in, a verdict out."""

from collections.abc import Container, Sequence
from enum import StrEnum, auto
from itertools import chain

from sparring.v1.conversation_pb2 import CheckResult, Verdict
from sparring.v1.suite_pb2 import Case, Judge
from sparring_domain.agents.shown_calls import UNSEEN_MARK
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote
from sparring_domain.judging.judge_prompt import statement_of
from sparring_domain.judging.metrics import Metric, overall_score
from sparring_domain.judging.reply import JudgeReply
from sparring_domain.stats import reaches

_POOR = 2
_LEFT_OUT = "The judge left expected outcomes undecided even when asked again"


class DecidedBy(StrEnum):
    CHECKS = auto()
    OUTCOMES = auto()
    THRESHOLD = auto()
    RECORDED = auto()


def recorded_verdict(score: float) -> Verdict:
    """The grade that came with a recording. Only 1 passes."""
    return Verdict(
        passed=score == 1, decided_by=DecidedBy.RECORDED, summary=f"The recorded score is {score!r}."
    )


def require_outcomes_seen(case: Case, reading: JudgeReply, why_unseen: str) -> None:
    """Raises CannotJudge for an outcome that the judge says only the unseen tool calls could decide."""
    for expected, outcome in zip(case.expected_outcomes, reading.outcomes, strict=True):
        if outcome and UNSEEN_MARK in outcome.justification:
            raise CannotJudge(f"the outcome {quote(statement_of(expected))} cannot be decided: {why_unseen}")


def checked_verdict(checks: Sequence[CheckResult]) -> Verdict:
    """The verdict of a suite that has no judge."""
    if not checks:
        raise CannotJudge("nothing decides this case; give it checks or expected_tool_calls, or add a judge")
    passed = sum(check.passed for check in checks)
    summary = f"{passed} of {len(checks)} {'check' if len(checks) == 1 else 'checks'} passed."
    return Verdict(passed=passed == len(checks), decided_by=DecidedBy.CHECKS, summary=summary, checks=checks)


def judged_verdict(
    judge: Judge,
    metrics: Sequence[Metric],
    case: Case,
    checks: Sequence[CheckResult],
    reading: JudgeReply,
    turns: Container[int],
) -> Verdict:
    """A failed check decides first, then the outcomes, then the threshold. `turns` are those that exist."""
    missing = reading.missing_outcomes
    if missing and judge.on_missing_outcomes != "threshold":
        raise CannotJudge(f"the judge left out {', '.join(missing)}, even when asked again")
    score = overall_score(metrics, [decision.score for decision in reading.metrics])
    verdict = Verdict(overall_score=score, summary=reading.summary, checks=checks)
    for metric, decision in zip(metrics, reading.metrics, strict=True):
        scored = verdict.metric_scores.add(
            metric=metric.name,
            score=decision.score,
            label=metric.label(decision.score),
            weight=metric.weight,
            justification=decision.justification,
            is_binary=metric.is_binary,
            tier=metric.tier,
        )
        if decision.score <= _POOR:
            scored.failure_code = decision.failure_code
        if decision.turns:
            scored.turns.extend(turn for turn in decision.turns if turn in turns)
        if metric.against:
            scored.sources.extend(chain(*metric.against))
    for expected, outcome in zip(case.expected_outcomes, reading.outcomes, strict=True):
        if outcome is not None:
            verdict.expected_outcome_results.add(
                statement=statement_of(expected),
                passed=bool(outcome.score),
                justification=outcome.justification,
                turns=[turn for turn in outcome.turns if turn in turns],
            )

    if not all(check.passed for check in checks):
        verdict.passed, verdict.decided_by = False, DecidedBy.CHECKS
    elif not all(result.passed for result in verdict.expected_outcome_results):
        verdict.passed, verdict.decided_by = False, DecidedBy.OUTCOMES
    elif reading.outcomes and not missing:
        verdict.passed, verdict.decided_by = True, DecidedBy.OUTCOMES
    else:
        verdict.passed, verdict.decided_by = reaches(score, judge.pass_threshold), DecidedBy.THRESHOLD
    if not any(it.justification.strip() for it in (*reading.metrics, *filter(None, reading.outcomes))):
        verdict.warnings.append("The judge gave no reason for any decision; try a stronger model.")
    if missing:
        fell_back = verdict.decided_by == DecidedBy.THRESHOLD
        verdict.warnings.append(f"{_LEFT_OUT}, so pass_threshold decided." if fell_back else f"{_LEFT_OUT}.")
    return verdict
