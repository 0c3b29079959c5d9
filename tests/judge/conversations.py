"""Short ways to write the cases, conversations and judge replies of these tests."""

import json

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, Check, ExpectedToolCall, RunConfig
from sparring_domain.judging.judge import Judge
from sparring_runtime.text import json_text

DEFAULT_METRICS = [
    "tool_routing",
    "parameter_extraction",
    "result_interpretation",
    "grounding_fidelity",
    "instruction_compliance",
    "information_gathering",
    "conversation_management",
    "response_delivery",
]


def user(content="Hello.", **fields):
    return Turn(role="user", content=content, **fields)


def agent(content="Hi.", **fields):
    return Turn(role="assistant", content=content, **fields)


def calls(tool, arguments="{}"):
    return agent(None, tool_calls=[ToolCall(id="call_1", name=tool, arguments=arguments)])


def conversation(*turns, **summary):
    recorded = ConversationRecorded(conversation={"run_id": "run", "slot": 3}, turns=turns, summary=summary)
    for index, turn in enumerate(recorded.turns):
        turn.index = index
    return recorded


def chat(*replies):
    return conversation(*(turn for reply in replies for turn in (user(), agent(reply))))


def check(kind, value=None, **fields):
    return Check(type=kind, value_json="" if value is None else json_text(value), **fields)


def expects(tool, params=None, **fields):
    return ExpectedToolCall(
        tool=tool, expected_params_json="" if params is None else json_text(params), **fields
    )


def case(*checks, outcomes=(), tools=(), **fields):
    outcomes = [{"statement": each} if isinstance(each, str) else each for each in outcomes]
    return Case(name="Refund", checks=checks, expected_outcomes=outcomes, expected_tool_calls=tools, **fields)


def reply(score=4, **outcomes):
    metrics = {name: {"justification": "Fine.", "turns": [], "score": score} for name in DEFAULT_METRICS}
    decided = {key: {"justification": "Seen.", "passed": passed} for key, passed in outcomes.items()}
    return json.dumps({"metrics": metrics, "outcomes": decided, "summary": "Done."})


async def decide_by_checks(case, conversation, *, local=True, timeout_ms=60_000):
    config = RunConfig(timeout_per_test_case_ms=timeout_ms)
    return await Judge(None, local=local).decide(config, case, conversation)


async def finding(check, conversation, **case_fields):
    event = await decide_by_checks(case(check, **case_fields), conversation)
    assert hasattr(event, "verdict"), event
    [result] = event.verdict.checks
    assert (event.verdict.passed, event.verdict.decided_by) == (result.passed, "checks")
    return result


async def error_of(check, conversation, **options):
    event = await decide_by_checks(case(check), conversation, **options)
    assert event.failure.stage == "judge"
    return event.failure.message
