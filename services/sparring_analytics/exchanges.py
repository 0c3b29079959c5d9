"""A transcript as exchanges: what the user said, and all that the agent did in answer."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.conversation_pb2 import Turn


@dataclass
class Exchange:
    first_turn: Turn
    user_input: str = ""
    replies: list[str] = field(default_factory=list)
    latency_ms: float | None = None
    # Lists under "tool_calls", "tool_results", "thoughts" and "system", where there are any. "refused"
    # is true if the agent did.
    # In a battle, also the "contender" and the "bout".
    metadata: dict[str, Any] = field(default_factory=dict)
    has_begun: bool = False

    @property
    def agent_msg(self) -> str:
        return "\n\n".join(self.replies)

    def take(self, turn: Turn) -> None:
        role, content = turn.role, turn.content
        if turn.contender:
            self.metadata |= {"contender": turn.contender, "bout": turn.bout}
        if role == "user":
            self.user_input = content
        elif role == "assistant":
            self._take_reply(turn)
        elif role == "tool":
            self._note("tool_results", {"id": turn.tool_call_id, "name": turn.name, "content": content})
        else:
            self._note("system", content)
            return
        self.has_begun = True

    def is_over_at(self, turn: Turn) -> bool:
        if turn.role == "user" and self.has_begun:
            return True
        return bool(turn.bout) and (
            turn.bout != self.first_turn.bout
            or turn.contender != self.metadata.get("contender", turn.contender)
        )

    def _take_reply(self, turn: Turn) -> None:
        if content := turn.content:
            self.replies.append(content)
        if turn.thoughts:
            self._note("thoughts", turn.thoughts)
        if turn.is_refusal:
            self.metadata["refused"] = True
        if turn.HasField("latency_ms"):
            self.latency_ms = (self.latency_ms or 0) + turn.latency_ms
        for call in turn.tool_calls:
            self._note("tool_calls", {"id": call.id, "name": call.name, "arguments": call.arguments})
            if call.HasField("tool_result_json"):
                self._note(
                    "tool_results", {"id": call.id, "name": call.name, "content": call.tool_result_json}
                )

    def _note(self, key: str, value: Any) -> None:
        self.metadata.setdefault(key, []).append(value)


def exchanges(turns: Iterable[Turn]) -> list[Exchange]:
    """Each user turn starts one. An agent that opens has no user input, and an unanswered user no reply."""
    found: list[Exchange] = []
    for turn in turns:
        if not found or found[-1].is_over_at(turn):
            found.append(Exchange(turn))
        found[-1].take(turn)
    return found
