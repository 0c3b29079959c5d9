"""Makes runs: from a suite or the catalogue, or from an earlier run."""

import math
from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Any

from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.kinds import copy_kind_fields, kind_of_config, kinds_in
from sparring_domain.suite.suite_checks import add_suite_checks
from sparring_orchestrator.baselines import find_baseline, refuse_comparing, usable_baseline_id
from sparring_orchestrator.preflight import (
    refuse_cases_on_server,
    refuse_checks_on_server,
    refuse_config_on_server,
    refuse_unpriced_models,
)
from sparring_orchestrator.rejudge import copy_conversations, pairing_key
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.snapshot import Snapshot
from sparring_runtime.descriptors import set_paths
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now


def cost_limit(request: Any) -> float | None:
    """Of any request that has `max_cost_usd`."""
    if not request.HasField("max_cost_usd"):
        return None
    if not (math.isfinite(request.max_cost_usd) and request.max_cost_usd >= 1e-9):
        raise invalid("max_cost_usd", "must be a positive amount")
    return float(request.max_cost_usd)


async def prepare_run(host: Host, runs: Runs, caller: Caller, request: CreateRunRequest) -> Snapshot:
    """The run, checked and ready to `commit`."""
    source = await runs.find(caller.workspace, request.source_run_id) if request.source_run_id else None
    limit = cost_limit(request)
    for kind in kinds_in(request):
        kind.check_request(request)
    run_kind = "rejudged" if source else "simulated"
    parts = read_suite(host, caller, _selection(request), run_kind)
    head = await anext(parts)
    if source:
        kind_of_config(source.requested.config).prepare_rejudging(head, source.requested)
    await refuse_config_on_server(host, caller, head.config, calls_agent=source is None)
    if source:
        _use_recorded_speakers(head.config, source.requested.config)
    elif not head.config.agent.WhichOneof("kind"):
        raise invalid("config.agent", "needs an endpoint, a model or a Python function")
    snapshot = Snapshot(
        runs.log,
        caller,
        run_kind,
        request.name or head.name or (source.requested.name if source else ""),
        head.config,
        origin=source.requested.origin if source else head.origin,
        source_run_id=source.id if source else "",
        suite_id=request.suite_id,
        max_cost_usd=limit,
        selection=_without_overrides(_selection(request)),
    )
    copy_kind_fields(request, snapshot.requested)
    if request.HasField("cell"):
        snapshot.requested.cell.CopyFrom(request.cell)
        snapshot.requested.cell.ClearField("matrix_id")
    replacements = {}
    async for part in parts:
        add_suite_checks(part.cases, head.config)
        if source:
            refuse_checks_on_server(host, part.cases)
            replacements.update({pairing_key(case): case for case in part.cases})
        else:
            await refuse_cases_on_server(host, caller, part.cases)
            await snapshot.add_cases(part.cases)
    if source:
        await copy_conversations(source, replacements, snapshot)
    if limit is not None:
        await refuse_unpriced_models(host, runs.log, snapshot.requested)
    if request.reuse_run_id:
        from sparring_orchestrator.reusing import plan_reuse

        await plan_reuse(runs, request, snapshot)
    await _add_baseline(runs, request, snapshot)
    return snapshot


async def _add_baseline(runs: Runs, request: CreateRunRequest, snapshot: Snapshot) -> None:
    name, requested = request.baseline_run_id, snapshot.requested
    is_gated = name not in ("", "none")
    if name == "auto" or not (name or request.source_run_id):
        name = await usable_baseline_id(runs, snapshot.workspace, requested)
    if is_gated and name:
        await _add_gate(runs, name, request, snapshot)
    elif request.early_stop or (request.HasField("comparison_options") and not is_gated):
        raise invalid("baseline_run_id", "is needed for a comparison or an early stop")
    elif name != "none":
        requested.baseline_run_id = name


async def _add_gate(runs: Runs, name: str, request: CreateRunRequest, snapshot: Snapshot) -> None:
    from sparring_orchestrator.comparing import checked_options, plan_early_stop

    requested = snapshot.requested
    options = checked_options(request.comparison_options, "comparison_options", early_stop=request.early_stop)
    baseline = await find_baseline(runs, snapshot.workspace, name, requested)
    refuse_comparing(requested)
    refuse_comparing(baseline.requested)
    if not (await baseline.state()).is_finished:
        raise not_now(f"the baseline, run {baseline.id}, has not finished")
    requested.baseline_run_id = baseline.id
    requested.comparison_options.CopyFrom(options)
    if request.early_stop:
        if request.source_run_id:
            raise invalid("early_stop", "is not for judging a run again")
        snapshot.planned.early_stop.CopyFrom(await plan_early_stop(requested.run_id, baseline, request))


def read_suite(
    host: Host, caller: Caller, request: ReadSuiteRequest, run_kind: str = ""
) -> AsyncIterator[ReadSuiteResponse]:
    """Its config, and then its cases in parts, as a run of that kind needs them."""
    suites = SuiteServiceStub(host.channel("resource"))
    return aiter(suites.ReadSuite(request, metadata=replace(caller, run_kind=run_kind).metadata))


def _use_recorded_speakers(config: RunConfig, spoke: RunConfig) -> None:
    """The judge is told of the agent that really spoke. The suite's fills in what a recording lacks."""
    prompt, tools = config.agent.system_prompt, list(config.agent.tools)
    is_vouched_for = config.agent.reports_tool_calls
    config.agent.CopyFrom(spoke.agent)
    config.agent.reports_tool_calls |= is_vouched_for
    config.agent.system_prompt = spoke.agent.system_prompt or prompt
    if not spoke.agent.tools:
        config.agent.tools.extend(tools)
    config.user_simulator.CopyFrom(spoke.user_simulator)


def _without_overrides(selection: ReadSuiteRequest) -> ReadSuiteRequest:
    """They may hold keys. The snapshot has their values, so only those of the agent need to be named."""
    asked = selection.override_mask.paths or set_paths(selection.overrides)
    paths = [it for it in asked if it.partition(".")[0] in ("agent", "*")]
    selection.ClearField("overrides")
    selection.override_mask.paths[:] = [path.replace("*", "agent") for path in paths]
    return selection


def _selection(request: CreateRunRequest) -> ReadSuiteRequest:
    selection = ReadSuiteRequest(
        suite_id=request.suite_id,
        agent_id=request.agent_id,
        agent_version=request.agent_version,
        set_id=request.set_id,
        config_id=request.config_id,
        case_ids=request.case_ids,
        overrides=request.overrides if request.HasField("overrides") else None,
        override_mask=request.override_mask if request.HasField("override_mask") else None,
    )
    copy_kind_fields(request, selection)
    return selection
