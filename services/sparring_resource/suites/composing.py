"""Makes a suite from an agent, a set, a config and overrides."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.config_service_pb2 import ConfigEntry
from sparring.v1.suite_pb2 import Case, Origin, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse
from sparring_domain.kinds import kinds_in
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_resource.catalogue import Catalogue, View
from sparring_resource.catalogue.masks import apply_mask
from sparring_resource.kinds.agent import AGENT, version_of
from sparring_resource.kinds.case import CASE, tell_apart
from sparring_resource.kinds.case_set import SET, is_every_case
from sparring_resource.kinds.config import CONFIG
from sparring_resource.kinds.metric import METRIC
from sparring_resource.kinds.model import MODEL
from sparring_resource.kinds.scenario import SCENARIO, refuse_broken_graphs
from sparring_resource.suites.validation import refuse_unrunnable, refuse_weightless, runnable_part
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now


@dataclass(frozen=True)
class Composed:
    name: str
    description: str
    config: RunConfig
    origin: Origin
    # Of every status.
    cases: Sequence[Case]
    # Nobody chose these cases for these settings.
    is_every_case: bool = False


async def compose(catalogue: Catalogue, caller: Caller, request: ReadSuiteRequest) -> Composed:
    async def read(view: View) -> Composed:
        stored = await view.get(CONFIG, request.config_id) if request.config_id else ConfigEntry()
        if not (agent_id := request.agent_id or stored.agent_id):
            raise invalid("agent_id", "is missing; name an agent, or a saved suite")
        agent, case_set = await view.get(AGENT, agent_id), None
        if not request.case_ids and not _brings_cases(request):
            if not (set_id := request.set_id or stored.set_id):
                raise invalid("set_id", "is missing; name a set or a config")
            case_set = await SET.named(view, set_id)
        version = await version_of(view, agent, request.agent_version, "agent_version")
        stored.settings.agent.CopyFrom(version.definition)
        origin = Origin(
            agent_id=agent.id,
            agent_slug=agent.slug,
            agent_version=version.version,
            set_id=case_set.id if case_set else "",
            config_id=stored.id,
        )
        named = stored if stored.id else case_set or agent
        config = await resolve_config(catalogue, view, caller, stored.settings, request)
        entries = await SET.members_of(view, case_set) if case_set else await _named_cases(view, request)
        cases = await _cases_for_a_run(view, entries)
        name = cases[0].name if len(request.case_ids) == 1 else named.name
        is_all = bool(case_set and is_every_case(case_set))
        return Composed(name, named.description, config, origin, cases, is_all)

    return await catalogue.read_snapshot(caller.workspace, read)


async def suite_for_a_run(
    catalogue: Catalogue, caller: Caller, request: ReadSuiteRequest
) -> tuple[ReadSuiteResponse, list[Case]]:
    """Composed, with only its active cases, and refused unless it can be run."""
    if caller.run_kind == "rejudged" and not (request.agent_id or request.config_id):
        return await _suite_for_judging(catalogue, caller, request)
    composed = await compose(catalogue, caller, request)
    cases = [case for case in composed.cases if case.status == CaseStatus.ACTIVE]
    if not cases and not _brings_cases(request):
        raise not_now(f'"{composed.name}" has no active case')
    if composed.is_every_case:
        is_played = caller.run_kind != "rejudged"
        cases = runnable_part(cases, composed.config, composed.origin, is_played=is_played)
    await prepare_run(catalogue, caller, request, composed.config, cases)
    return ReadSuiteResponse(name=composed.name, config=composed.config, origin=composed.origin), cases


async def _suite_for_judging(
    catalogue: Catalogue, caller: Caller, request: ReadSuiteRequest
) -> tuple[ReadSuiteResponse, list[Case]]:
    """Needs no agent and no cases, since the run that is judged again has its own."""

    async def read(view: View) -> tuple[RunConfig, list[Case]]:
        entries = await _named_cases(view, request)
        if request.set_id:
            entries = await SET.members_of(view, await SET.named(view, request.set_id))
        config = await resolve_config(catalogue, view, caller, RunConfig(), request)
        return config, await _cases_for_a_run(view, entries)

    config, cases = await catalogue.read_snapshot(caller.workspace, read)
    # Only those cases matter that the judged run has, and the orchestrator checks them.
    await prepare_run(catalogue, caller, request, config, ())
    active = [case for case in cases if case.status == CaseStatus.ACTIVE]
    return ReadSuiteResponse(config=config, origin=Origin()), active


async def prepare_run(
    catalogue: Catalogue, caller: Caller, request: ReadSuiteRequest, config: RunConfig, cases: Sequence[Case]
) -> None:
    """Refuses what cannot be run, and moves the keys that the overrides write out to the vault."""
    refuse_broken_graphs(cases)
    refuse_unrunnable(cases, config, is_played=config.HasField("agent") and caller.run_kind != "rejudged")
    refuse_weightless(cases, config)
    try:
        if not take_secrets(copy(request.overrides)):
            return
    except ValueError:  # A template that is not JSON, which the mask leaves out.
        return
    if not caller.run_kind:
        raise invalid("overrides", "has a key written out, and a read stores nothing; give it as ${NAME}")
    admission = catalogue.admission
    await admission.keep(caller, await admission.hide_keys(caller, config, {"": "overrides."}))


def _brings_cases(request: ReadSuiteRequest) -> bool:
    return any(kind.brings_cases for kind in kinds_in(request))


async def _named_cases(view: View, request: ReadSuiteRequest) -> Sequence[CaseEntry]:
    """Whoever names a case wants it run, though it be a draft."""
    if request.case_ids and request.set_id:
        raise invalid("case_ids", "cannot be given together with set_id")
    found = [await view.get(CASE, it, "case_ids") for it in request.case_ids]
    for entry in found:
        entry.definition.status = CaseStatus.ACTIVE
    return list({entry.id: entry for entry in found}.values())


async def _cases_for_a_run(view: View, entries: Sequence[CaseEntry]) -> list[Case]:
    tell_apart(entries)
    for entry in entries:
        entry.definition.entry_id = entry.id
    cases = [entry.definition for entry in entries]
    await SCENARIO.resolve(view, cases)
    return cases


async def resolve_config(
    catalogue: Catalogue, view: View, caller: Caller, config: RunConfig, request: ReadSuiteRequest
) -> RunConfig:
    """With the overrides, the models and metrics that it names, and the defaults."""
    apply_mask(config, request.overrides, request.override_mask.paths, "override_mask")
    if request.overrides.user_simulator.scripted_messages and not request.overrides.user_simulator.mode:
        config.user_simulator.ClearField("mode")
    await MODEL.resolve(view, config)
    await METRIC.resolve(view, config)
    is_overridden = request.HasField("overrides") or request.override_mask.paths
    return catalogue.admission.config(caller, config, {"": "overrides." if is_overridden else "config."})
