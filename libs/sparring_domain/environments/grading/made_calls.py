"""The calls of a conversation that are replayed to get its state."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.environment_pb2 import Fault, ObservedCall
from sparring.v1.events_pb2 import ConversationRecorded
from sparring_domain.environments.faults import was_stopped
from sparring_runtime.text import json_text, unpack


class MadeCall(NamedTuple):
    """Its text is not packed."""

    tool: str
    arguments: dict[str, Any]
    by_user: bool
    turn: int
    # None when none was recorded.
    result: str | None


def were_observed(conversation: ConversationRecorded) -> bool:
    """Whether it took place in an environment. Then only the calls that arrived there count."""
    summary = conversation.summary
    return summary.HasField("environment") or summary.had_environment


def made_calls(conversation: ConversationRecorded, faults: Sequence[Fault]) -> list[MadeCall]:
    """In the order in which they took effect, without those that a fault kept from their tool."""
    reported = _reported(conversation.turns)
    observed = [(turn, call) for turn in conversation.turns for call in turn.observed_calls]
    if not were_observed(conversation):
        for turn, seen in observed:
            if was_stopped(seen, faults):
                _take(reported, _from_observed(turn, seen))
        return reported
    made = []
    for turn, seen in observed:
        call = _from_observed(turn, seen)
        shown = _take(reported, call)
        if call.result is not None:
            made.append(call._replace(turn=shown.turn) if shown else call)
    return made


def _from_observed(turn: Turn, seen: ObservedCall) -> MadeCall:
    result = unpack(seen.result) if seen.HasField("result") else None
    arguments = json.loads(unpack(seen.arguments_json) or "{}")
    return MadeCall(unpack(seen.name), arguments, seen.by_user, turn.index, result)


def _take(reported: list[MadeCall], call: MadeCall) -> MadeCall | None:
    """Removes and gives the first in the transcript that has the same tool, arguments and caller."""
    place = next((place for place, it in enumerate(reported) if it[:3] == call[:3]), None)
    return None if place is None else reported.pop(place)


def _reported(turns: Sequence[Turn]) -> list[MadeCall]:
    """Arguments that are no JSON object could reach no tool."""
    calls = []
    for place, turn in enumerate(turns):
        for call in turn.tool_calls:
            try:
                arguments = json.loads(unpack(call.arguments).strip() or "{}")
            except (ValueError, RecursionError):
                continue
            if isinstance(arguments, dict):
                result = _result_of(call, turns[place + 1 :])
                calls.append(MadeCall(unpack(call.name), arguments, turn.role == "user", turn.index, result))
    return calls


def _result_of(call: ToolCall, later: Sequence[Turn]) -> str | None:
    if call.HasField("tool_result_json"):
        value = json.loads(unpack(call.tool_result_json) or "null")
        return value if isinstance(value, str) else json_text(value)
    answers = (turn for turn in later if turn.role == "tool" and turn.tool_call_id == call.id)
    return next((unpack(turn.content) for turn in answers), None)
