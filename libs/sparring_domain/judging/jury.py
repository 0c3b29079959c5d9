"""Asks several judges at once. A pass needs more than half of all judges, also of those who failed."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from statistics import median_low

from sparring.v1.conversation_pb2 import MetricScore, OutcomeResult, Usage, Verdict, Vote
from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judge_call import JudgeCall
from sparring_domain.judging.verdict import DecidedBy
from sparring_domain.reuse.calls import forgetting_on_error
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage

Ballot = Verdict | CannotJudge


async def ask_jury(
    judging: JudgingContext,
    jurors: Sequence[ModelSettings],
    ask_juror: Callable[[JudgeCall], Awaitable[Verdict]],
) -> Verdict:
    """Each has all the time that is left, and the slowest one's counts as spent. Raises CannotJudge."""
    usages = [Usage() for _ in jurors]
    stopwatches = [Stopwatch(judging.stopwatch.limit_seconds) for _ in jurors]

    async def ballot(juror: ModelSettings, stopwatch: Stopwatch, usage: Usage) -> Ballot:
        stopwatch.spent_seconds = judging.stopwatch.spent_seconds
        try:
            with forgetting_on_error():
                return await ask_juror(JudgeCall(judging.client, juror, stopwatch, usage))
        except CannotJudge as error:
            return error

    async with asyncio.TaskGroup() as group:
        ballots = [group.create_task(it) for it in map(ballot, jurors, stopwatches, usages)]
    judging.stopwatch.spent_seconds = max(stopwatch.spent_seconds for stopwatch in stopwatches)
    for usage in usages:
        add_usage(judging.usage, usage)
    verdict = jury_verdict([juror.model for juror in jurors], [it.result() for it in ballots])
    verdict.judge_token_usage.CopyFrom(judging.usage)
    for vote, usage in zip(verdict.votes, usages, strict=True):
        vote.usage.CopyFrom(usage)
    return verdict


def jury_verdict(models: Sequence[str], ballots: Sequence[Ballot]) -> Verdict:
    """`models` and `ballots` are by seat. Raises CannotJudge when the missing votes would decide."""
    given = [ballot for ballot in ballots if isinstance(ballot, Verdict)]
    absent = [(model, it) for model, it in zip(models, ballots, strict=True) if isinstance(it, CannotJudge)]
    for model, error in absent:
        # It would be absent from every verdict, and the jury would not be the one that was asked for.
        if error.is_setup:
            raise CannotJudge(f"the juror {model} cannot be asked: {error.message}", is_setup=True)
    seats, passes = len(ballots), sum(verdict.passed for verdict in given)
    passed = 2 * passes > seats
    has_failed_check = any(it.decided_by == DecidedBy.CHECKS for it in given)
    could_pass = 2 * (passes + len(absent)) > seats and not has_failed_check
    if not given or (could_pass and not passed):
        model, error = absent[0]
        raise CannotJudge(
            f"the jury has no majority, since {len(absent)} of its {seats} judges gave no verdict; "
            f"{model}: {error.message}"
        )

    speaker = next(verdict for verdict in given if verdict.passed == passed)
    verdict = Verdict(
        passed=passed,
        decided_by=speaker.decided_by,
        overall_score=median_low(it.overall_score for it in given),
        metric_scores=map(_middle_score, zip(*(it.metric_scores for it in given), strict=True)),
        expected_outcome_results=_outcomes(given),
        summary=f"{passes} of {seats} judges passed it. {speaker.summary}".strip(),
        checks=speaker.checks,
        raw_judge_output=speaker.raw_judge_output,
        judge_model=", ".join(it.judge_model for it in given),
        judge_provider=", ".join(dict.fromkeys(it.judge_provider for it in given)),
        judge_latency_ms=max(it.judge_latency_ms for it in given),
        warnings=dict.fromkeys(warning for it in given for warning in it.warnings),
        votes=map(_vote, range(seats), models, ballots),
    )
    verdict.warnings.extend(
        f"The juror {model} gave no verdict; its vote could not have changed the result."
        for model in dict(absent)
    )
    return verdict


def is_split(votes: Iterable[Vote]) -> bool:
    """Whether two jurors answered the same question differently."""
    answers = {(vote.node_id, vote.step, vote.passed) for vote in votes if vote.HasField("passed")}
    return len({answer[:2] for answer in answers}) < len(answers)


def _middle_score(scores: Sequence[MetricScore]) -> MetricScore:
    """One juror's own, so that its label and its reasons fit it."""
    middle = median_low(it.score for it in scores)
    return next(it for it in scores if it.score == middle)


def _outcomes(given: Sequence[Verdict]) -> Iterable[OutcomeResult]:
    # A statement may stand twice in a case, and a juror may have left any out.
    decisions: dict[tuple[str, int], list[OutcomeResult]] = {}
    for verdict in sorted(given, key=lambda it: -len(it.expected_outcome_results)):
        seen: list[str] = []
        for result in verdict.expected_outcome_results:
            decisions.setdefault((result.statement, seen.count(result.statement)), []).append(result)
            seen.append(result.statement)
    for results in decisions.values():
        holds = 2 * sum(result.passed for result in results) > len(results)
        yield next(result for result in results if result.passed == holds)


def _vote(seat: int, model: str, ballot: Ballot) -> Vote:
    if isinstance(ballot, CannotJudge):
        return Vote(seat=seat, model=model, error=ballot.message)
    return Vote(
        seat=seat,
        model=model,
        passed=ballot.passed,
        overall_score=ballot.overall_score,
        metric_scores=ballot.metric_scores,
        expected_outcome_results=ballot.expected_outcome_results,
        summary=ballot.summary,
        raw_judge_output=ballot.raw_judge_output,
    )
