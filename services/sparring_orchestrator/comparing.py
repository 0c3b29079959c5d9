"""Compares a run with a baseline, and plans a run that stops once that comparison is settled."""

import asyncio
import random
import secrets
from collections.abc import Sequence
from math import isnan, nan

from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
from sparring.v1.events_pb2 import EarlyStopPlan
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_domain.comparison import BadOption, RunDigest, compare, resolve_options
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.explaining.examples import with_examples
from sparring_orchestrator.explaining.findings import add_cause_ids, findings_of
from sparring_orchestrator.results import result_pages
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.state import RunState
from sparring_orchestrator.streams import case_names
from sparring_runtime.hosting.refusals import invalid


def checked_options(given: ComparisonOptions, field: str, *, early_stop: bool = False) -> ComparisonOptions:
    if early_stop and given.gate == "threshold":
        raise invalid(f"{field}.gate", "an early stop is decided by the significance gate")
    options = ComparisonOptions(gate="significance" if early_stop else "")
    options.MergeFrom(given)
    try:
        return resolve_options(options)
    except BadOption as error:
        raise invalid(f"{field}.{error.field}", error.cause) from None


async def compare_runs(
    baseline: OpenRun, candidate: OpenRun, state: RunState, options: ComparisonOptions
) -> Comparison:
    """`state` is the candidate's. The comparison made for a run's gate is reused for display."""
    baseline_state, settings = await baseline.state(), options.SerializeToString(deterministic=True)
    inputs = await _fingerprint(baseline, baseline_state), await _fingerprint(candidate, state), settings
    if candidate.last_comparison and candidate.last_comparison[0] == inputs:
        return candidate.last_comparison[1]
    before, after = await digest_of(baseline, baseline_state), await digest_of(candidate, state)
    tested = None
    is_own_baseline = baseline.id == state.requested.baseline_run_id
    if state.early_stop and state.status == RunStatus.COMPLETED and is_own_baseline:
        # A digest has its cases in suite order.
        cases = after.cases
        tested = {cases[index].name for index in state.plan.case_order[: state.early_stop.cases_seen]}
    comparison = await asyncio.to_thread(compare, before, after, options, stopped_after=tested)
    candidate.last_comparison = inputs, comparison
    return comparison


async def _fingerprint(run: OpenRun, state: RunState) -> object:
    """Changes whenever the run's digest can."""
    ledger, erased = await run.ledger(), await erased_at(run.log, run.id)
    return run.id, state.status, max(ledger.transcripts), max(ledger.results), erased


async def plan_early_stop(run_id: str, baseline: OpenRun, request: CreateRunRequest) -> EarlyStopPlan:
    """For a run whose cases have been snapshotted."""
    digest = await digest_of(baseline, await baseline.state(), with_causes=False)
    earlier = [digest.find(*case) for case in await case_names(baseline.log, run_id)]
    shares = [old.passes / old.tries if old and old.tries else nan for old in earlier]
    seed = request.seed if request.HasField("seed") else secrets.randbits(31)
    options = request.comparison_options
    return EarlyStopPlan(
        seed=seed,
        case_order=_draw_order(shares, seed),
        baseline_shares=shares,
        margin=options.margin / 100 if options.HasField("margin") else None,
    )


def _draw_order(shares: Sequence[float], seed: int) -> list[int]:
    """Cases that the baseline lacks cannot settle anything, so they come last."""
    paired = [index for index, share in enumerate(shares) if not isnan(share)]
    if not paired:
        raise invalid("early_stop", "the baseline has no result for any of these cases")
    random.Random(seed).shuffle(paired)
    return paired + [index for index, share in enumerate(shares) if isnan(share)]


async def digest_of(run: OpenRun, state: RunState, *, with_causes: bool = True) -> RunDigest:
    digest = RunDigest(
        Run(id=run.id, name=run.requested.name, status=state.status, config=run.requested.config)
    )
    digest.cell = run.requested.cell
    digest.is_erased = await erased_at(run.log, run.id) is not None
    if findings := await findings_of(run, state.status) if with_causes else None:
        first_examples = {cause_id: slots[:1] for cause_id, slots in findings.example_slots.items()}
        digest.causes = await with_examples(
            run, findings, findings.attribution.causes, first_examples, beside_passes=False
        )
    async for page in result_pages(run, state.status):
        if findings:
            add_cause_ids(findings, page)
        for result in page:
            digest.add(result)
    return digest
