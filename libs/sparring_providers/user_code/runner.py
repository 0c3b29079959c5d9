"""The users' functions of one run, and the processes that they run in."""

import asyncio
import threading
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, Literal, Protocol

from sparring_providers.user_code.outcome import Outcome
from sparring_providers.user_code.questions import Answerer, Questions

Role = Literal["agent", "check", "environment"]

_CLOSING_SECONDS = 10
# Marks the key of an environment's process, which no agent or check shares.
_APART = "\0"


class _Executor(Protocol):
    def submit(self, request: dict[str, Any], questions: Questions | None = None) -> Future[Outcome]: ...

    def close(self) -> None: ...


class Runner:
    """Each agent and environment has a process, and checks join an agent's. None starts unneeded."""

    def __init__(
        self,
        mask: Callable[[str], str] = str,
        *,
        in_process: bool = False,
        new_process: Callable[[str], _Executor] | None = None,
    ) -> None:
        """`mask` takes the secrets out of what the functions print. `new_process` is given an interpreter."""
        self._new_process = new_process
        self.mask = mask
        self._in_process = in_process
        self._lock = threading.Lock()
        self._executors: dict[tuple[str, str], _Executor] = {}
        self._preloads: dict[tuple[str, str], tuple[str, Future[Outcome]]] = {}
        # For a run that is refused between its preflight and its start.
        weakref.finalize(self, _close, self._executors)

    def load(
        self, kind: Role, target: str, interpreter: str = "", mocked: Sequence[str] = ()
    ) -> Future[Outcome]:
        """Starts to load "/file.py:name", and returns at once. Mocks must be able to answer `mocked`."""
        request = {"op": "load", "target": target, "kind": kind, "mocked": mocked}
        return self._executor(kind, target, interpreter).submit(request)

    def preload(
        self, kind: Role, target: str, label: str, interpreter: str = "", mocked: Sequence[str] = ()
    ) -> None:
        """As `load`, once for each target. `label` leads its line in `load_problems`."""
        if (interpreter, target) not in self._preloads:
            self._preloads[interpreter, target] = label, self.load(kind, target, interpreter, mocked)

    def load_problems(self) -> list[str]:
        """Blocks until all that was preloaded has loaded, or failed to."""
        loaded = [(label, future.result()) for label, future in self._preloads.values()]
        # A file that fails does so for each of its functions.
        labels = {it.value: label for label, it in reversed(loaded) if it.status != "returned"}
        return [f"{label}: {self.mask(cause)}" for cause, label in reversed(labels.items())]

    async def call(
        self,
        kind: Literal["agent", "check"],
        target: str,
        messages: list[dict[str, Any]],
        *,
        conversation: str,
        seconds: float | None,
        offered: Mapping[str, Any] | None = None,
        interpreter: str = "",
        answerer: Answerer | None = None,
        **details: Any,
    ) -> Outcome:
        """Of `offered`, the function gets those that it has a parameter for. Text is packed, both ways.

        `answerer` takes its questions, and what that raises is raised from here. `details` are more keys
        of the request, which `child` lists.
        """
        if seconds is not None and seconds <= 0:
            return Outcome("overdue")
        details |= {"conversation": conversation, "seconds": seconds, "offered": offered}
        request = {"op": kind, "target": target, "messages": messages, **details}
        return await self.request(kind, request, interpreter, answerer)

    async def request(
        self, kind: Role, request: dict[str, Any], interpreter: str, answerer: Answerer | None = None
    ) -> Outcome:
        questions = Questions(answerer) if answerer else None
        try:
            future = self._executor(kind, request["target"], interpreter).submit(request, questions)
            outcome = await asyncio.wrap_future(future)
        finally:
            if questions:
                questions.end()
        if questions and questions.error:
            raise questions.error
        return outcome

    async def close_session(
        self, target: str, interpreter: str = "", kind: Role = "agent", **details: Any
    ) -> Outcome:
        """Ends what is kept for a conversation, even if the caller is cancelled meanwhile."""
        if not (self._executors or self._in_process or is_object(target)):
            return Outcome("returned")
        request = {"op": "close", "target": target, "seconds": _CLOSING_SECONDS, **details}
        future = self._executor(kind, target, interpreter).submit(request)
        return await asyncio.shield(asyncio.wrap_future(future))

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Makes it the `current_runner`, also for the tasks that are made meanwhile."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    @property
    def is_started(self) -> bool:
        return bool(self._executors or self._preloads)

    def close(self) -> None:
        """Blocks until the processes are gone. A later call starts them anew."""
        self._preloads.clear()
        _close(self._executors)

    def _executor(self, kind: str, target: str, interpreter: str) -> _Executor:
        if self._in_process or is_object(target):
            from sparring_providers.user_code.in_process import in_process

            return in_process()
        with self._lock:
            key = interpreter + (_APART if kind == "environment" else ""), target
            if kind == "check":
                key = next((it for it in self._executors if it[0] == interpreter), (interpreter, ""))
            if key not in self._executors:
                from sparring_providers.user_code.supervisor import Supervisor

                self._executors[key] = (self._new_process or partial(Supervisor, self.mask))(interpreter)
            return self._executors[key]


def is_object(target: str) -> bool:
    """Whether it stands for an object that the SDK was given, and not for a name in a file."""
    return target.startswith("<object ")


def _close(executors: dict[tuple[str, str], _Executor]) -> None:
    while executors:
        executors.popitem()[1].close()


_in_use: ContextVar[Runner | None] = ContextVar("runner", default=None)


def current_runner() -> Runner:
    """That of the run whose services are calling. Outside any, one that lasts as long as this process."""
    return _in_use.get() or _runner_of_process()


@cache
def _runner_of_process() -> Runner:
    return Runner()
