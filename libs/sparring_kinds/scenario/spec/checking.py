"""What a graph needs and calls, and all that would go wrong with it, found before any call."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.suite.bad_input import KeyPath, quoted, suggestion
from sparring_kinds.scenario.spec.graph import Fault, Graph
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Persona, Task
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.variables import LAST_REPLY, given_by
from sparring_providers.sandbox import BadScript, check_script


@lru_cache(maxsize=64)
def graph_faults(graph_json: str, given: frozenset[str] = frozenset()) -> tuple[Fault, ...]:
    """`given` are the variables that a case brings."""
    graph = parse_graph(graph_json)
    faults = dict.fromkeys(
        (*graph.faults, *_start_faults(graph), *_script_faults(graph), *_variable_faults(graph, given))
    )
    return tuple(sorted(faults, key=lambda it: (it.path[:1] == ("edges",), it.path[1:2])))


def case_faults(case: Case) -> list[tuple[KeyPath, str]]:
    faults = graph_faults(case.scenario.graph_json, frozenset(given_by(case)))
    return [(("scenario", *fault.path), fault.worded.removeprefix("the graph ")) for fault in faults]


def needs(graph: Graph) -> Iterator[tuple[str, str]]:
    """A kind of model, and the node that needs it."""
    yield from (("judge", str(node)) for node, data in graph.having(Expectation) if data.needs_judge)
    yield from (("model", str(node)) for node, data in graph.having(Condition) if data.needs_model)
    yield from (("user_simulator", str(node)) for node, data in graph.having(Task) if data.mode == "persona")


def has_user_model(config: RunConfig) -> bool:
    return config.user_simulator.HasField("model") and config.user_simulator.mode != "scripted"


def _start_faults(graph: Graph) -> Iterator[Fault]:
    if graph.start and not graph.faults and not graph.reached_from([graph.start.id]):
        yield graph.start.fault("leads nowhere; join it to the first step")


def _script_faults(graph: Graph) -> Iterator[Fault]:
    for node in graph.nodes.values():
        if node.data and (script := node.data.script()):
            key, language, source = script
            try:
                check_script(language, source)
            except BadScript as error:
                yield node.fault(f"cannot be run: {error}", "data", key)


def _variable_faults(graph: Graph, given: Collection[str]) -> Iterator[Fault]:
    """A variable that only some paths set is left to the run."""
    setters = defaultdict(list)
    for node in graph.nodes.values():
        for name in filter(None, node.data.sets() if node.data else ()):
            setters[name].append(node.id)
    # What a faulty node would set is not known.
    unknown = graph.reached_from([node.id for node in graph.nodes.values() if node.data is None])
    reached = graph.reached_from([graph.start.id] if graph.start else [])
    set_before: dict[str, set[str]] = {}
    for node in graph.nodes.values():
        for key, name in node.data.reads() if node.data and node.id not in unknown else ():
            if name == LAST_REPLY or name in given:
                continue
            if name not in setters:
                advice = suggestion(name, [*setters, *given]) or "; set it, or give it in user_context"
                yield node.fault(f"reads {quoted(name)}, which is never set{advice}", "data", key)
                continue
            if name not in set_before:
                set_before[name] = graph.reached_from(setters[name])
            if node.id in reached and node.id not in set_before[name]:
                yield node.fault(f"reads {quoted(name)}, which no node before it sets", "data", key)


class Calls(NamedTuple):
    agent: int
    user: int
    judge: int
    # Those of the judge's calls that a whole jury makes.
    verdicts: int = 0


def calls_of(case: Case, config: RunConfig) -> Calls:
    """The model calls that it makes if every node is passed once."""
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
