"""ScenarioService."""

import asyncio

from sparring.v1 import scenario_service_pb2 as api
from sparring_domain.suite.bad_input import dotted
from sparring_domain.suite.received import compact_json
from sparring_kinds.scenario.spec.checking import graph_faults, needs
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit
from sparring_resource.kinds.scenario import SCENARIO, count_scenarios
from sparring_resource.kinds.scenario_trial import prepare_trial
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid

_MOST_PROBLEMS = 1000


class ScenarioService(StandardService[api.ScenarioEntry]):
    kind = SCENARIO

    async def CountScenarios(
        self, request: api.CountScenariosRequest, caller: Caller
    ) -> api.CountScenariosResponse:
        view = await self._catalogue.view(caller.workspace)
        return api.CountScenariosResponse(count=await count_scenarios(view))

    async def PrepareScenario(
        self, request: api.PrepareScenarioRequest, caller: Caller
    ) -> api.PrepareScenarioResponse:
        async def decide(edit: Edit) -> str:
            return await prepare_trial(
                edit, await edit.get(SCENARIO, request.scenario_id), request.user_context_json
            )

        return api.PrepareScenarioResponse(set_id=await self._catalogue.change(caller, decide))

    async def CheckScenario(
        self, request: api.CheckScenarioRequest, caller: Caller
    ) -> api.CheckScenarioResponse:
        try:
            graph_json = compact_json(request.graph_json)
        except ValueError as error:
            raise invalid("graph_json", str(error)) from None
        return await asyncio.to_thread(_check, graph_json, frozenset(request.variables))


def _check(graph_json: str, variables: frozenset[str]) -> api.CheckScenarioResponse:
    graph = parse_graph(graph_json)
    response = api.CheckScenarioResponse(needs=sorted({need for need, _ in needs(graph)}))
    for fault in graph_faults(graph_json, variables)[:_MOST_PROBLEMS]:
        response.problems.add(
            node_id=fault.node_id, edge_id=fault.edge_id, field=dotted(fault.path), cause=fault.cause
        )
    if graph.start:
        reached = {graph.start.id, *graph.reached_from([graph.start.id])}
        response.unreachable_node_ids.extend(it for it in graph.nodes if it not in reached)
    return response
