"""The parts of ReadSuite and SaveSuite that a local run does not need, and so does not import."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.events_pb2 import CasesAdded
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse, SaveSuiteRequest
from sparring_domain.kinds import kinds_in
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_resource.admission import check_name
from sparring_resource.catalogue import Catalogue
from sparring_resource.kinds.scenario import SCENARIO, refuse_broken_graphs
from sparring_resource.suites.composing import compose, compose_for_judging, resolve_config
from sparring_resource.suites.validation import (
    checked_cases,
    refuse_unrunnable,
    refuse_weightless,
    runnable_part,
)
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.hosting.rpc import chunks


async def checked_suite(
    catalogue: Catalogue, caller: Caller, requests: Sequence[SaveSuiteRequest]
) -> tuple[RunConfig, list[CasesAdded]]:
    """Validates a suite from an external caller, and moves its keys to the vault."""
    fields = {"": "config."}
    check_name(requests[0].name, "name")
    config = catalogue.admission.config(caller, requests[0].config, fields)
    cases = await checked_cases(
        catalogue.admission, caller, [case for part in requests for case in part.cases]
    )
    await SCENARIO.resolve(await catalogue.view(caller.workspace), cases)
    refuse_unrunnable(cases, config, is_played=False)
    refuse_weightless(cases, config)
    secrets = await catalogue.admission.hide_keys(caller, config, fields)
    for index, case in enumerate(cases):
        if graph_json := case.scenario.graph_json:
            field = f"cases[{index}].scenario"
            case.scenario.graph_json, kept = await catalogue.admission.hide_header_values(
                caller, graph_json, field
            )
            secrets += kept
    for secret in {it.name: it for it in secrets}.values():
        await catalogue.admission.keep(caller, secret)
    return config, [CasesAdded(cases=chunk) for chunk in chunks(cases)]


async def from_catalogue(
    catalogue: Catalogue, caller: Caller, request: ReadSuiteRequest, run_kind: str
) -> tuple[ReadSuiteResponse, list[Case]]:
    only_judges = run_kind == "rejudged" and not (request.agent_id or request.config_id)
    composed = await (compose_for_judging if only_judges else compose)(catalogue, caller, request)
    cases = [case for case in composed.cases if case.status == CaseStatus.ACTIVE]
    if not cases and not only_judges and not any(kind.brings_cases for kind in kinds_in(request)):
        raise not_now(f'"{composed.name}" has no active case')
    if composed.is_every_case:
        cases = runnable_part(cases, composed.config, composed.origin, is_played=run_kind != "rejudged")
    head = ReadSuiteResponse(name=composed.name, config=composed.config, origin=composed.origin)
    # Only those cases matter that the judged run has, and the orchestrator checks them.
    await _finish(catalogue, caller, request, head.config, () if only_judges else cases, run_kind)
    return head, cases


async def apply_overrides(
    catalogue: Catalogue,
    caller: Caller,
    request: ReadSuiteRequest,
    head: ReadSuiteResponse,
    cases: Sequence[Case],
    run_kind: str,
) -> None:
    """Gives a saved suite its overrides, and the models and metrics that it names."""
    view = await catalogue.view(caller.workspace)
    head.config.CopyFrom(await resolve_config(catalogue, view, caller, head.config, request))
    await _finish(catalogue, caller, request, head.config, cases, run_kind)


async def _finish(
    catalogue: Catalogue,
    caller: Caller,
    request: ReadSuiteRequest,
    config: RunConfig,
    cases: Sequence[Case],
    run_kind: str,
) -> None:
    refuse_broken_graphs(cases)
    refuse_unrunnable(cases, config, is_played=config.HasField("agent") and run_kind != "rejudged")
    refuse_weightless(cases, config)
    if not _has_written_keys(request.overrides):
        return
    if not run_kind:
        raise invalid("overrides", "has a key written out, and a read stores nothing; give it as ${NAME}")
    for secret in await catalogue.admission.hide_keys(caller, config, {"": "overrides."}):
        await catalogue.admission.keep(caller, secret)


def _has_written_keys(overrides: RunConfig) -> bool:
    try:
        return bool(take_secrets(copy(overrides)))
    except ValueError:  # A template that is not JSON, which the mask leaves out.
        return False
