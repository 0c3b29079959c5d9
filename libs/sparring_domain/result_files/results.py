"""One item of a result file's `results`, as the message that it was written from. Pure."""

from typing import Any

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.environments.observed_object import observed_fields
from sparring_domain.environments.state_difference import read_values
from sparring_domain.result_files.fields import fill, objects, shaped
from sparring_domain.result_files.walking import Malformed
from sparring_domain.rounds import last_turns_of_rounds
from sparring_domain.statuses import ResultStatus, Stage
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_runtime.text import json_text

_PLAIN_KEYS = (
    *("case_id", "case_digest", "status", "stop_reason", "error", "earlier_errors", "warnings"),
    *("tags", "cause_ids"),
)
_ROLES = ("user", "assistant", "system", "tool")
_NO_ATTACHMENTS = "the files that the user attached are not in a result file"


def read_result(value: Any, path: str) -> Result:
    """`value` has its text packed. Raises Malformed."""
    given, result = shaped(value, dict, path), Result()
    result.case_name = shaped(given.get("case"), str, f"{path}.case")
    if not result.case_name:
        raise Malformed(f"{path}.case is missing")
    fill(result, _only(given, *_PLAIN_KEYS), path)
    fill(result.conversation, _only(given, "repetition", "attempt", "conversation_id"), path)
    if result.conversation.repetition < 0:
        raise Malformed(f"{path}.repetition must be 0 or more")
    _choose(result.status, tuple(ResultStatus), f"{path}.status")
    if calls := shaped(given.get("expected_tool_calls"), list, f"{path}.expected_tool_calls"):
        result.expected_tool_calls_json = json_text(calls)
    _read_transcript(result, given, path)
    if result.status == ResultStatus.ERROR:
        _choose(result.error.stage, tuple(Stage), f"{path}.error.stage")
    elif given.get("verdict") is not None:
        _read_verdict(result.verdict, given, path)
    is_graded = result.status in (ResultStatus.PASSED, ResultStatus.FAILED)
    if is_graded and not result.HasField("verdict"):
        raise Malformed(f"{path}.verdict is missing, and the status is {result.status}")
    if is_graded and result.verdict.passed != (result.status == ResultStatus.PASSED):
        raise Malformed(f"{path}.verdict.passed does not agree with the status, which is {result.status}")
    return result


def add_replies(result: Result, item: dict[str, Any], path: str) -> None:
    """From the result's item of the file's `replies`. Raises Malformed."""
    fill(result, {"replies": item.get("other")}, path)
    if result.HasField("verdict"):
        fill(result.verdict, {"replies": item.get("verdict"), "evidence_id": item.get("evidence_id")}, path)
    turns = {str(place): turn for place, turn in enumerate(result.transcript)}
    for place, replies in shaped(item.get("turns"), dict, f"{path}.turns").items():
        if place in turns:
            fill(turns[place], {"replies": replies}, f"{path}.turns.{place}")


def _choose(text: str, choices: tuple[str, ...], path: str) -> None:
    if text not in choices:
        raise Malformed(f"{path} is {quoted(text) if text else 'missing'}; use {one_of(choices)}")


def _only(given: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: given.get(key) for key in keys}


def _read_transcript(result: Result, given: dict[str, Any], path: str) -> None:
    turns = result.transcript
    for written, at in objects(given.get("transcript"), f"{path}.transcript"):
        is_whole = _read_turn(turns.add(index=len(turns)), written, at)
        if not is_whole and _NO_ATTACHMENTS not in result.warnings:
            result.warnings.append(_NO_ATTACHMENTS)
    for turn in last_turns_of_rounds(turns):
        # A file says so only of a round whose calls would not show.
        if not turn.HasField("shows_tool_calls"):
            turn.shows_tool_calls = True
    cost = given.get("agent_cost_usd")
    paid = [it for it in turns if it.role == "assistant" and not it.is_reused]
    if cost is not None and (type(cost) not in (int, float) or not 0 <= cost < 1e9):
        raise Malformed(f"{path}.agent_cost_usd must be a number from 0 to 1e+09")
    if cost is not None and paid:
        # The file has only the sum.
        for turn in paid:
            turn.usage.priced_calls = 1
        paid[-1].usage.cost_nano_usd = round(cost * 1e9)


def _read_turn(turn: Turn, given: dict[str, Any], path: str) -> bool:
    """False when it had an attachment whose content the file lacks."""
    calls = [_flat_call(*it) for it in objects(given.get("tool_calls"), f"{path}.tool_calls")]
    files = shaped(given.get("attachments"), list, f"{path}.attachments")
    links = [it | {"media_type": None} for it in files if isinstance(it, dict) and it.get("url")]
    observed = _observed_calls(given.get("observed_calls"), f"{path}.observed_calls")
    parts = {"tool_calls": calls, "attachments": links, "observed_calls": observed}
    unwritten = dict.fromkeys(("sealed_keys", "provider_state", "session_json", "usage", "replies"))
    fill(turn, given | unwritten | parts, path)
    _choose(turn.role, _ROLES, f"{path}.role")
    if turn.latency_ms < 0:
        raise Malformed(f"{path}.latency_ms must be 0 or more")
    if given.get("token_count") is not None:
        fill(turn.usage, {"total_tokens": given["token_count"]}, f"{path}.token_count")
    return len(links) == len(files)


def _observed_calls(value: Any, path: str) -> list[dict[str, Any]]:
    calls = objects(value, path)
    try:
        return [observed_fields(call) for call, _ in calls]
    except (ValueError, RecursionError):
        raise Malformed(f"{path}: the arguments of each must be the text of a JSON object") from None


def _flat_call(call: dict[str, Any], path: str) -> dict[str, Any]:
    answer = json_text(call["tool_result"]) if "tool_result" in call else None
    function = shaped(call.get("function"), dict, f"{path}.function")
    return {**function, "id": call.get("id"), "tool_result_json": answer}


def _read_verdict(verdict: Verdict, result: dict[str, Any], path: str) -> None:
    fill(verdict, _only(result, "checks", "tool_call_comparison"), path)
    for check, written in zip(verdict.checks, result.get("checks") or (), strict=True):
        read_values(check.differences, written)
    given, path = shaped(result["verdict"], dict, f"{path}.verdict"), f"{path}.verdict"
    scores = shaped(given.get("metric_scores"), list, f"{path}.metric_scores")
    unscored = [it for it in scores if isinstance(it, dict) and it.get("score") is None]
    votes = shaped(given.get("votes"), list, f"{path}.votes")
    parts = {
        "metric_scores": [it for it in scores if it not in unscored],
        "unscored_metrics": [it | {"reason": it.get("justification")} for it in unscored],
        "votes": [it | {"usage": it.get("token_usage")} if isinstance(it, dict) else it for it in votes],
    }
    fill(verdict, given | parts, path)
    if not 0 <= verdict.overall_score <= 100 + 1e-9:
        raise Malformed(f"{path}.overall_score must be a number from 0 to 100")
    for scored in verdict.metric_scores:
        if not 0 <= scored.score <= 5:
            raise Malformed(f"{path}.metric_scores: the score of {quoted(scored.metric)} must be from 0 to 5")
