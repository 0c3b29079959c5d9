"""Protobuf as plain values again, under the names that a suite uses. Text stays packed."""

import json
from typing import Any

from google.protobuf.message import Message

from sparring.v1 import suite_pb2 as pb
from sparring_kinds.benchmark.spec.canonical import benchmark_key
from sparring_kinds.red_team.canonical import probe_key, targets_key


def canonical_case(case: pb.Case) -> dict[str, Any]:
    """Every field, with its default or null. Loading it gives the same case."""
    persona = case.persona
    return {
        "id": case.id or None,
        "name": case.name,
        "description": case.description or None,
        "difficulty": case.difficulty or "normal",
        "tags": list(case.tags),
        "status": case.status or "active",
        "persona": (
            {"type": persona.type, "description": persona.description, "instructions": persona.instructions}
            if case.HasField("persona")
            else None
        ),
        "user_context": _parsed(case.user_context_json),
        "initial_message": _optional(case, "initial_message"),
        "first_turn": case.first_turn or "user",
        "scripted_messages": list(case.scripted_messages) or None,
        "max_turns": _optional(case, "max_turns"),
        "expected_outcomes": _outcomes(case),
        **_given(expected_answer=case.expected_answer, context=list(case.context)),
        "expected_tool_calls": [_expected_call(call) for call in case.expected_tool_calls] or None,
        "evaluation_criteria_override": case.evaluation_criteria_override or None,
        "checks": [_check(check) for check in case.checks],
        **benchmark_key(case, _tool),
        "metadata": _parsed(case.metadata_json),
        "weight": case.weight if case.HasField("weight") else 1,
        "repetitions": _optional(case, "repetitions"),
        **probe_key(case, _tool),
        **_scenario_key(case),
    }


def describe_config(config: pb.RunConfig) -> tuple[dict[str, Any], dict[str, Any]]:
    """A result file's `run.config` and `run.agent`. A secret shows as its `${NAME}`."""
    user = config.user_simulator
    described = {
        "concurrency": config.concurrency,
        "repetitions": config.repetitions,
        "timeout_per_test_case_ms": config.timeout_per_test_case_ms,
        "turn_limit": config.turn_limit,
        "metrics_pass_threshold": config.metrics_pass_threshold,
        "cases_pass_threshold": config.cases_pass_threshold,
        "difficulty_weights": dict(sorted(config.difficulty_weights.items())) or None,
        "user_simulator": _model(user.model)
        | _given(
            mode=user.mode or "persona", scripted_messages=list(user.scripted_messages), prompt=user.prompt
        ),
        "judge": _judge(config.judge) if config.HasField("judge") else None,
        "review": _review(config.review) if config.HasField("review") else None,
        **targets_key(config),
        **_given(in_process=config.in_process or None),
    }
    return described, _agent(config.agent)


def _scenario_key(case: pb.Case) -> dict[str, Any]:
    if not case.HasField("scenario"):
        return {}
    return {
        "scenario": _given(scenario_id=case.scenario.scenario_id) | (_parsed(case.scenario.graph_json) or {})
    }


def _outcomes(case: pb.Case) -> dict[str, Any] | list[str] | None:
    outcomes = case.expected_outcomes
    if any(outcome.HasField("expected_json") for outcome in outcomes):
        return {outcome.statement: _parsed(outcome.expected_json) for outcome in outcomes}
    return [outcome.statement for outcome in outcomes] or None


def _expected_call(call: pb.ExpectedToolCall) -> dict[str, Any]:
    return {
        "tool": call.tool,
        "expected_params": _parsed(call.expected_params_json),
        "mock_responses": [
            {"expected_params": _parsed(mock.expected_params_json), "response": _parsed(mock.response_json)}
            for mock in call.mock_responses
        ],
        "forbidden": call.forbidden,
    }


def _check(check: pb.Check) -> dict[str, Any]:
    described: dict[str, Any] = {"type": check.type}
    if check.value_json:
        described["value"] = json.loads(check.value_json)
    return described | _given(
        scope=check.scope or "last",
        mode=check.mode,
        ignore_case=check.ignore_case or None,
        threshold=_optional(check, "threshold"),
    )


def _model(settings: pb.ModelSettings) -> dict[str, Any]:
    price = settings.price
    return _given(
        model=settings.model,
        base_url=settings.base_url,
        api_key=settings.api_key,
        temperature=_optional(settings, "temperature"),
        max_tokens=_optional(settings, "max_tokens"),
        api=settings.api,
        reasoning_effort=settings.reasoning_effort,
        params=_parsed(settings.params_json),
        requests_per_minute=_optional(settings, "requests_per_minute"),
        price=(
            _given(
                input=price.input,
                output=price.output,
                cached_input=_optional(price, "cached_input"),
                cache_write=_optional(price, "cache_write"),
            )
            if settings.HasField("price")
            else None
        ),
    )


def _judge(judge: pb.Judge) -> dict[str, Any]:
    metrics = [
        _given(
            metric=choice.metric,
            weight=_optional(choice, "weight"),
            rubric=choice.rubric,
            is_binary=_optional(choice, "is_binary"),
            tier=choice.tier,
        )
        for choice in judge.metrics
    ]
    return _model(judge.model) | _given(
        pass_threshold=judge.pass_threshold,
        metrics=metrics,
        on_missing_outcomes=judge.on_missing_outcomes or "error",
        prompt=judge.prompt,
        golden_references=judge.golden_references or None,
        jury=[_model(juror) for juror in judge.jury],
        knowledge_base=_knowledge(judge.knowledge_base) if judge.HasField("knowledge_base") else None,
    )


def _knowledge(source: pb.KnowledgeSource) -> dict[str, Any]:
    documents = [{"name": it.name, "digest": it.digest} for it in source.documents]
    return _given(name=source.name, documents=documents, passages=source.passages or None)


def _review(policy: pb.ReviewPolicy) -> dict[str, Any]:
    return _given(sample=policy.sample, near_threshold=_optional(policy, "near_threshold"))


def _agent(agent: pb.Agent) -> dict[str, Any]:
    endpoint = agent.endpoint
    return _model(agent.model) | _given(
        endpoint=endpoint.url,
        headers=dict(sorted(endpoint.headers.items())) or None,
        request_template=_parsed(endpoint.request_template_json),
        response_path=endpoint.response_path,
        python=agent.python,
        system_prompt=agent.system_prompt,
        tools=[_tool(tool) for tool in agent.tools],
        stateful=agent.stateful or None,
        reports_tool_calls=agent.reports_tool_calls or None,
        mocks=agent.mocks,
    )


def _tool(tool: pb.Tool) -> dict[str, Any]:
    hook = tool.webhook
    described = _given(
        type="function",
        function=_given(
            name=tool.name,
            description=tool.description,
            parameters=_parsed(tool.parameters_json),
            strict=_optional(tool, "strict"),
        ),
        webhook=_given(url=hook.url, headers=dict(sorted(hook.headers.items())) or None, method=hook.method)
        or None,
        live=tool.live or None,
        terminating=_optional(tool, "terminating"),
    )
    if tool.HasField("mock_response_json"):
        described["mock_response"] = _parsed(tool.mock_response_json)
    if tool.HasField("mock_script"):
        described |= {
            "mock_response": tool.mock_script.source,
            "mock_response_type": tool.mock_script.language,
        }
    return described


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", [])}


def _optional(message: Message, field: str) -> Any:
    return getattr(message, field) if message.HasField(field) else None


def _parsed(text: str) -> Any:
    return json.loads(text) if text else None
