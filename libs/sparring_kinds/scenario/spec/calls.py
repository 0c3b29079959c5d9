"""The calls that a case's graph makes, and the secrets that they use."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.bad_input import quoted
from sparring_kinds.scenario.spec.checking import has_user_model
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Persona, Task
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secret_uses import Use
from sparring_providers.models.secrets import Secrets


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


def graph_uses(case: Case) -> Iterator[Use]:
    for node, tool in parse_graph(case.scenario.graph_json).having(Tool):
        yield from (Use(name, f"case {quoted(case.name)}, {node}", tool.url) for name in tool.secret_names())


def setup_problems(cases: Iterable[Case], secrets: Secrets) -> list[str]:
    """Each once, with the first case that has it. Uses no network."""
    problems: dict[str, str] = {}
    for graph_json, name in {it.scenario.graph_json: it.name for it in reversed(list(cases))}.items():
        for node, tool in parse_graph(graph_json).having(Tool):
            try:
                resolve_url(tool.url, secrets, "it")
                resolve_headers(tool.headers, tool.url, secrets, "it")
            except CallFailed as error:
                problems[error.message] = f"case {quoted(name)}, {node}: {error.message}"
    return list(problems.values())
