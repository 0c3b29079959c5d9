"""Counts the model calls that a case's graph makes."""

from typing import NamedTuple

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_kinds.scenario.spec.checking import has_user_model
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Persona, Task
from sparring_kinds.scenario.spec.parsing import parse_graph


class Calls(NamedTuple):
    agent: int
    user: int
    judge: int
    # Those of the judge's calls that a whole jury makes.
    verdicts: int = 0


def calls_of(case: Case, config: RunConfig) -> Calls:
    """If every node is passed once."""
    graph = parse_graph(case.scenario.graph_json)
    tasks = [task for _, task in graph.having(Task)]
    has_persona = has_user_model(config) and (case.HasField("persona") or any(graph.having(Persona)))
    put = sum(task.mode == "persona" or (has_persona and not task.mode) for task in tasks)
    asked = sum(condition.needs_model for _, condition in graph.having(Condition))
    rounds = len(tasks) + (case.first_turn == "agent") + case.HasField("initial_message")
    if not config.HasField("judge"):
        return Calls(rounds, put + asked, 0)
    expectations = [expectation.needs_judge for _, expectation in graph.having(Expectation)]
    is_usual = bool(case.checks or case.expected_outcomes or case.expected_tool_calls or not expectations)
    verdicts = sum(expectations) + is_usual
    return Calls(rounds, put, asked + verdicts, verdicts)
