"""Finds a battle's challengers among the saved suites and in the catalogue."""

from sparring.v1.battle_pb2 import Challenger
from sparring.v1.suite_pb2 import Contender, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_resource.parts import Parts
from sparring_resource.suites.saved import SavedSuites
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_found


async def find_contender(parts: Parts, caller: Caller, challenger: Challenger, field: str) -> Contender:
    if bool(challenger.suite_id) == bool(challenger.agent_id):
        raise invalid(field, "needs either suite_id or agent_id")
    if challenger.agent_id:
        from sparring_resource.kinds.agent import AGENT, version_of

        view = await parts.catalogue.view(caller.workspace)
        agent = await view.get(AGENT, challenger.agent_id)
        version = await version_of(view, agent, challenger.agent_version, f"{field}.agent_version")
        contender = Contender(name=f"{agent.slug} v{version.version}", agent=version.definition)
    elif challenger.agent_version:
        raise invalid(f"{field}.agent_version", "cannot be given together with suite_id")
    elif saved := await SavedSuites(parts.store.log, caller.workspace).find(challenger.suite_id):
        contender = Contender(name=saved.name, agent=saved.config.agent, suite_path=saved.config.suite_path)
    else:
        raise not_found(f'{field}.suite_id: there is no suite "{challenger.suite_id}"')
    if not contender.agent.WhichOneof("kind"):
        raise invalid(field, "has no agent; it needs an endpoint, a model or a Python function")
    if challenger.agent_id or caller.is_external:
        from sparring_resource.suites.composing import resolve_config

        # It is held to what a run's own agent is, and may name a model of the catalogue.
        view = await parts.catalogue.view(caller.workspace)
        settled = await resolve_config(
            parts.catalogue, view, caller, RunConfig(agent=contender.agent), ReadSuiteRequest()
        )
        contender.agent.CopyFrom(settled.agent)
    return contender
