"""Joins the calls that Sparring saw to the turns that an agent gave. Pure."""

import re
from collections.abc import Callable, Collection, Sequence

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring.v1.environment_pb2 import ObservedCall
from sparring_domain.environments.conversation_tools import Answered
from sparring_domain.environments.difference import json_or_text

# A reported call, and the place of its turn.
_Reported = tuple[int, ToolCall]


def with_seen_calls(
    turns: Sequence[Turn], seen: Sequence[Answered], tools: Collection[str], first_index: int
) -> tuple[list[Turn], list[str]]:
    """A whole round with each call in it once, and the `tools` that it says it called but did not.

    `first_index` is that of its first turn in the conversation.
    """
    reported = [(place, call) for place, turn in enumerate(turns) for call in turn.tool_calls]
    matches = _match([call for call, _ in seen], reported, tools)
    # The last turn holds what is known of the whole round, and so stays the last.
    end = max(at for at, it in enumerate(turns) if it.role == "assistant") if turns[-1].role == "tool" else -1
    end = end if end >= 0 else len(turns) - 1
    added: dict[int, list[Turn]] = {}
    reached = 0
    for number, (call, told) in enumerate(seen):
        if match := matches.get(number):
            place, shown = match
            if shown.name != call.name or not _has_same_arguments(shown, call):
                shown.name, shown.arguments = call.name, call.arguments_json
            # Never earlier than the call before it, since a replay goes by the order of the turns.
            reached = max(reached, _place_of_result(turns, place, shown))
            turns[reached].observed_calls.append(call)
            continue
        before = min((matches[it][0] for it in matches if it > number), default=end)
        call_id = f"seen_{first_index}_{number}"
        asking = Turn(role="assistant", is_traced=True)
        asking.tool_calls.add(id=call_id, name=call.name, arguments=call.arguments_json)
        answer = Turn(role="tool", content=told, tool_call_id=call_id, name=call.name, is_traced=True)
        added.setdefault(before, []).extend((asking, answer))
        is_in_order = before > reached or not turns[reached].observed_calls
        (answer if is_in_order else turns[reached]).observed_calls.append(call)
        reached = max(reached, before)
    joined = [it for place, turn in enumerate(turns) for it in (*added.get(place, ()), turn)]
    return joined, sorted({call.name for _, call in reported if call.name in tools})


def _match(
    seen: Sequence[ObservedCall], reported: list[_Reported], tools: Collection[str]
) -> dict[int, _Reported]:
    """Takes them out of `reported`. An MCP client may prefix a name, and a framework add defaults."""

    def is_prefixed(shown: ToolCall, call: ObservedCall) -> bool:
        return shown.name not in tools and bool(re.search(rf"[\W_]{re.escape(call.name)}$", shown.name))

    tests: tuple[Callable[[ToolCall, ObservedCall], bool], ...] = (
        lambda shown, call: shown.name == call.name and _has_same_arguments(shown, call),
        lambda shown, call: is_prefixed(shown, call) and _has_same_arguments(shown, call),
        lambda shown, call: shown.name == call.name,
    )
    matches: dict[int, _Reported] = {}
    for is_same in tests:
        for number, call in enumerate(seen):
            if number not in matches:
                found = next((at for at, (_, shown) in enumerate(reported) if is_same(shown, call)), None)
                if found is not None:
                    matches[number] = reported.pop(found)
    return matches


def _has_same_arguments(shown: ToolCall, call: ObservedCall) -> bool:
    return bool(json_or_text(shown.arguments or "{}") == json_or_text(call.arguments_json or "{}"))


def _place_of_result(turns: Sequence[Turn], place: int, call: ToolCall) -> int:
    """A fork that keeps the result must keep the effect, and one that does not must not."""
    later = range(place + 1, len(turns))
    return next((at for at in later if turns[at].role == "tool" and turns[at].tool_call_id == call.id), place)
