"""The conversation that a fork or a shrink starts from, and the settings that it goes on with."""

from copy import deepcopy
from typing import NamedTuple

from sparring.v1.agent_service_pb2 import GetAgentRequest, GetAgentVersionRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.cause_service_pb2 import CreateShrinkRequest, ForkRunRequest
from sparring.v1.events_pb2 import CaseSnapshotted
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case, Origin, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_domain.kinds import kind_of, kind_of_case, kind_of_config
from sparring_domain.statuses import ResultStatus
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.preflight import (
    refuse_checks_on_server,
    refuse_config_on_server,
    refuse_unapplied_mocks,
)
from sparring_orchestrator.rejudge import pairing_key
from sparring_orchestrator.results import read_results
from sparring_orchestrator.run_creation import read_suite
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import case_stream
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_found, not_now

Request = ForkRunRequest | CreateShrinkRequest


class Source(NamedTuple):
    case: Case
    result: Result


class Setup(NamedTuple):
    config: RunConfig
    origin: Origin
    # The suite's case of the same id or name, or else the run's own.
    case: Case


async def read_source(run: OpenRun, slot: int) -> Source:
    (result,) = (await read_results(run, (await run.state()).status, 0, 1, (), {slot})).results
    return Source(await run.case_at(result.conversation.case_index), result)


async def find_source(run: OpenRun, request: Request, action: str) -> Source:
    index, case = await _find_case(run, request.case)
    if why := kind_of(run.requested.config, case).why_not_forked:
        raise invalid("case", f'"{case.name}" cannot be {action}: it {why}')
    slots = {run.plan.conversation(slot, 0).repetition: slot for slot in run.plan.slots_of(index)}
    ledger, status = await run.ledger(), (await run.state()).status
    if request.HasField("repetition"):
        if (slot := slots.get(request.repetition)) is None:
            raise not_found(f'"{case.name}" has no repetition {request.repetition}; they count from 0')
    else:
        slot = min(
            slots.values(), key=lambda it: ledger.status_of(it, status) != ResultStatus.FAILED, default=None
        )
    if slot is None or not (source := await read_source(run, slot)).result.transcript:
        raise not_now(f'"{case.name}" cannot be {action}: run {run.id} has no transcript of it')
    await refuse_if_erased(run.log, run.id, action)
    return source


async def choose_setup(host: Host, caller: Caller, run: OpenRun, request: Request, case: Case) -> Setup:
    if request.suite_id and request.agent_id:
        raise invalid("agent_id", "cannot be given together with suite_id")
    if request.agent_version and not request.agent_id:
        raise invalid("agent_version", "needs agent_id")
    if request.suite_id:
        setup = await _of_suite(host, caller, request.suite_id, case)
    else:
        setup = Setup(deepcopy(run.requested.config), deepcopy(run.requested.origin), case)
    if request.agent_id:
        await _use_stored_agent(host, caller, request, setup)
    if not setup.config.agent.WhichOneof("kind"):
        whose = "the suite" if request.suite_id else f"run {run.id}"
        raise invalid("suite_id", f"{whose} has no agent to call; give a suite that has one")
    if (kind := kind_of_config(setup.config)).why_not_forked:
        raise invalid("suite_id", f"is a {kind.name}; give a suite with one agent")
    return setup


async def refuse_unplayable(host: Host, caller: Caller, config: RunConfig, case: Case) -> None:
    refuse_withheld(caller, kind_of_case(case).feature)
    refuse_unapplied_mocks(config, case)
    if not host.settings.takes_work:
        raise not_now("these services only answer questions; use the client's fork() or shrink()")
    await refuse_config_on_server(host, caller, config, calls_agent=True)
    refuse_checks_on_server(host, [case])


async def _find_case(run: OpenRun, name: str) -> tuple[int, Case]:
    if not name:
        raise invalid("case", "is missing; give a case's id or name")
    async for page in run.log.scan_stream(case_stream(run.id), facts_only=True):
        for event in page:
            if name in ((case := event.read_as(CaseSnapshotted).case).id, case.name):
                return event.version - 1, case
    raise not_found(f'run {run.id} has no case "{name}"')


async def _of_suite(host: Host, caller: Caller, suite_id: str, case: Case) -> Setup:
    # As for judging again, the suite's other cases need not be playable.
    parts = read_suite(host, caller, ReadSuiteRequest(suite_id=suite_id), "rejudged")
    head, key = await anext(parts), pairing_key(case)
    async for part in parts:
        twins = (it for it in part.cases if pairing_key(it) == key)
        case = next((it for it in twins if it.WhichOneof("kind") == case.WhichOneof("kind")), case)
    return Setup(head.config, head.origin, case)


async def _use_stored_agent(host: Host, caller: Caller, request: Request, setup: Setup) -> None:
    agents = AgentServiceStub(host.channel("resource"))
    agent = await agents.GetAgent(GetAgentRequest(agent_id=request.agent_id), metadata=caller.metadata)
    wanted = GetAgentVersionRequest(agent_id=agent.id, version=request.agent_version, resolve_model=True)
    version = await agents.GetAgentVersion(wanted, metadata=caller.metadata)
    setup.config.agent.CopyFrom(version.definition)
    setup.origin.CopyFrom(Origin(agent_id=agent.id, agent_slug=agent.slug, agent_version=version.version))
