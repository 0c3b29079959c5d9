"""Decides a conversation that followed a graph: by each expectation on its path, and by where it ended."""

from copy import deepcopy
from dataclasses import replace
from statistics import fmean

from sparring.v1.conversation_pb2 import CheckResult, MetricScore, Verdict
from sparring.v1.scenario_pb2 import ScenarioTrace, ScenarioVerdict
from sparring.v1.suite_pb2 import MetricChoice, RunConfig
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.verdict import DecidedBy
from sparring_domain.stats import reaches
from sparring_domain.suite.bad_input import quoted
from sparring_kinds.scenario.spec.graph import Graph, Node
from sparring_kinds.scenario.spec.nodes import End, Expectation, value_templates
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_kinds.scenario.spec.templates import CannotFill, Variables, fill
from sparring_kinds.scenario.spec.variables import VariableState
from sparring_runtime.text import json_text

_CRITERIA = "How well the conversation so far meets these criteria: 5 if wholly, 0 if not at all.\n"
_UNDECIDED = (
    "nothing on the scenario's path could have failed; add an expectation, checks or a judge, or give its "
    "end passed: true if reaching it is enough"
)


async def decide(judging: JudgingContext) -> Verdict:
    case, trace = judging.case, judging.conversation.summary.scenario
    graph = parse_graph(case.scenario.graph_json)
    if not trace.steps:
        raise CannotJudge("the conversation followed no graph, so a scenario cannot decide it")
    visits = _expectations_on(graph, trace)
    has_own_tests = bool(case.checks or case.expected_outcomes or case.expected_tool_calls)
    is_usual = has_own_tests or (judging.config.HasField("judge") and not visits)
    verdict = Verdict(passed=True, decided_by=DecidedBy.CHECKS)
    if is_usual:
        verdict = await judging.as_usual(judging)

    fold, turns, scored = VariableState(), judging.conversation.turns, []
    for index, node, expectation in visits:
        variables = fold.readable(trace.steps[:index], turns[: trace.steps[index].turn_count])
        try:
            scored.append(await _score(judging, index, expectation, variables))
        except CannotJudge as error:
            raise CannotJudge(f"{node} failed: {error}", is_setup=error.is_setup, stage=error.stage) from None
        except CannotFill as error:
            raise CannotJudge(f"{node} failed: {error}") from None
        for vote in scored[-1].votes:
            vote.node_id, vote.step = node.id, index
        result = _result(node, index, expectation, scored[-1])
        verdict.scenario.expectations.append(result)
        verdict.checks.append(_as_check(node, result, trace.steps[index].turn_count))
    verdict.checks.append(_ending(graph, trace, judging.conversation.summary.stop_reason))
    if not all(check.passed for check in verdict.checks):
        verdict.passed, verdict.decided_by = False, DecidedBy.CHECKS
    if not is_usual:
        _summarize(verdict, scored)
        if verdict.passed and not visits and all(end.passed is None for _, end in graph.having(End)):
            raise CannotJudge(_UNDECIDED)
    _add_judge_details(verdict, scored, judging)
    return verdict


def _expectations_on(graph: Graph, trace: ScenarioTrace) -> list[tuple[int, Node, Expectation]]:
    """When a run is judged again, `graph` may be newer than the path."""
    kinds = {node.id: node.kind for node in trace.outline.nodes}
    visits = []
    for index, step in enumerate(trace.steps):
        node = graph.nodes.get(step.node_id)
        if node and isinstance(node.data, Expectation):
            visits.append((index, node, node.data))
        elif kinds.get(step.node_id) == "expectation":
            raise CannotJudge(
                f"its path has the expectation {quoted(step.node_id)}, which the graph now lacks"
            )
    return visits


async def _score(
    judging: JudgingContext, index: int, expectation: Expectation, variables: Variables
) -> Verdict:
    """As a conversation of its own, which ends at the node."""
    config, case, so_far = deepcopy(judging.config), deepcopy(judging.case), deepcopy(judging.conversation)
    if not expectation.needs_judge:
        config.ClearField("judge")
    elif not config.HasField("judge"):
        raise CannotJudge("it needs a judge; add one to the suite", is_setup=True)
    else:
        # Each of a jury votes on this.
        config.judge.pass_threshold = 100 * expectation.threshold
        del config.judge.metrics[:]
        config.judge.metrics.extend(_metrics(expectation, judging.config, variables))
    for field in ("scenario", "checks", "expected_outcomes", "expected_tool_calls"):
        case.ClearField(field)
    for written in expectation.checks:
        check = written.message()
        if templates := value_templates(written):
            values = [fill(template, variables) for template in templates]
            if "" in values and check.type != "equals":
                empty = templates[values.index("")]
                raise CannotJudge(f"the value of its {check.type} check, {quoted(empty)}, is empty")
            check.value_json = json_text(values if check.value_json.startswith("[") else values[0])
        case.checks.append(check)
        if check.type in ("tool_calls", "state") and not case.expected_tool_calls:
            case.expected_tool_calls.extend(judging.case.expected_tool_calls)
    del so_far.turns[so_far.summary.scenario.steps[index].turn_count :]
    so_far.summary.ClearField("stop_reason")
    if so_far.summary.HasField("environment"):
        # The state at this step is found by replaying the calls up to it.
        so_far.summary.ClearField("environment")
        so_far.summary.had_environment = True
    if not any(turn.role == "assistant" for turn in so_far.turns):
        raise CannotJudge("the agent has said nothing yet, so there is nothing to score")
    # What the judge prepares is kept by run, and these metrics are not the run's.
    so_far.conversation.run_id += f"/{hash(config.judge.SerializeToString())}"
    return await judging.as_usual(replace(judging, config=config, case=case, conversation=so_far))


