"""Reads React Flow's JSON into a graph, with every fault of its nodes and edges."""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import Location, one_of, quoted, suggestion
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.validation import validate
from sparring_kinds.scenario.spec.graph import DEFAULT_STEPS, Edge, Fault, Graph, Node
from sparring_kinds.scenario.spec.node_fields import as_typed
from sparring_kinds.scenario.spec.nodes import KINDS
from sparring_kinds.scenario.spec.templates import as_text
from sparring_kinds.scenario.spec.tool_node import keys_written_out

MOST_NODES = 1000
MOST_STEPS = 10_000
LONGEST_GRAPH = 2 * 2**20
_MOST_EDGES = 2 * MOST_NODES
_FARTHEST = 10**9
_BRANCHES = {"true": True, "false": False, "yes": True, "no": False}


@lru_cache(maxsize=64)
def parse_graph(graph_json: str) -> Graph:
    """Takes JSON that is packed, and within the limit of nesting. The graph is shared: leave it as it is."""
    graph, root = Graph(), json.loads(graph_json or "null")
    if refusals := list(_shape_faults(root, len(graph_json))):
        return Graph(faults=refusals, refusals=refusals)
    graph.name = _text(root.get("name"))[: limits.NAME_LENGTH]
    steps = root.get("max_steps", DEFAULT_STEPS)
    if type(steps) is int and 1 <= steps <= MOST_STEPS:
        graph.max_steps = steps
    else:
        graph.faults.append(Fault(("max_steps",), f"must be a whole number from 1 to {MOST_STEPS:,}"))
    for index, written in enumerate(root["nodes"]):
        _add_node(graph, index, written)
    leaving: dict[str, list[bool | None]] = defaultdict(list)
    for index, written in enumerate(root.get("edges") or ()):
        _add_edge(graph, index, written, leaving)
    for node in graph.nodes.values():
        graph.faults += map(node.fault, _exit_faults(node.kind, leaving[node.id]))
    _find_start(graph)
    return graph


def _shape_faults(root: Any, length: int) -> Iterator[Fault]:
    if not isinstance(root, dict):
        yield Fault((), "must be a map with nodes and edges")
    elif length > LONGEST_GRAPH:
        yield Fault((), f"is longer than the limit of {LONGEST_GRAPH:,} characters")
    else:
        for key, most in (("nodes", MOST_NODES), ("edges", _MOST_EDGES)):
            items = root.get(key, [] if key == "edges" else None)
            if not isinstance(items, list):
                yield Fault((key,), "must be a list" if key in root else "is missing")
            elif len(items) > most:
                yield Fault((key,), f"are more than the limit of {most:,}")
            else:
                others = (index for index, item in enumerate(items) if not isinstance(item, dict))
                yield from (Fault((key, index), "must be a map of keys to values") for index in others)


class _NodeProblems(Problems):
    def __init__(self, node_id: str, faults: list[Fault]) -> None:
        super().__init__()
        self._node_id, self._faults = node_id, faults

    def add(self, place: Location, cause: str) -> None:
        self._faults.append(Fault(place.path, cause, self._node_id))


def _add_node(graph: Graph, index: int, written: dict[str, Any]) -> None:
    node_id, at = _text(written.get("id")), Location("", ("nodes", index))
    problems, given = _NodeProblems(node_id, graph.faults), written.get("data") or {}
    if not isinstance(given, dict):
        problems.add(at.at("data"), "must be a map of keys to values")
        given = {}
    kind_at = at.at("data", "category") if given.get("category") else at.at("type")
    kind, data = _text(given.get("category") or written.get("type")).strip().lower(), None
    if kind in KINDS:
        data = validate(KINDS[kind], as_typed(given), at.at("data"), problems)
    else:
        advice = suggestion(kind, KINDS) or f"; use {one_of(list(KINDS))}"
        problems.add(
            kind_at, f"is {quoted(kind)}, no kind of node{advice}" if kind else f"is missing{advice}"
        )
    for key, cause in keys_written_out(given) if kind == "tool" else ():
        problems.add(at.at("data", key), cause)
        graph.refusals.append(graph.faults[-1])
    if not node_id or len(node_id) > limits.NAME_LENGTH:
        problems.add(at.at("id"), f"must be text of 1 to {limits.NAME_LENGTH} characters")
    elif node_id in graph.nodes:
        problems.add(at.at("id"), f"is a duplicate of nodes[{graph.nodes[node_id].index}]; make it unique")
    else:
        label = _text(given.get("label"))[: limits.NAME_LENGTH]
        graph.nodes[node_id] = Node(index, node_id, kind, label, _position(written.get("position")), data)


def _add_edge(
    graph: Graph, index: int, written: dict[str, Any], leaving: dict[str, list[bool | None]]
) -> None:
    edge_id, source, target = (_text(written.get(key)) for key in ("id", "source", "target"))
    for key, node_id in (("source", source), ("target", target)):
        if node_id not in graph.nodes:
            cause = f"is {quoted(node_id)}, which is no node's id{suggestion(node_id, graph.nodes)}"
            graph.faults.append(Fault(("edges", index, key), cause if node_id else "is missing", "", edge_id))
    branch = None
    if source in graph.nodes and graph.nodes[source].kind == "condition":
        marks = (_text(written.get(key)).strip().lower() for key in ("sourceHandle", "label"))
        branch = next((_BRANCHES[mark] for mark in marks if mark in _BRANCHES), None)
        if branch is None:
            cause = 'leaves a condition, so its sourceHandle or label must be "true" or "false"'
            graph.faults.append(Fault(("edges", index), cause, source, edge_id))
    leaving[source].append(branch)
    if source in graph.nodes and target in graph.nodes:
        graph.edges.append(Edge(edge_id[: limits.NAME_LENGTH], source, target, branch))


def _exit_faults(kind: str, branches: list[bool | None]) -> Iterator[str]:
    if kind == "condition":
        for branch, word in ((True, "true"), (False, "false")):
            if (count := branches.count(branch)) != 1:
                yield f'has {count or "no"} "{word}" edge{"s" * bool(count)}; a condition needs one of each'
    elif kind == "end" and branches:
        yield "is an end, so no edge may leave it"
    elif kind in KINDS and len(branches) > 1:
        yield f"has {len(branches)} edges that leave it; only a condition can choose"


def _find_start(graph: Graph) -> None:
    """A trigger may stand just before the start, or anywhere after it."""
    starts, triggers = ([it for it in graph.nodes.values() if it.kind == k] for k in ("start", "trigger"))
    entered = {edge.target for edge in graph.edges}
    first_triggers = [it for it in triggers if it.id not in entered]
    triggered = {edge.target for edge in graph.edges if edge.source in {it.id for it in first_triggers}}
    beginnings = [it for it in starts if it.id not in triggered or len(starts) > 1] + first_triggers
    graph.start, *others = beginnings or triggers or [None]  # type: ignore[list-item]
    if graph.start is None:
        graph.faults.append(Fault(("nodes",), "has no start node"))
    else:
        graph.faults += (
            it.fault(f"is a second start, beside {quoted(graph.start.id)}; keep one") for it in others
        )


def _text(value: Any) -> str:
    return "" if value is None or isinstance(value, dict | list) else as_text(value)


def _position(written: Any) -> tuple[float, float] | None:
    x, y = (written.get(axis) for axis in "xy") if isinstance(written, dict) else (None, None)
    if isinstance(x, int | float) and isinstance(y, int | float) and max(abs(x), abs(y)) < _FARTHEST:
        return x, y
    return None
