"""What a function gets for a parameter named `context`."""

from __future__ import annotations

from typing import Any

from .timing import Call


class StateLost(BaseException):
    """Stops a function that reaches for what an earlier process kept."""


class Context:
    """It holds nothing of what the case expects."""

    def __init__(self, call: Call, state: dict[str, Any] | None, conversation_id: str = "") -> None:
        """`state` is None when the conversation began in another process."""
        given = call.request.get("context") or {}
        self.case: str = given.get("case", "")
        self.metadata: dict[str, Any] = given.get("metadata") or {}
        # A check's own.
        self.args: dict[str, Any] = given.get("args") or {}
        # The latest call in the conversation, through which to ask Sparring.
        self.call = call
        self._state = state
        self._id: str = conversation_id or given.get("conversation_id", "")

    @property
    def conversation_id(self) -> str:
        # An agent wants it to look up what it keeps elsewhere.
        if self.call.request["op"] == "agent":
            self._whole_state()
        return self._id

    @property
    def state(self) -> dict[str, Any]:
        """Lasts for the conversation, and its checks see it."""
        return self._whole_state()

    def _whole_state(self) -> dict[str, Any]:
        if self._state is None:
            # Also for a function that catches everything.
            self.call.has_lost_state = True
            raise StateLost
        return self._state
