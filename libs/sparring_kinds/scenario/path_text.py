"""The path that a conversation took, for a reviewer: what each step expects, but not how that went."""

from collections.abc import Iterator
from contextlib import suppress

from sparring.v1.run_pb2 import Result
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring_domain.wording import check_in_words, counted
from sparring_kinds.scenario.spec.graph import Graph, Node
from sparring_kinds.scenario.spec.nodes import End, Expectation
from sparring_kinds.scenario.spec.templates import CannotFill, Variables, fill
from sparring_kinds.scenario.spec.variables import VariableState


def path_in_words(graph: Graph, result: Result) -> Iterator[str]:
    fold, steps = VariableState(), result.scenario.steps
    for index, step in enumerate(steps):
        if node := graph.nodes.get(step.node_id):
            variables = fold.readable(steps[:index], result.transcript[: step.turn_count])
            yield f"{index + 1}. {_step_in_words(step, node, variables)}"
    if not result.scenario.finished:
        yield "The conversation was over before the graph was."


def _step_in_words(step: ScenarioStep, node: Node, variables: Variables) -> str:
    name, data = node.label or node.id, node.data
    if isinstance(data, Expectation):
        metrics = (it.metric.replace("_", " ") for it in data.metrics)
        demands = [data.criteria, *metrics, *(check_in_words(it.message()) for it in data.checks)]
        expected = "; ".join(filter(None, demands))
        with suppress(CannotFill):
            expected = fill(expected, variables)
        return f"{name} (expected after {counted(step.turn_count, 'turn')}): {expected}"
    if isinstance(data, End) and data.passed is False:
        return f"{name}, an end that the scenario should not reach"
    return f"{name} ({'yes' if step.branch else 'no'})" if step.HasField("branch") else name
