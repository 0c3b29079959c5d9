"""A scenario's graph, which cases point at."""

import json
from collections.abc import Iterator, Sequence
from copy import copy

from sparring.v1.scenario_pb2 import ScenarioGraph
from sparring.v1.scenario_service_pb2 import ScenarioEntry
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import dotted, quoted
from sparring_domain.suite.received import compact_json
from sparring_kinds.scenario.spec.checking import case_faults
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_resource.catalogue import Edit, Kind, View, check_name
from sparring_resource.catalogue.edit import Action
from sparring_runtime.hosting.refusals import exhausted, invalid, invalid_fields, not_now
from sparring_runtime.text import json_text

# A case's own graph is among its `uses` under this, so it can be counted without reading the cases.
_GRAPH = "graph:"
_HELD = """
SELECT id, id FROM entries WHERE shelf = $1 || '/scenario'
UNION ALL
SELECT entry_id, substr(used, length($1) + 2) FROM entry_uses
WHERE used >= $1 || '/graph:' AND used < $1 || '/graph;'
"""


class ScenarioKind(Kind[ScenarioEntry]):
    name = "scenario"
    message = ScenarioEntry

    async def validate(self, edit: Edit, entry: ScenarioEntry) -> None:
        check_name(entry.name, "scenario.name")
        try:
            entry.graph_json = compact_json(entry.graph_json or '{"nodes":[],"edges":[]}')
        except ValueError as error:
            raise invalid("scenario.graph_json", str(error)) from None
        if refusals := parse_graph(entry.graph_json).refusals:
            faults = [f"{dotted(it.path)} {it.worded}".strip() for it in refusals]
            raise invalid_fields([("scenario.graph_json", f"is refused: {fault}") for fault in faults])
        entry.graph_json = await edit.admission.graph_to_store(edit, entry.graph_json, "scenario.graph_json")

    async def link(self, edit: Edit, entry: ScenarioEntry, previous: ScenarioEntry | None) -> None:
        edit.rules.add(_refuse_too_many)

    async def unlink(self, edit: Edit, entry: ScenarioEntry) -> None:
        from sparring_resource.kinds.scenario_trial import remove_trial

        await remove_trial(edit, entry)

    async def point(self, edit: Edit, case: Case, field: str) -> None:
        """Leaves a case that names a scenario with only its id. A graph of its own counts as a scenario."""
        if not case.HasField("scenario"):
            return
        edit.rules.add(_refuse_too_many)
        graph = case.scenario
        graph.graph_json = await edit.admission.graph_to_store(edit, graph.graph_json, f"{field}.scenario")
        if graph.scenario_id:
            entry = await edit.get(self, graph.scenario_id, f"{field}.scenario.scenario_id")
            graph.CopyFrom(ScenarioGraph(scenario_id=entry.id))

    async def link_pulled(self, edit: Edit, cases: Sequence[Case], *, overwrite: bool) -> list[Case]:
        """Pulled cases, as they are stored again: an edit to a graph goes to the scenario that it came from.

        A case keeps its graph where this catalogue has no such scenario.
        """
        taken = [copy(case) if case.HasField("scenario") else case for case in cases]
        graphs: dict[str, str] = {}
        for index, case in enumerate(taken):
            if case.scenario.scenario_id and case.scenario.graph_json:
                field = f"cases[{index}].scenario"
                graph_json = await edit.admission.graph_to_store(edit, case.scenario.graph_json, field)
                if (previous := await edit.find(self, case.scenario.scenario_id)) is None:
                    case.scenario.scenario_id = ""
                elif graphs.setdefault(previous.id, graph_json) != graph_json:
                    raise invalid(
                        field, f"differs from another case's copy of the scenario {quoted(previous.name)}"
                    )
                elif overwrite and json.loads(graph_json) != json.loads(_named_graph(previous)):
                    entry = copy(previous)
                    entry.graph_json = graph_json
                    edit.put(self, entry, previous)
            await self.point(edit, case, f"cases[{index}]")
        return taken

    async def resolve(self, view: View, cases: Sequence[Case]) -> None:
        """Gives each case that only points at a scenario the graph as it is now."""
        found: dict[str, ScenarioGraph] = {}
        for case in cases:
            if (reference := case.scenario.scenario_id) and not case.scenario.graph_json:
                if reference not in found:
                    entry = await view.get(self, reference, "scenario.scenario_id")
                    found[reference] = ScenarioGraph(graph_json=_named_graph(entry), scenario_id=entry.id)
                case.scenario.CopyFrom(found[reference])


SCENARIO = ScenarioKind()


def refuse_broken_graphs(cases: Sequence[Case]) -> None:
    """A stored scenario may be unfinished."""
    for case in cases:
        if case.scenario.scenario_id and (faults := case_faults(case)):
            name = quoted(parse_graph(case.scenario.graph_json).name)
            causes = "; ".join(f"{dotted(path[1:])} {cause}".strip() for path, cause in faults[:10])
            raise not_now(f"the case {quoted(case.name)} follows the scenario {name}, in which {causes}")


def scenario_used_by(case: Case) -> Iterator[str]:
    if case.HasField("scenario"):
        yield case.scenario.scenario_id or _GRAPH + parse_graph(case.scenario.graph_json).outline.digest


async def count_scenarios(view: View) -> int:
    """Those that are stored, and each different graph that a case has of its own."""
    return len({scenario for _, scenario in await view.fetch(_HELD, view.workspace)})


async def _refuse_too_many(edit: Edit) -> None:
    """A workspace that is over its limit, as after a change of plan, may still edit what it has."""
    if (limit := edit.caller.scenario_limit) is None:
        return
    held = await edit.fetch(_HELD, edit.workspace)
    after = {scenario for entry_id, scenario in held if entry_id not in edit.changes}
    for change in edit.changes.values():
        if change.kind == SCENARIO.name and change.action != Action.DELETED:
            after.add(change.id)
        after.update(used for used in change.uses if used.startswith(_GRAPH))
    if len(after) > max(limit, len({scenario for _, scenario in held})):
        raise exhausted(
            f"the workspace's plan allows {limit} scenarios, and this would make {len(after)}; delete some"
        )


def _named_graph(entry: ScenarioEntry) -> str:
    """Reports name a graph by its own `name`."""
    graph = json.loads(entry.graph_json)
    return entry.graph_json if graph.get("name") else json_text(graph | {"name": entry.name})
