"""How many scenarios a workspace has: those that are stored, and each different graph in its cases."""

from collections.abc import Iterator, Mapping

from grpc import StatusCode

from sparring.v1.catalogue_pb2 import EntryChanged
from sparring.v1.suite_pb2 import Case
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_resource.catalogue import Edit, View
from sparring_resource.catalogue.edit import Action
from sparring_runtime.hosting.refusals import Refusal

# A case's own graph is among its `uses` under this, so it can be counted without reading the cases.
_GRAPH = "graph:"
_HELD = """
SELECT id, id FROM entries WHERE shelf = $1 || '/scenario'
UNION ALL
SELECT entry_id, substr(used, length($1) + 2) FROM entry_uses
WHERE used >= $1 || '/graph:' AND used < $1 || '/graph;'
"""


def scenario_used_by(case: Case) -> Iterator[str]:
    if case.HasField("scenario"):
        yield case.scenario.scenario_id or _GRAPH + parse_graph(case.scenario.graph_json).outline.digest


async def count_scenarios(view: View) -> int:
    return len({scenario for _, scenario in await view.fetch(_HELD, view.workspace)})


async def refuse_too_many(edit: Edit) -> None:
    """A workspace that is over its limit, as after a change of plan, may still edit what it has."""
    if (limit := edit.caller.scenario_limit) is None:
        return
    held = await edit.fetch(_HELD, edit.workspace)
    after = {scenario for entry_id, scenario in held if entry_id not in edit.changes}
    after.update(_added_by(edit.changes))
    if len(after) > max(limit, len({scenario for _, scenario in held})):
        cause = (
            f"the workspace's plan allows {limit} scenarios, and this would make {len(after)}; delete some"
        )
        raise Refusal(StatusCode.RESOURCE_EXHAUSTED, cause)


def _added_by(changes: Mapping[str, EntryChanged]) -> Iterator[str]:
    for change in changes.values():
        if change.kind == "scenario" and change.action != Action.DELETED:
            yield change.id
        yield from (used for used in change.uses if used.startswith(_GRAPH))
