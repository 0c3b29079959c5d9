"""The users' functions of one run, and the processes that they run in."""

import asyncio
import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, Literal, Protocol

from sparring_providers.user_code.outcome import Outcome

__all__ = ["Runner", "current_runner"]


class _Executor(Protocol):
    def submit(self, request: dict[str, Any]) -> Future[Outcome]: ...

    def close(self) -> None: ...


class Runner:
    """Each agent has a process, and checks join that of the first. Nothing starts before it is needed."""

    def __init__(self, mask: Callable[[str], str] = str, *, in_process: bool = False) -> None:
        """`mask` takes the secrets out of what the functions print."""
        self._mask = mask
        self._in_process = in_process
        self._lock = threading.Lock()
        self._executors: dict[str, _Executor] = {}
        self._preloads: dict[str, tuple[str, Future[Outcome]]] = {}
        # For a run that is refused between its preflight and its start.
        weakref.finalize(self, _close, self._executors)

    def load(self, kind: Literal["agent", "check"], target: str) -> Future[Outcome]:
        """Starts to load "/file.py:name", and returns at once."""
        return self._executor(kind, target).submit({"op": "load", "target": target})

    def preload(self, kind: Literal["agent", "check"], target: str, label: str) -> None:
        """As `load`, once for each target. `label` leads its line in `load_problems`."""
        if target not in self._preloads:
            self._preloads[target] = label, self.load(kind, target)

    def load_problems(self) -> list[str]:
        """Blocks until all that was preloaded has loaded, or failed to."""
        loaded = [(label, future.result()) for label, future in self._preloads.values()]
        # A file that fails does so for each of its functions.
        labels = {it.value: label for label, it in reversed(loaded) if it.status != "returned"}
        return [f"{label}: {self._mask(cause)}" for cause, label in reversed(labels.items())]

    async def call(
        self,
        kind: Literal["agent", "check"],
        target: str,
        messages: list[dict[str, Any]],
        *,
        conversation: str,
        seconds: float | None,
        offered: Mapping[str, Any] | None = None,
        traceparent: str = "",
    ) -> Outcome:
        """Of `offered`, the function gets those that it has a parameter for. Text is packed, both ways."""
        if seconds is not None and seconds <= 0:
            return Outcome("overdue")
        request = {
            "op": kind,
            "target": target,
            "messages": messages,
            "conversation": conversation,
            "seconds": seconds,
            "offered": offered,
            "traceparent": traceparent,
        }
        return await asyncio.wrap_future(self._executor(kind, target).submit(request))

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

    def mask(self, text: str) -> str:
        return self._mask(text)

    def close(self) -> None:
        """Blocks until the processes are gone. A later call starts them anew."""
        _close(self._executors)

    def _executor(self, kind: str, target: str) -> _Executor:
        if self._in_process:
            from sparring_providers.user_code.in_process import in_process

            return in_process()
        with self._lock:
            key = next(iter(self._executors), "") if kind == "check" else target
            if key not in self._executors:
                from sparring_providers.user_code.supervisor import Supervisor

                self._executors[key] = Supervisor(self._mask)
            return self._executors[key]


def _close(executors: dict[str, _Executor]) -> None:
    while executors:
        executors.popitem()[1].close()


_in_use: ContextVar[Runner | None] = ContextVar("runner", default=None)


def current_runner() -> Runner:
    """That of the run whose services are calling. Outside any, one that lasts as long as this process."""
    return _in_use.get() or _runner_of_process()


@cache
def _runner_of_process() -> Runner:
    return Runner()
