"""Calls every judge of a jury concurrently."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judge_call import JudgeCall
from sparring_domain.judging.jury import Ballot, jury_verdict
from sparring_domain.reuse.calls import forgetting_on_error
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage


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
