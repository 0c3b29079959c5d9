"""The turns of one round, out of whatever an endpoint or a function gave. Pure."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_providers.messages import ModelCall, read_response, split_thoughts
from sparring_providers.messages.pairing import OpenCalls
from sparring_providers.messages.pieces import Result
from sparring_providers.messages.scanning import ToolScan

# What the contract lets an agent put beside its messages.
REPORTED = ("usage", "model", "provider", "context", "setup_applied")
_CONTRACT = frozenset({"messages", *REPORTED})
_ONLY_NEW = "send only this round's new messages, or the history with them appended"


@dataclass(slots=True)
class RoundReply:
    turns: list[Turn]
    shows_tool_calls: bool
    model_calls: list[ModelCall] = field(default_factory=list)
    # Those of REPORTED that the agent gave.
    reported: dict[str, Any] = field(default_factory=dict)
    unread_tool_calls: str = ""

    @property
    def has_calls(self) -> bool:
        return any(turn.tool_calls for turn in self.turns)

    def report(self, body: Any) -> None:
        if isinstance(body, dict):
            self.reported |= {key: body[key] for key in REPORTED if body.get(key)}

    def say(self, text: str) -> None:
        """Makes `text` what the agent said, unless the turns already account for it."""
        speech, thoughts = split_thoughts(text)
        spoken = [turn for turn in self.turns if turn.role == "assistant"]
        said = "".join(turn.content for turn in spoken)
        if speech.strip() in said and (said or (spoken and spoken[-1].is_refusal) or self.has_calls):
            return
        if speech.strip() and any(speech.strip() in turn.thoughts for turn in spoken):
            return
        for turn in spoken:
            turn.ClearField("content")
        self.turns = [it for it in self.turns if it.role == "tool" or it.tool_calls or it is self.turns[-1]]
        if not self.turns or self.turns[-1].role != "assistant" or self.turns[-1].tool_calls:
            self.turns.append(Turn(role="assistant"))
        if speech or not thoughts:
            self.turns[-1].content = speech
        self.turns[-1].thoughts = thoughts or self.turns[-1].thoughts

    def add_calls_in(self, body: Any, history: Sequence[Turn], known: Any = None) -> None:
        """Those anywhere in `body`, other than in its part `known`, which was read already."""
        scan = tool_scan(history, known)
        scan.body(body)
        self.add_tool_traffic(scan, history)

    def add_tool_traffic(self, scan: ToolScan, history: Sequence[Turn]) -> None:
        """Puts what `scan` found, and the turns lack, before the agent's last words."""
        self.unread_tool_calls = self.unread_tool_calls or scan.unread
        self.shows_tool_calls |= scan.has_list
        traffic = _not_in(self.turns, scan.found) if scan.found else []
        if not traffic:
            return
        place = len(self.turns)
        if self.turns and self.turns[-1].role == "assistant" and not self.turns[-1].tool_calls:
            place -= 1
        calls = OpenCalls([*history, *self.turns[:place]])
        added: list[Turn] = []
        names = {call.name for turn in self.turns for call in turn.tool_calls}
        for piece in traffic:
            if isinstance(piece, ToolCall):
                calls.add(piece)
                names.add(piece.name)
                if not added or not added[-1].tool_calls:
                    added.append(Turn(role="assistant"))
                added[-1].tool_calls.append(piece)
                continue
            turn = piece.turn()
            if calls.answer(turn):
                added.append(turn)
            elif piece.name not in names and (piece.name or piece.call_id or not names):
                self.unread_tool_calls = "it has a tool's result, and not the call that this answers"
        self.turns[place:place] = added


def reply_of_text(text: str) -> RoundReply:
    reply = RoundReply([], shows_tool_calls=False)
    reply.say(text)
    return reply


def reply_of_messages(value: Any, history: Sequence[Turn], role: str = "") -> RoundReply:
    """Raises ValueError. `value` may repeat the history before this round's messages."""
    is_contract = isinstance(value, dict) and isinstance(value.get("messages"), list)
    messages = {"messages": value["messages"]} if is_contract else value
    response = read_response(messages, role, checks_results=False)
    start = _start_of_round(response.turns, history)
    if response.finish_reason == "error":
        raise ValueError('it ends with the finish_reason "error"')
    if response.turns and start == len(response.turns):
        raise ValueError(f"it has nothing after the user's message; {_ONLY_NEW}")
    reply = RoundReply(response.turns[start:], True, [it for it in response.model_calls if it.turn >= start])
    if any(turn.role == "user" for turn in reply.turns):
        raise ValueError(f"one of its messages is the user's; {_ONLY_NEW}")
    reply.unread_tool_calls = next(filter(None, (turn.unread_tool_calls for turn in reply.turns)), "")
    if is_contract:
        reply.report(value)
        if not value.keys() <= _CONTRACT:
            reply.add_calls_in(value, history, value["messages"])
    return reply


def tool_scan(history: Sequence[Turn], known: Any = None) -> ToolScan:
    return ToolScan(partial(_this_round, history), known)


def _this_round(history: Sequence[Turn], turns: list[Turn]) -> list[Turn]:
    return turns[_start_of_round(turns, history) :]


def _start_of_round(turns: list[Turn], history: Sequence[Turn]) -> int:
    """Frameworks give back the history in their own form, trimmed or with the user's words dressed up."""
    if not history:
        return next((place for place, turn in enumerate(turns) if turn.role != "system"), 0)
    users = [place for place, turn in enumerate(turns) if turn.role == "user"]
    if not users:
        return 0
    asked = [turn.content for turn in history if turn.role == "user"]
    if len(users) == len(asked):
        return users[-1] + 1
    return next((place + 1 for place in reversed(users) if [turns[place].content] == asked[-1:]), 0)


def _not_in(turns: list[Turn], found: list[list[ToolCall | Result]]) -> list[ToolCall | Result]:
    """One call may be in several places of a body. Within one place, a repeat is a second call."""
    known: list[ToolCall | Result] = [call for turn in turns for call in turn.tool_calls]
    known += [Result(it.content, it.tool_call_id, it.name) for it in turns if it.role == "tool"]
    have = Counter(map(_identity, known))
    every = chain(known, *found)
    in_full = {
        (it.id, it.name) for it in every if isinstance(it, ToolCall) and it.id and it.arguments != "{}"
    }
    new: list[ToolCall | Result] = []
    for pieces in found:
        here: Counter[tuple[str, ...]] = Counter()
        for piece in pieces:
            if isinstance(piece, ToolCall) and piece.arguments == "{}" and (piece.id, piece.name) in in_full:
                # It was announced before its arguments were known.
                continue
            identity = _identity(piece)
            # With an id, a repeat is the same call, reported again as it went on.
            here[identity] = 1 if identity[1] else here[identity] + 1
            if here[identity] > have[identity]:
                have[identity] += 1
                new.append(piece)
    return new


def sorted_arguments(call: ToolCall) -> str:
    """The same for the same arguments, however they are spelled."""
    with suppress(ValueError):
        return json.dumps(json.loads(call.arguments), sort_keys=True)
    return call.arguments


def _identity(piece: ToolCall | Result) -> tuple[str, ...]:
    if isinstance(piece, ToolCall):
        return "call", piece.id, piece.name, sorted_arguments(piece)
    return "result", piece.call_id, "" if piece.call_id else piece.text or ""
