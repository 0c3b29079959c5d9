"""Reads a plan's cells from the catalogue, to estimate them or to check them before any is paid for."""

from collections.abc import AsyncIterator

from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.matrix_pb2 import MatrixRequested
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
from sparring_domain.kinds import kind_of_case
from sparring_domain.suite.suite_checks import add_suite_checks
from sparring_orchestrator import preflight
from sparring_orchestrator.estimate_api import estimate
from sparring_orchestrator.matrices import variants
from sparring_orchestrator.run_creation import cost_limit, read_suite
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid


async def estimate_plan(host: Host, caller: Caller, plan: api.MatrixPlan) -> api.MatrixEstimate:
    variants.cell_count(plan)
    # An estimate needs no key, and may not store one.
    for model in (*plan.models, plan.judge_model, plan.user_model):
        if model.api_key:
            model.ClearField("api_key")
    answer = api.MatrixEstimate()
    total, lacks_prices = answer.total, False
    for cell, selection in variants.variants_of(plan, await _heads(host, caller, plan, "")):
        own = await estimate(_read(host, caller, selection, ""))
        answer.cells.append(cell)
        total.cases, total.assumed_rounds = max(total.cases, own.cases), own.assumed_rounds
        for field in ("conversations", "open_ended", "calls"):
            setattr(total, field, getattr(total, field) + getattr(own, field))
        if own.HasField("estimated_cost_usd"):
            total.estimated_cost_usd += own.estimated_cost_usd
        lacks_prices |= own.cost_is_partial or not own.HasField("estimated_cost_usd")
    total.cost_is_partial = lacks_prices and total.HasField("estimated_cost_usd")
    return answer


async def checked_plan(host: Host, caller: Caller, request: api.StartMatrixRequest) -> MatrixRequested:
    plan, limit = request.plan, cost_limit(request)
    if (count := variants.cell_count(plan)) < 2:
        raise invalid("plan", "varies nothing; add a second agent, model, language or manner")
    if request.run_count != count:
        raise invalid("run_count", f"is {request.run_count}, and the plan has {count} cells")
    heads = await _heads(host, caller, plan, "simulated")
    requested = MatrixRequested(name=heads[0].name, max_cost_usd=limit)
    for cell, selection in variants.variants_of(plan, heads):
        await _check(host, caller, selection, is_limited=limit is not None)
        requested.cells.add(cell=cell)
        requested.selections.append(selection)
    return requested


async def _heads(host: Host, caller: Caller, plan: api.MatrixPlan, run_kind: str) -> list[ReadSuiteResponse]:
    return [await anext(_read(host, caller, variants.selection_of(plan, it), run_kind)) for it in plan.agents]


async def _check(host: Host, caller: Caller, selection: ReadSuiteRequest, *, is_limited: bool) -> None:
    """Also takes the written keys out of `selection`."""
    parts = _read(host, caller, selection, "simulated")
    config = (await anext(parts)).config
    variants.take_stored_models(selection, config)
    await preflight.refuse_config_on_server(host, caller, config, calls_agent=True)
    unpriced = await preflight.find_unpriced(host, config) if is_limited else {}
    async for part in parts:
        add_suite_checks(part.cases, config)
        await preflight.refuse_cases_on_server(host, caller, part.cases)
        for case in part.cases:
            refuse_withheld(caller, kind_of_case(case).feature)
            preflight.refuse_unapplied_mocks(config, case)
            preflight.refuse_cut_script(config, case)
        preflight.refuse_unpriced_calls(unpriced, config, part.cases)


def _read(
    host: Host, caller: Caller, selection: ReadSuiteRequest, run_kind: str
) -> AsyncIterator[ReadSuiteResponse]:
    request = ReadSuiteRequest(skip_retrieval=True)
    request.MergeFrom(selection)
    return read_suite(host, caller, request, run_kind)


def run_request(selection: ReadSuiteRequest) -> CreateRunRequest:
    """Cells are compared with each other, and with no baseline."""
    fields = {field.name: value for field, value in selection.ListFields()}
    return CreateRunRequest(baseline_run_id="none", **fields)
