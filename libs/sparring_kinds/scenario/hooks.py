"""How a case that follows a graph differs from a plain one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sparring.v1.scenario_pb2 import ScenarioTrace
from sparring_domain import registry
from sparring_domain.kinds import Kind
from sparring_domain.statuses import Stage
from sparring_domain.suite.bad_input import quoted, suggestion
from sparring_domain.suite.runnable import NO_CALLS_TO_CHECK
from sparring_domain.suite.secret_uses import Use
from sparring_domain.suite.suite_checks import has_no_calls_to_check
from sparring_kinds.scenario.path_text import path_in_words
from sparring_kinds.scenario.spec.checking import calls_of, case_faults, has_user_model, needs
from sparring_kinds.scenario.spec.graph import Graph, Node
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Task
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_kinds.scenario.spec.written import GraphReader, Scenario
from sparring_providers.models.addresses import resolve_headers, resolve_url
from sparring_providers.models.errors import CallFailed

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from sparring.v1.conversation_pb2 import ConversationRef, ConversationSummary, Failure, Verdict
    from sparring.v1.run_pb2 import Result
    from sparring.v1.suite_pb2 import Case, Check, RunConfig
    from sparring_domain.agents.transcript import Transcript
    from sparring_domain.kinds import Driver, Faults, FileReader
    from sparring_domain.suite.problems import Problems
    from sparring_providers.models.client import ModelClient
    from sparring_providers.models.secrets import Secrets

_REMEDIES = {
    "judge": "needs a judge to score it; add judge.model",
    "model": "needs a model to decide it; add judge.model or user_simulator.model",
    "user_simulator": "is put by the persona, so it needs a model; add user_simulator.model",
}


class ScenarioKind(Kind):
    name = "scenario"
    own_checks = ("expectation", "path")
    why_not_forked = "follows a graph, whose place and variables its turns do not hold"
    has_driver = True

    def written_type(self, key: str) -> Any:
        return Scenario

    def file_reader(self, problems: Problems) -> FileReader:
        return GraphReader(problems).with_graph

    def case_faults(self, case: Case) -> Faults:
        is_pointer = case.scenario.scenario_id and not case.scenario.graph_json
        return () if is_pointer else case_faults(case)

    def playing_faults(self, case: Case, config: RunConfig) -> Faults:
        if not case.scenario.graph_json:
            remedy = "pull the suite, or run it from the catalogue"
            yield ("scenario",), f"only points at a stored scenario; {remedy}"
        has = {"user_simulator": has_user_model(config)}
        yield from _lacking(case, has | {"model": has["user_simulator"] or config.HasField("judge")})

    def judging_faults(self, case: Case, config: RunConfig) -> Faults:
        yield from _lacking(case, {"judge": config.HasField("judge")})
        known = [*registry.names(registry.Kind.METRIC), *(choice.metric for choice in config.judge.metrics)]
        for node, data in (graph := parse_graph(case.scenario.graph_json)).having(Expectation):
            if any(has_no_calls_to_check(it.message(), case) for it in data.checks):
                yield ("scenario",), f"{_has(graph, node)} {NO_CALLS_TO_CHECK}"
            for name in (it.metric for it in data.metrics if not it.rubric and it.metric not in known):
                advice = suggestion(name, known) or "; give it a rubric, there or in judge.metrics"
                yield ("scenario",), f"{_has(graph, node)} names the unknown metric {quoted(name)}{advice}"

    def setup_problems(self, cases: Sequence[Case], secrets: Secrets) -> list[str]:
        """Each once, with the first case that has it."""
        problems: dict[str, str] = {}
        for graph_json, name in {it.scenario.graph_json: it.name for it in reversed(cases)}.items():
            for node, tool in parse_graph(graph_json).having(Tool):
                try:
                    resolve_url(tool.url, secrets, "it")
                    resolve_headers(tool.headers, tool.url, secrets, "it")
                except CallFailed as error:
                    problems[error.message] = f"case {quoted(name)}, {node}: {error.message}"
        return list(problems.values())

    def inner_checks(self, case: Case) -> Iterable[Check]:
        expectations = parse_graph(case.scenario.graph_json).having(Expectation)
        return (check.message() for _, it in expectations for check in it.checks)

    def questions(self, case: Case) -> list[str]:
        return [task.instruction for _, task in parse_graph(case.scenario.graph_json).having(Task)]

    def drop_cosmetics(self, case: Case) -> None:
        # Moving a node, or storing the graph elsewhere, changes nothing that is played.
        case.scenario.graph_json = parse_graph(case.scenario.graph_json).outline.digest
        case.scenario.scenario_id = ""

    def review_background(self, case: Case, result: Result) -> Iterable[tuple[str, list[str]]]:
        yield "The path taken", list(path_in_words(parse_graph(case.scenario.graph_json), result))

    def failure_causes(self, case: Case, verdict: Verdict) -> Iterable[tuple[str, int | None, str]]:
        checks = (check for check in verdict.checks if check.type == "expectation")
        for expectation, check in zip(verdict.scenario.expectations, checks, strict=True):
            if not expectation.passed:
                title = f"Did not meet the scenario's expectation {quoted(expectation.node_id)}"
                yield title, next(iter(check.turns), None), expectation.reason
        for check in verdict.checks:
            if check.type == "path" and not check.passed:
                yield "Did not reach a passing end of the scenario", None, check.detail

    def called_roles(self, config: RunConfig, case: Case, roles: set[str], *, calls_agent: bool) -> set[str]:
        made = calls_of(case, config)
        counts = {
            "agent": calls_agent,
            "simulated user": calls_agent and made.user,
            "judge": made.judge if calls_agent else made.verdicts,
            "jury": made.verdicts,
        }
        return {role for role, count in counts.items() if count}

    def secret_uses(self, case: Case) -> Iterable[Use]:
        for node, tool in parse_graph(case.scenario.graph_json).having(Tool):
            for name in tool.secret_names():
                yield Use(name, f"case {quoted(case.name)}, {node}", tool.url)

    def plays_with_judge(self, case: Case) -> bool:
        return any(it.needs_model for _, it in parse_graph(case.scenario.graph_json).having(Condition))

    def driver(self, ref: ConversationRef, config: RunConfig, case: Case, client: ModelClient) -> Driver:
        from sparring_kinds.scenario.play.graph_runner import GraphRunner

        return GraphRunner(ref, config, case, client)

    def describe_play(
        self, summary: ConversationSummary, case: Case, transcript: Transcript, failure: Failure | None
    ) -> None:
        graph = parse_graph(case.scenario.graph_json)
        ahead = graph.next_node(transcript.steps)
        trace = ScenarioTrace(outline=graph.outline, steps=transcript.steps)
        if failure is None:
            trace.finished = ahead is None
        elif ahead and Stage.USER in (failure.stage, failure.waiting_for):
            trace.steps.add(node_id=ahead.id, turn_count=len(transcript.turns), failed=True)
        elif trace.steps:
            trace.steps[-1].failed = True
        summary.scenario.CopyFrom(trace)


def _lacking(case: Case, has: dict[str, bool]) -> Faults:
    graph = parse_graph(case.scenario.graph_json)
    for need, node in needs(graph):
        if not has.get(need, True):
            yield ("scenario",), f"{_has(graph, node)} {_REMEDIES[need]}"


def _has(graph: Graph, node: Node | str) -> str:
    return f"{quoted(graph.name)} has {node}, which" if graph.name else f"has {node}, which"


KIND = ScenarioKind()
