"""How a call of a user's function ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

Status = Literal[
    "returned",
    "raised",
    # It returned something that has no JSON form.
    "unreadable",
    # The function cannot be loaded.
    "unusable",
    "overdue",
    # Its process ended under it.
    "died",
    # It needs what the agent kept of the conversation, which ended with an earlier process.
    "lost",
]


@dataclass(slots=True)
class Outcome:
    status: Status
    # What was returned, or else the cause. Packed, and not yet masked.
    value: Any = None
    # What counts against the time limit: no wait behind another call does.
    seconds: float = 0
    # None when such a wait hides the call's own.
    latency_ms: float | None = None
    # Those of the offered parameters that the function took.
    taken: Sequence[str] = ()
    # The process ended while the conversation was under way, through no fault of this call's.
    was_restarted: bool = False
    # The child keeps something for the conversation, until it is closed.
    has_session: bool = False

    @classmethod
    def of(cls, ended: dict[str, Any]) -> "Outcome":
        latency = ended.get("latency")
        latency_ms = None if latency is None else latency * 1000
        outcome = cls(
            ended["status"], ended.get("value"), ended["seconds"], latency_ms, ended.get("taken", ())
        )
        outcome.has_session = ended.get("has_session", False)
        return outcome