def _metrics(expectation: Expectation, config: RunConfig, variables: Variables) -> list[MetricChoice]:
    defined = {choice.metric: choice for choice in config.judge.metrics}
    choices = []
    for chosen in expectation.metrics:
        choice = deepcopy(defined.get(chosen.metric, MetricChoice(metric=chosen.metric)))
        choice.rubric = chosen.rubric or choice.rubric
        choice.weight = 1 if chosen.weight is None else chosen.weight
        choices.append(choice)
    if expectation.criteria:
        # A value is quoted, since it may be the agent's own words.
        rubric = _CRITERIA + fill(expectation.criteria, variables, json_text)
        choices.append(MetricChoice(metric="criteria", rubric=rubric, weight=1))
    return choices


def _result(node: Node, index: int, expectation: Expectation, scored: Verdict) -> ScenarioVerdict.Expectation:
    result = ScenarioVerdict.Expectation(node_id=node.id, step=index, threshold=expectation.threshold)
    reasons = [f"{check.type}: {check.detail}" for check in scored.checks if not check.passed]
    result.passed = not reasons
    if scored.HasField("overall_score"):
        result.score = round(scored.overall_score / 100, 12)
        is_enough = reaches(scored.overall_score, 100 * expectation.threshold)
        result.passed &= is_enough
        weakest = min(scored.metric_scores, key=lambda it: it.score)
        reasons.append(
            f"scored {result.score:.3g}, {'at or above' if is_enough else 'below'} its threshold of "
            f"{expectation.threshold:g} ({weakest.metric} {weakest.score}/5: {weakest.justification})"
        )
    result.reason = "; ".join(reasons) or scored.summary
    return result


def _as_check(node: Node, result: ScenarioVerdict.Expectation, turn_count: int) -> CheckResult:
    detail, turns = f"node {quoted(node.id)}: {result.reason}", () if result.passed else [turn_count - 1]
    return CheckResult(type="expectation", passed=result.passed, detail=detail, turns=turns)


def _ending(graph: Graph, trace: ScenarioTrace, stop_reason: str) -> CheckResult:
    last = trace.steps[-1]
    if not trace.finished:
        detail = f"the conversation stopped early ({stop_reason}), after node {quoted(last.node_id)}"
        return CheckResult(type="path", passed=False, detail=detail)
    node = graph.nodes.get(last.node_id)
    fails = node is not None and isinstance(node.data, End) and node.data.passed is False
    detail = last.detail or (node.label if node else "")
    words = f"ended at node {quoted(last.node_id)}" + (f": {detail}" if detail else "")
    return CheckResult(type="path", passed=not fails, detail=words)


def _summarize(verdict: Verdict, scored: list[Verdict]) -> None:
    """The mean of the expectations, and each metric at its lowest."""
    passed = sum(check.passed for check in verdict.checks)
    verdict.summary = f"{passed} of {len(verdict.checks)} checks of the path passed."
    if scores := [it.overall_score for it in scored if it.HasField("overall_score")]:
        verdict.overall_score = round(fmean(scores), 10)
    lowest: dict[str, MetricScore] = {}
    for metric in sorted((metric for it in scored for metric in it.metric_scores), key=lambda it: it.score):
        lowest.setdefault(metric.metric, metric)
    verdict.metric_scores.extend(lowest.values())
    for metric in verdict.metric_scores:
        metric.weight = 1 / len(lowest)


def _add_judge_details(verdict: Verdict, scored: list[Verdict], judging: JudgingContext) -> None:
    for it in scored:
        verdict.votes.extend(it.votes)
        known = {of.metric for metrics in (verdict.metric_scores, verdict.unscored_metrics) for of in metrics}
        verdict.unscored_metrics.extend(of for of in it.unscored_metrics if of.metric not in known)
        verdict.warnings.extend([warning for warning in it.warnings if warning not in verdict.warnings])
        if it.judge_model:
            verdict.judge_model, verdict.judge_provider = it.judge_model, it.judge_provider
            verdict.judge_latency_ms += it.judge_latency_ms
            outputs = verdict.raw_judge_output, it.raw_judge_output
            verdict.raw_judge_output = "\n\n".join(filter(None, outputs))
            verdict.judge_token_usage.CopyFrom(judging.usage)
