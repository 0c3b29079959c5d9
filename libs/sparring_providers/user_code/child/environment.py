"""One instance of an environment that is a class. Its states stay here, and only their changes leave."""

from __future__ import annotations

import datetime
import gc
import inspect
import json
import marshal
import random
import threading
from collections.abc import Awaitable, Callable, Generator, Iterator
from functools import cached_property, lru_cache
from typing import Any

from .loading import LoadError
from .method_tools import BadArgument, method_tools, untyped_methods
from .sessions import Session
from .state_changes import ABSENT
from .state_tracking import StateTracker
from .state_values import dump, result_text
from .timing import Call

Json = dict[str, Any]
# Yields what the user's code gave, and is sent that back once it has been awaited.
Steps = Generator[Any, Any, Any]

_STATES_KEPT = 4
_initial_states: dict[str, bytes] = {}
_initial_states_lock = threading.Lock()
_method_tools = lru_cache(maxsize=16)(method_tools)


class EnvironmentContext:
    """What the class is built with. It holds nothing of what the case expects."""

    def __init__(self, call: Call) -> None:
        self._given = given = call.request["context"]
        self.latest_call = call
        self.conversation_id: str = given["conversation_id"]
        self.case: str = given["case"]
        self.metadata: Json = given["metadata"]
        self.seed: int = given["seed"]
        self.random = random.Random(self.seed)
        self.now = datetime.datetime.fromisoformat(given["now"])

    @cached_property
    def initial_state(self) -> Any:
        """This instance's own copy. A large one is sent by its key, and fetched once."""
        if "initial_state" in self._given:
            return json.loads(self._given["initial_state"])
        key = self._given["initial_state_key"]
        with _initial_states_lock:
            if not (kept := _initial_states.pop(key, None)):
                kept = marshal.dumps(json.loads(self.latest_call.ask({"topic": "initial_state"}).result()))
            _initial_states[key] = kept
            if len(_initial_states) > _STATES_KEPT:
                del _initial_states[next(iter(_initial_states))]
            return _loaded(kept)


def _loaded(state: bytes) -> Any:
    """The collector would take longer than the loading, and a new state holds no garbage."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return marshal.loads(state)
    finally:
        if was_collecting:
            gc.enable()


class EnvironmentSession(Session):
    def __init__(self, call: Call, cls: Any) -> None:
        check_environment(cls)
        is_async = any(inspect.iscoroutinefunction(getattr(cls, it, None)) for it in dir(cls))
        super().__init__(EnvironmentContext(call), is_async=is_async)
        self._class = cls
        self._methods = _method_tools(cls)

    def answer(self, call: Call) -> Any:
        """JSON in ASCII. May give an awaitable."""
        self.context.latest_call = call
        steps: Steps = getattr(self, f"_{call.request['action']}")(call.request)
        return _run(steps)

    def closing_method(self, instance: Any) -> Callable[[], Any] | None:
        return (
            getattr(instance, "aclose", None)
            if "close" in self._methods
            else super().closing_method(instance)
        )

    def _open(self, request: Json) -> Steps:
        parameters = list(inspect.signature(self._class).parameters.values())
        if parameters and parameters[0].kind == parameters[0].KEYWORD_ONLY:
            self.keep(self._class(context=self.context))
        else:
            self.keep(self._class(self.context) if parameters else self._class())
        user_tools = self._schemas((yield self._listed("user_tools")) or (), "user_tools")
        users = {it["function"]["name"] for it in user_tools}
        own = yield self._listed("tools")
        tools = self._schemas(
            [it for it in self._methods if it not in users] if own is None else own, "tools"
        )
        if own is None and not tools and (untyped := untyped_methods(self._class)):
            raise ValueError(
                f"it has no tools; give type annotations to the parameters of {', '.join(untyped)}"
            )
        return {"tools": tools, "user_tools": user_tools}

    def _listed(self, name: str) -> Any:
        listed = getattr(self.instance, name, None)
        return listed() if callable(listed) else listed

    def _schemas(self, listed: Any, what: str) -> list[Json]:
        """Each is in OpenAI's form, with or without its wrapper, or is a method or its name."""
        schemas = []
        for entry in listed:
            if isinstance(entry, dict):
                function = entry.get("function") or {k: v for k, v in entry.items() if k != "type"}
                name = function.get("name")
                if not (name and isinstance(name, str)):
                    raise ValueError(f'{what} lists one without a name; give {{"function": {{"name": ...}}}}')
                if not (self._dispatcher(what == "user_tools") or hasattr(self.instance, name)):
                    raise ValueError(
                        f"{what} lists {name}, but there is no call(name, arguments) to answer it"
                    )
                schemas.append({"type": "function", "function": function})
            elif method := self._methods.get(getattr(entry, "__name__", entry)):
                schemas.append(method.schema)
            else:
                raise ValueError(f"{what} lists {entry!r}, which is not a typed public method")
        return schemas

    def _dispatcher(self, by_user: bool) -> Callable[..., Any] | None:
        general = None if "call" in self._methods else getattr(self.instance, "call", None)
        return (by_user and getattr(self.instance, "user_call", None)) or general

    def _call(self, request: Json) -> Steps:
        name, arguments, by_user = request["name"], request["arguments"], request["by_user"]
        method, dispatcher = self._methods.get(name), self._dispatcher(by_user)
        is_listed = hasattr(self.instance, "tools") or (by_user and hasattr(self.instance, "user_call"))
        try:
            if dispatcher and (is_listed or not method):
                value = yield dispatcher(name, arguments)
            else:
                value = yield getattr(self.instance, name)(
                    **(method.fitted(arguments) if method else arguments)
                )
            # A generator does its work only as it is read.
            value = list(value) if isinstance(value, Iterator) else value
        except BadArgument as error:
            return {"error": str(error)}
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}" if str(error) else type(error).__name__}
        return {"text": value} if isinstance(value, str) else {"json": result_text(value)}

    def _note(self, request: Json) -> Steps:
        self._tracker = StateTracker((yield self.instance.state()))

    def _state(self, request: Json) -> Steps:
        return (yield self.instance.state())

    def _changes(self, request: Json) -> Steps:
        changes, part = self._tracker.changes((yield self.instance.state()), request["shape"])
        sides = [{key: it for key, it in change._asdict().items() if it is not ABSENT} for change in changes]
        return {"changes": sides, "part": part}


def check_environment(cls: Any) -> None:
    """Raises LoadError."""
    if not isinstance(cls, type):
        raise LoadError(f"{getattr(cls, '__name__', 'it')} is not a class")
    if not callable(getattr(cls, "state", None)):
        raise LoadError(f"the class {cls.__name__} needs a method state(self) that gives its state as JSON")


def _run(steps: Steps) -> Any:
    """Stays synchronous for as long as the user's code does."""
    given = None
    try:
        while not inspect.isawaitable(given):
            given = steps.send(given)
    except StopIteration as end:
        return dump(end.value)
    return _run_async(steps, given)


async def _run_async(steps: Steps, given: Awaitable[Any]) -> str:
    try:
        while True:
            try:
                value = await given if inspect.isawaitable(given) else given
            except Exception as error:
                given = steps.throw(error)
            else:
                given = steps.send(value)
    except StopIteration as end:
        return dump(end.value)
