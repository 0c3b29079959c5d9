"""A graph as it is played, and a fault in one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple, TypeVar

from sparring.v1.scenario_pb2 import ScenarioOutline, ScenarioStep
from sparring_domain.suite.bad_input import KeyPath, quoted
from sparring_kinds.scenario.spec.node_fields import NodeData

DEFAULT_STEPS = 100
D = TypeVar("D", bound=NodeData)


class Fault(NamedTuple):
    path: KeyPath
    # Follows the path in a message: "is missing".
    cause: str
    node_id: str = ""
    edge_id: str = ""

    @property
    def worded(self) -> str:
        """The cause, with the node that it is in."""
        if not self.path:
            return f"the graph {self.cause}"
        return f"(node {quoted(self.node_id)}) {self.cause}" if self.node_id else self.cause


@dataclass(frozen=True)
class Node:
    index: int
    id: str
    kind: str
    label: str
    position: tuple[float, float] | None
    # None when it has a fault.
    data: NodeData | None

    def fault(self, cause: str, *keys: str | int) -> Fault:
        return Fault(("nodes", self.index, *keys), cause, self.id)

    def __str__(self) -> str:
        return f"the {self.kind} node {quoted(self.id)}"


class Edge(NamedTuple):
    id: str
    source: str
    target: str
    branch: bool | None


@dataclass
class Graph:
    """Only one without `faults` can be played."""

    name: str = ""
    max_steps: int = DEFAULT_STEPS
    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    start: Node | None = None
    faults: list[Fault] = field(default_factory=list)
    # Those of `faults` that keep it from being stored, even as a draft.
    refusals: list[Fault] = field(default_factory=list)

    def next_node(self, steps: Sequence[ScenarioStep]) -> Node | None:
        """Where the recorded steps lead. None at the end."""
        if not steps:
            return self.start
        last = steps[-1]
        target = self._targets.get((last.node_id, last.branch if last.HasField("branch") else None))
        return None if target is None else self.nodes[target]

    def having(self, kind: type[D]) -> Iterator[tuple[Node, D]]:
        return ((node, node.data) for node in self.nodes.values() if isinstance(node.data, kind))

    def reached_from(self, node_ids: list[str]) -> set[str]:
        """By at least one edge."""
        reached: set[str] = set()
        while node_ids:
            node_ids = list({it for source in node_ids for it in self._successors[source]} - reached)
            reached.update(node_ids)
        return reached

    @cached_property
    def outline(self) -> ScenarioOutline:
        nodes = sorted((it.id, it.kind, _digest_text(it.data)) for it in self.nodes.values())
        substance = repr((nodes, sorted(repr(edge[1:]) for edge in self.edges), self.max_steps))
        outline = ScenarioOutline(
            name=self.name, digest=blake2b(substance.encode(), digest_size=8).hexdigest()
        )
        for node in self.nodes.values():
            x, y = node.position or (None, None)
            outline.nodes.add(id=node.id, kind=node.kind, label=node.label, x=x, y=y)
        for edge in self.edges:
            outline.edges.add(id=edge.id, source=edge.source, target=edge.target, branch=edge.branch)
        return outline

    @cached_property
    def _targets(self) -> dict[tuple[str, bool | None], str]:
        return {(edge.source, edge.branch): edge.target for edge in self.edges}

    @cached_property
    def _successors(self) -> dict[str, list[str]]:
        onward: dict[str, list[str]] = {node_id: [] for node_id in self.nodes}
        for edge in self.edges:
            onward[edge.source].append(edge.target)
        return onward


def _digest_text(data: NodeData | None) -> str:
    """Without defaults, so that a later release's new key leaves digests as they are."""
    return data.model_dump_json(exclude_defaults=True, warnings=False) if data else ""
