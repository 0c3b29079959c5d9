"""The tool calls of agents that run inside another's tool, which a framework leaves out of the outer run."""

from __future__ import annotations

import json
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..timing import current_call

_current: ContextVar[InnerCalls | None] = ContextVar("inner_calls", default=None)
_open: set[InnerCalls] = set()
_NO_CONTEXT = "an agent or tool ran on a thread without the conversation's context variables"


class InnerCalls:
    """Those of one round. An inner agent's words are for its caller, so they are not kept."""

    def __init__(self) -> None:
        # How many messages of the outer run's assistants there are by now.
        self.place: Callable[[], int] = lambda: 0
        # The adapter's own record of the outer run.
        self.outer: Any = None
        self.unseen = ""
        self.messages: list[tuple[int, dict[str, Any]]] = []

    def add(self, message: dict[str, Any]) -> None:
        self.messages.append((self.place(), message))

    def call(self, agent: str, tool: str, arguments: Any) -> str:
        """Gives the call a new id, since an inner model may use the same ones as the outer."""
        call_id = new_id()
        call = {"id": call_id, "type": "function", "function": {"name": tool, "arguments": _text(arguments)}}
        self.add({"role": "assistant", "name": agent, "content": None, "tool_calls": [call]})
        return call_id

    def result(self, call_id: str, value: Any) -> None:
        self.add({"role": "tool", "tool_call_id": call_id, "content": _text(value)})

    def among(self, said: list[Any]) -> list[Any]:
        """Each follows the outer message that led to it, and comes before the last words."""
        starts = [0, *(n + 1 for n, it in enumerate(said) if is_assistants(it))]
        last = len(said) - 1 if len(said) == starts[-1] and said else len(said)
        merged = list(said)
        for place, message in sorted(self.messages, key=lambda it: it[0])[::-1]:
            merged.insert(min(starts[min(place, len(starts) - 1)], last), message)
        if self.unseen:
            marks = {"shows_tool_calls": False, "unread_tool_calls": self.unseen}
            merged = [{**it, **marks} if is_assistants(it) else it for it in merged]
        return merged


def is_assistants(message: dict[str, Any]) -> bool:
    return message.get("role") == "assistant" or message.get("type") == "ai"


def new_id() -> str:
    return f"inner_{uuid.uuid4().hex[:12]}"


@contextmanager
def recording() -> Iterator[InnerCalls]:
    inner = InnerCalls()
    token = _current.set(inner)
    _open.add(inner)
    try:
        yield inner
    finally:
        _open.discard(inner)
        _current.reset(token)


def inner_calls() -> InnerCalls | None:
    """The present round's, for a run or a tool that is starting."""
    inner = _current.get()
    if inner is None and current_call.get() is None:
        # It could belong to any round that is under way.
        for each in _open.copy():
            each.unseen = _NO_CONTEXT
    return inner


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
