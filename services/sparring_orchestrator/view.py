"""A run as clients see it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress

from sparring.v1.events_pb2 import RunCompleted, RunRequested
from sparring.v1.run_pb2 import Aggregate, Progress, Run
from sparring_domain.gates import decide
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.baselines import baseline_id
from sparring_orchestrator.directory import Entry, ending_in
from sparring_orchestrator.erasures import erased_at, erasure_notice
from sparring_orchestrator.repeating import is_repeatable, why_only_local
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.state import RunState

_FOLLOW_SECONDS = 0.5
# Adding up takes time in proportion to the run, so a larger one is added up less often.
_CONVERSATIONS_A_SECOND = 20_000


def lease_name(owner: str) -> str:
    return f"owner/{owner}"


async def is_interrupted(runs: Runs, owner: str) -> bool:
    """Whether the command that owns a run or a search is gone. A server's have no owner."""
    return bool(owner) and not await runs.claims.is_taken(lease_name(owner))


async def describe(runs: Runs, entry: Entry) -> Run:
    requested = entry.requested.read_as(RunRequested)
    baseline = await baseline_id(runs.log, entry.requested.workspace, requested)
    is_foreign = entry.owner and not runs.log.owner
    is_out_of_reach = is_foreign and why_only_local(requested.config, calls_agent=True)
    run = Run(
        id=requested.run_id,
        name=requested.name,
        kind=requested.kind,
        test_kinds=requested.test_kinds,
        config=requested.config,
        source_run_id=requested.source_run_id,
        fork=requested.fork if requested.HasField("fork") else None,
        cell=requested.cell if requested.HasField("cell") else None,
        shrink_id=requested.shrink_id,
        reused_run_ids=requested.reused_run_ids,
        owner=entry.owner,
        status=entry.status,
        origin=requested.origin,
        baseline_run_id=requested.baseline_run_id,
        created_by=requested.created_by,
        is_baseline=baseline == requested.run_id,
        is_repeatable=is_repeatable(requested) and not is_out_of_reach,
        created_at=entry.requested.recorded_at,
    )
    if ending := ending_in(entry.last_milestone):
        run.status_reason = "" if isinstance(ending, RunCompleted) else ending.reason
        run.finished_at.CopyFrom(ending.finished_at)
        run.aggregate.CopyFrom(ending.aggregate)
        run.progress.CopyFrom(_progress_in(ending.aggregate, requested.conversation_count))
        if moment := await erased_at(runs.log, run.id):
            run.transcripts_erased_at.FromDatetime(moment)
            run.aggregate.warnings.insert(0, erasure_notice(moment))
    else:
        run.progress.CopyFrom(progress_of(await (await runs.open(run.id)).state()))
        if await is_interrupted(runs, entry.owner):
            run.status_reason = "interrupted"
    decide(run)
    return run


async def describe_with_aggregate(runs: Runs, entry: Entry) -> Run:
    """Also adds up a run that has not finished, which takes reading all of its results."""
    run = await describe(runs, entry)
    if run.kind.startswith("production"):
        run.committed_nano_usd = (await (await runs.open(run.id)).state()).committed_nano_usd
    if run.HasField("aggregate"):
        run.running_ms = await runs.directory.running_ms(run.id)
        return run
    ledger = await (await runs.open(run.id)).ledger()
    run.aggregate.CopyFrom(ledger.aggregate(run.status))
    # The ledger may have read further than the state, and the counts must fit the rates.
    run.progress.CopyFrom(_progress_in(run.aggregate, run.progress.total))
    decide(run)
    return run


async def follow(runs: Runs, entry: Entry) -> AsyncIterator[Run]:
    """The run with its figures each time it changes, until it has finished."""
    run, seen = await runs.open(entry.run_id), None
    while True:
        ended, version = run.ended, (await run.state()).version
        if seen != (seen := (version, await is_interrupted(runs, entry.owner))):
            view = await describe_with_aggregate(runs, await runs.directory.find(run.workspace, run.id))
            yield view
            if view.status != RunStatus.RUNNING:
                return
        pause = max(_FOLLOW_SECONDS, run.plan.size / _CONVERSATIONS_A_SECOND)
        with suppress(TimeoutError):
            await asyncio.wait_for(ended.wait(), pause)


def progress_of(state: RunState) -> Progress:
    return Progress(
        total=state.plan.size,
        passed=state.results[ResultStatus.PASSED],
        failed=state.results[ResultStatus.FAILED],
        errors=state.results[ResultStatus.ERROR],
        unjudged=state.results[ResultStatus.UNJUDGED],
        cost_nano_usd=state.cost_nano_usd,
    )


def _progress_in(aggregate: Aggregate, total: int) -> Progress:
    usages = (aggregate.total_agent_token_usage, aggregate.total_platform_token_usage)
    return Progress(
        total=total,
        passed=aggregate.passed_count,
        failed=aggregate.failed_count,
        errors=aggregate.error_count,
        unjudged=aggregate.unjudged_count,
        cost_nano_usd=sum(usage.cost_nano_usd for usage in usages),
    )
