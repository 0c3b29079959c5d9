"""How many of a run's conversations passed each node and edge of its graphs."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring.v1.scenario_pb2 import ScenarioOutline, ScenarioSummary

_MOST_BYTES = 2**20


@dataclass(frozen=True, slots=True)
class _Path:
    """Conversations that went the same way share one."""

    graph: tuple[str, str]
    nodes: frozenset[str]
    edges: frozenset[tuple[str, bool]]


class Figures:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        self._outlines: dict[tuple[str, str], bytes] = {}
        self._known: dict[_Path, _Path] = {}
        self._by_slot: dict[int, _Path] = {}

    def add_conversation(self, recorded: ConversationRecorded) -> None:
        trace, slot = recorded.summary.scenario, recorded.conversation.slot
        self._by_slot.pop(slot, None)
        if not trace.HasField("outline"):
            return
        graph = (trace.outline.name, trace.outline.digest)
        if graph not in self._outlines:
            self._outlines[graph] = trace.outline.SerializeToString()
        edges = frozenset((step.node_id, step.branch) for step, _ in pairwise(trace.steps))
        path = _Path(graph, frozenset(step.node_id for step in trace.steps), edges)
        self._by_slot[slot] = self._known.setdefault(path, path)

    def add_result(self, result: ResultRecorded) -> None:
        """A verdict does not change a path."""

    def fill(self, aggregate: Aggregate) -> None:
        by_graph: dict[tuple[str, str], Counter[_Path]] = defaultdict(Counter)
        for _, path in sorted(self._by_slot.items()):
            by_graph[path.graph][path] += 1
        size = 0
        for graph, paths in by_graph.items():
            if (size := size + len(self._outlines[graph])) > _MOST_BYTES:
                aggregate.scenario.left_out_count += 1
            else:
                aggregate.scenario.graphs.append(
                    _coverage(ScenarioOutline.FromString(self._outlines[graph]), paths)
                )


def _coverage(outline: ScenarioOutline, paths: Counter[_Path]) -> ScenarioSummary.Coverage:
    nodes: Counter[str] = Counter()
    edges: Counter[tuple[str, bool]] = Counter()
    for path, count in paths.items():
        nodes.update(dict.fromkeys(path.nodes, count))
        edges.update(dict.fromkeys(path.edges, count))
    return ScenarioSummary.Coverage(
        outline=outline,
        conversation_count=paths.total(),
        node_counts=[nodes[node.id] for node in outline.nodes],
        edge_counts=[edges[edge.source, edge.branch] for edge in outline.edges],
        unreached_node_ids=[node.id for node in outline.nodes if not nodes[node.id]],
    )
