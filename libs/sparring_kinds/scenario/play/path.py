"""Finds a graph's next node, and the path taken, from the recorded steps."""

from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Failure
from sparring.v1.scenario_pb2 import ScenarioStep, ScenarioTrace
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.transcript import Transcript
from sparring_kinds.scenario.spec.graph import Graph, Node
from sparring_kinds.scenario.spec.parsing import parse_graph


def next_node(graph: Graph, steps: Sequence[ScenarioStep]) -> Node | None:
    if not steps:
        return graph.start
    return graph.after(steps[-1].node_id, steps[-1].branch if steps[-1].HasField("branch") else None)


def trace_of(case: Case, transcript: Transcript, failure: Failure | None) -> ScenarioTrace:
    graph = parse_graph(case.scenario.graph_json)
    ahead = next_node(graph, transcript.steps)
    trace = ScenarioTrace(outline=graph.outline, steps=transcript.steps)
    if failure is None:
        trace.finished = ahead is None
    elif ahead and "user" in (failure.stage, failure.waiting_for):
        trace.steps.add(node_id=ahead.id, turn_count=len(transcript.turns), failed=True)
    elif trace.steps:
        trace.steps[-1].failed = True
    return trace
