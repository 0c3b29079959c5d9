"""What lasts for a conversation: its context, and the instance of an agent that is a class."""

from __future__ import annotations

import inspect
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .context import Context
from .loading import LoadError
from .timing import Call, Overdue

_REPLY_METHODS = ("__call__", "reply", "respond")
_STATES_KEPT_FOR_CHECKS = 10_000
_parameters: dict[int, tuple[object, dict[str, bool]]] = {}


class Session:
    """An instance of a user's class, which is always closed."""

    def __init__(self, context: Any, *, is_async: bool) -> None:
        self.context = context
        self.is_async = is_async
        self.instance: Any = None
        self._is_closed = False
        self._lock = threading.Lock()
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] | None = None

    def keep(self, instance: Any) -> None:
        with self._lock:
            self.instance, is_late = instance, self._is_closed
        if is_late:
            self.close()
            raise Overdue

    def close(self) -> Any:
        """May give an awaitable."""
        with self._lock:
            instance, self.instance, self._is_closed = self.instance, None, True
        method = self.closing_method(instance)
        return method() if method else None

    def closing_method(self, instance: Any) -> Callable[[], Any] | None:
        return getattr(instance, "aclose", getattr(instance, "close", None))

    def run_on_own_thread(self, task: Callable[[], None]) -> None:
        """One thread for the whole conversation, since an SQLite connection, for one, is tied to it."""
        if self._tasks is None:
            self._tasks = queue.SimpleQueue()
            threading.Thread(target=_run_each, args=(self._tasks,), name="agent", daemon=True).start()
        self._tasks.put(task)

    def end_thread(self) -> None:
        if self._tasks:
            self._tasks.put(None)


class AgentSession(Session):
    def __init__(self, call: Call, agent: Callable[..., Any]) -> None:
        self.state: dict[str, Any] | None = None if call.request.get("rounds") else {}
        self._agent = agent
        self._method = reply_method(agent) if isinstance(agent, type) else ""
        is_async = inspect.iscoroutinefunction(getattr(agent, self._method) if self._method else agent)
        super().__init__(Context(call, self.state), is_async=is_async)

    def reply(self, call: Call) -> Any:
        self.context.latest_call = call
        if not self._method:
            return call_function(self._agent, call, self.context)
        if self.instance is None:
            # It could not know the earlier rounds.
            _ = self.context.state
            self._make_instance()
        return call_function(getattr(self.instance, self._method), call, self.context)

    def _make_instance(self) -> None:
        has_context = False
        with suppress(ValueError):
            has_context = "context" in inspect.signature(self._agent).parameters
        self.keep(self._agent(context=self.context) if has_context else self._agent())


class Sessions:
    def __init__(self) -> None:
        self._open: dict[str, AgentSession] = {}
        # The id that the agent was told, and its state.
        self._states: dict[str, tuple[str, dict[str, Any]]] = {}

    def of(self, call: Call, agent: Callable[..., Any]) -> AgentSession | None:
        """None for a function that has no use for one."""
        if not keeps_state(agent):
            return None
        key = call.request.get("session") or call.request["conversation"]
        if key not in self._open:
            self._open[key] = AgentSession(call, agent)
        return self._open[key]

    def end(self, request: dict[str, Any]) -> AgentSession | None:
        session = self._open.pop(request.get("session") or request["conversation"], None)
        if session and session.state is not None and request.get("is_checked"):
            self._keep(request["conversation"], session.context.conversation_id, session.state)
        return session

    def context_of_check(self, call: Call, *, agent_keeps_state: bool) -> Context:
        conversation = call.request["conversation"]
        if conversation not in self._states and not agent_keeps_state:
            self._keep(conversation, "", {})
        conversation_id, state = self._states.get(conversation, ("", None))
        return Context(call, state, conversation_id)

    def _keep(self, conversation: str, conversation_id: str, state: dict[str, Any]) -> None:
        self._states[conversation] = conversation_id, state
        if len(self._states) > _STATES_KEPT_FOR_CHECKS:
            del self._states[next(iter(self._states))]


def keeps_state(agent: Callable[..., Any]) -> bool:
    return isinstance(agent, type) or "context" in named_parameters(agent)


def reply_method(agent: type) -> str:
    for name in _REPLY_METHODS:
        if any(name in vars(it) for it in agent.__mro__):
            return name
    raise LoadError(f"the class {agent.__name__} needs a method __call__(self, messages), reply or respond")


def call_function(function: Callable[..., Any], call: Call, context: Context | None) -> Any:
    """Passes the messages, and of the rest those that it has a parameter for."""
    request, named = call.request, named_parameters(function)
    offered = request.get("offered") or {}
    taken = {name: it for name, it in offered.items() if name in named and (it or named[name])}
    request["taken"] = list(taken)
    if "context" in named:
        taken["context"] = context
    return function(request.pop("messages"), **taken)


def named_parameters(function: Callable[..., Any]) -> dict[str, bool]:
    """Whether each is required. The first parameter is the messages, whatever its name."""
    # A method is a new object each time.
    lasting = getattr(function, "__func__", function)
    if id(lasting) not in _parameters:
        others: list[inspect.Parameter] = []
        with suppress(TypeError, ValueError):
            _, *others = inspect.signature(function).parameters.values()
        named = (it for it in others if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY))
        _parameters[id(lasting)] = lasting, {it.name: it.default is it.empty for it in named}
    return _parameters[id(lasting)][1]


def _run_each(tasks: queue.SimpleQueue[Callable[[], None] | None]) -> None:
    while True:
        # An interruption may come after the call that it was meant for.
        with suppress(Overdue):
            if not (task := tasks.get()):
                return
            task()
