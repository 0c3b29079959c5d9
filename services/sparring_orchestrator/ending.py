"""The figures with which a run ends."""

from sparring.v1.run_pb2 import Aggregate, EarlyStopOutcome
from sparring_domain.stats import wilson_interval
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.early_stop import EarlyStop
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.state import RunState


async def final_aggregate(run: OpenRun, ended: RunState) -> Aggregate:
    """`ended` is the state with the run's ending applied, before the log has it."""
    aggregate = (await run.ledger()).aggregate(ended.status)
    if run.requested.kind == "replay" and run.requested.case_count == 1 and aggregate.HasField("pass_rate"):
        # Replays measure one case and stand for no others, so each counts, as in their shrink's interval.
        aggregate.pass_rate_interval[:] = wilson_interval(aggregate.pass_rate, aggregate.total_executions)
    if ended.talking or ended.judging:
        # Their calls in flight are abandoned. With no cost limit, so is the count of their earlier ones.
        aggregate.cost_is_partial = aggregate.HasField("total_estimated_cost_usd")
    if ended.early_stop:
        aggregate.early_stop.CopyFrom(_outcome(ended.early_stop, aggregate))
    if run.requested.HasField("comparison_options") and ended.status == RunStatus.COMPLETED:
        # Most runs have no baseline, and need not wait for this import.
        from sparring_orchestrator.comparing import compare_runs

        baseline = await run.runs.open(run.requested.baseline_run_id)
        comparison = await compare_runs(baseline, run, ended, run.requested.comparison_options)
        aggregate.baseline_gate.CopyFrom(comparison.gate)
    return aggregate


def _outcome(early_stop: EarlyStop, aggregate: Aggregate) -> EarlyStopOutcome:
    usages = (aggregate.total_agent_token_usage, aggregate.total_platform_token_usage)
    calls = sum(usage.priced_calls + usage.unpriced_calls for usage in usages)
    return EarlyStopOutcome(
        answer=early_stop.test.answer,
        seed=early_stop.seed,
        cases_tested=early_stop.test.cases,
        calls_made=calls,
        calls_saved=round(calls * aggregate.skipped_count / max(aggregate.total_executions, 1)),
    )
