"""All that would go wrong with a graph, found before any call."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_domain.suite.bad_input import KeyPath, quoted, suggestion
from sparring_domain.suite.runnable import NO_CALLS_TO_CHECK, has_no_calls_to_check
from sparring_kinds.scenario.spec.graph import Fault, Graph
from sparring_kinds.scenario.spec.nodes import Condition, Expectation, Task
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.variables import LAST_REPLY, given_by
from sparring_providers.sandbox import BadScript, check_script

_REMEDIES = {
    "judge": "needs a judge to score it; add judge.model",
    "model": "needs a model to decide it; add judge.model or user_simulator.model",
    "user_simulator": "is put by the persona, so it needs a model; add user_simulator.model",
}


@lru_cache(maxsize=64)
def graph_faults(graph_json: str, given: frozenset[str] = frozenset()) -> tuple[Fault, ...]:
    """`given` are the variables that a case brings."""
    graph = parse_graph(graph_json)
    faults = dict.fromkeys((*graph.faults, *_script_faults(graph), *_variable_faults(graph, given)))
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


def playing_faults(case: Case, config: RunConfig) -> Iterator[tuple[KeyPath, str]]:
    if not case.scenario.graph_json:
        yield ("scenario",), "only points at a stored scenario; pull the suite, or run it from the catalogue"
    has = {"user_simulator": has_user_model(config)}
    yield from _lacking(case, has | {"model": has["user_simulator"] or config.HasField("judge")})


def judging_faults(case: Case, config: RunConfig) -> Iterator[tuple[KeyPath, str]]:
    yield from _lacking(case, {"judge": config.HasField("judge")})
    known = [*registry.names(registry.Kind.METRIC), *(choice.metric for choice in config.judge.metrics)]
    for node, data in (graph := parse_graph(case.scenario.graph_json)).having(Expectation):
        if any(has_no_calls_to_check(it.message(), case) for it in data.checks):
            yield ("scenario",), f"{_has(graph, str(node))} {NO_CALLS_TO_CHECK}"
        for name in (it.metric for it in data.metrics if not it.rubric and it.metric not in known):
            advice = suggestion(name, known) or "; give it a rubric, there or in judge.metrics"
            yield ("scenario",), f"{_has(graph, str(node))} names the unknown metric {quoted(name)}{advice}"


def _lacking(case: Case, has: dict[str, bool]) -> Iterator[tuple[KeyPath, str]]:
    graph = parse_graph(case.scenario.graph_json)
    for need, node in needs(graph):
        if not has.get(need, True):
            yield ("scenario",), f"{_has(graph, node)} {_REMEDIES[need]}"


def _has(graph: Graph, node: str) -> str:
    return f"{quoted(graph.name)} has {node}, which" if graph.name else f"has {node}, which"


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
