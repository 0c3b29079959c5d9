"""A production conversation as a case that replays it. Pure."""

import json
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn, Verdict
from sparring.v1.production_service_pb2 import DraftProductionCaseResponse, ProductionConversation
from sparring.v1.suite_pb2 import Case, ExpectedToolCall
from sparring_channels.production.masking import Mask
from sparring_channels.statuses import ProductionStatus
from sparring_domain.scripting import with_script
from sparring_domain.statuses import CaseStatus
from sparring_runtime.text import json_text, load_json, unpack

_ABOUT_TEXT = (
    "contains",
    "not_contains",
    "equals",
    "contains_any",
    "contains_all",
    "contains_words",
    "starts_with",
)
_ABOUT_CALLS = ("tool_calls", "forbidden_tool_calls")


def broken_part(rubric: Case, verdict: Verdict) -> Case:
    """The checks, outcomes and expected calls that the conversation did not meet."""
    broken = Case(evaluation_criteria_override=rubric.evaluation_criteria_override)
    broken.checks.extend(
        it for it, result in zip(rubric.checks, verdict.checks, strict=False) if not result.passed
    )
    unmet = {it.statement for it in verdict.expected_outcome_results if not it.passed}
    broken.expected_outcomes.extend(
        it for it in rubric.expected_outcomes if any(it.statement in said for said in unmet)
    )
    if any(it.type in _ABOUT_CALLS and not it.passed for it in verdict.checks):
        broken.expected_tool_calls.extend(rubric.expected_tool_calls)
    return broken


def draft_case(
    conversation: ProductionConversation, broken: Case, name: str, mask: Mask
) -> DraftProductionCaseResponse:
    turns = [it for it in conversation.transcript if it.role != "system"]
    calls = list(_answered_calls(turns))
    for turn in turns:
        mask.learn(turn.content, is_said=turn.role == "user")
    mask.learn([[arguments, result] for _, arguments, result in calls])
    case = Case(
        name=name or f"production {conversation.id[:8]}",
        description=f"From the production conversation {conversation.id}.",
        difficulty="normal",
        status=CaseStatus.DRAFT,
        tags=["production"],
        evaluation_criteria_override=broken.evaluation_criteria_override,
    )
    case = with_script(case, turns)
    # What a picture shows cannot be masked.
    case.ClearField("attachments")
    case.scripted_messages[:] = [mask.text(it) or "(an attachment)" for it in case.scripted_messages]
    mocked: dict[str, ExpectedToolCall] = {}
    for call, arguments, result in calls:
        mocked.setdefault(call.name, ExpectedToolCall(tool=call.name)).mock_responses.add(
            expected_params_json=json_text(mask.json(arguments)) if arguments else "",
            response_json=json_text(mask.json(result)),
        )
    # The monitor's own words are about no one, but must still meet what they met before masking.
    mask.close()
    _add_broken(case, broken, mocked, mask)
    return DraftProductionCaseResponse(
        draft=case, masked_counts=mask.counts, warnings=_warnings(case, conversation)
    )


def _add_broken(case: Case, broken: Case, mocked: dict[str, ExpectedToolCall], mask: Mask) -> None:
    for check in map(copy, broken.checks):
        if check.type in _ABOUT_TEXT:
            check.value_json = json_text(mask.json(json.loads(check.value_json)))
        case.checks.append(check)
    for outcome in map(copy, broken.expected_outcomes):
        outcome.statement = mask.text(outcome.statement)
        case.expected_outcomes.append(outcome)
    for wanted in map(copy, broken.expected_tool_calls):
        if wanted.expected_params_json:
            wanted.expected_params_json = json_text(mask.json(json.loads(wanted.expected_params_json)))
        # A forbidden call must not also be an expected one.
        wanted.mock_responses.extend(mocked.pop(wanted.tool, ExpectedToolCall()).mock_responses)
        case.expected_tool_calls.append(wanted)
    case.expected_tool_calls.extend(mocked.values())


def _answered_calls(turns: Sequence[Turn]) -> Iterator[tuple[ToolCall, dict[str, Any], Any]]:
    waiting: list[ToolCall] = []
    for turn in turns:
        for call in turn.tool_calls:
            if call.HasField("tool_result_json"):
                yield call, _arguments(call), json.loads(call.tool_result_json or "null")
        if turn.tool_calls:
            waiting = [it for it in turn.tool_calls if not it.HasField("tool_result_json")]
        elif turn.role == "tool" and (asked := [it for it in waiting if turn.tool_call_id in (it.id, "")]):
            waiting.remove(asked[0])
            result = _parsed(turn.content)
            yield asked[0], _arguments(asked[0]), result if isinstance(result, dict | list) else turn.content


def _arguments(call: ToolCall) -> dict[str, Any]:
    return arguments if isinstance(arguments := _parsed(call.arguments), dict) else {}


def _parsed(text: str) -> Any:
    try:
        value = load_json(unpack(text))
        json.dumps(value, allow_nan=False)
    except ValueError:
        return None
    return value


def _warnings(case: Case, conversation: ProductionConversation) -> Iterator[str]:
    if any(turn.attachments for turn in conversation.transcript):
        yield "the user's attachments were left out, since they cannot be masked; attach files of your own"
    if not (case.checks or case.expected_outcomes or any(it.forbidden for it in case.expected_tool_calls)):
        if conversation.status == ProductionStatus.FAILED:
            yield "it failed by the judge's score, so run it with that judge, or add a check or an outcome"
        else:
            yield "no check or outcome failed, so add what the case is to test"
    if tools := [it.tool for it in case.expected_tool_calls if it.mock_responses and not it.forbidden]:
        yield f"with no outcomes, a call of {', '.join(tools)} is required too; delete a mistaken one"
