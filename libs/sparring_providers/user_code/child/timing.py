"""Measures each call's own time, apart from its waits behind other calls."""

from __future__ import annotations

import asyncio
import contextvars
import selectors
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from time import perf_counter
from typing import Any

current_call: contextvars.ContextVar[Call | None] = contextvars.ContextVar("sparring_call", default=None)


class Overdue(asyncio.CancelledError):
    """Raised inside a call whose time is up."""


class ThreadClock:
    """The calling thread, and how much it computes."""

    def __init__(self) -> None:
        self.ident, self.native_id = threading.get_ident(), threading.get_native_id()
        # macOS has no clock for another thread. There, no call is found to have waited for the GIL.
        has_clock = hasattr(time, "pthread_getcpuclockid")
        self._clock = time.pthread_getcpuclockid(self.ident) if has_clock else None
        self._seconds = time.thread_time()

    def cpu_since_last_call(self) -> float:
        before = self._seconds
        with suppress(OSError):
            self._seconds = before if self._clock is None else time.clock_gettime(self._clock)
        return self._seconds - before


class Call:
    def __init__(self, request: dict[str, Any], ask: Callable[[Call, Any], Future[Any]]) -> None:
        self.request = request
        self._ask = ask
        self.has_lost_state = False
        self.id: int = request["id"]
        self.limit: float = request.get("seconds") or float("inf")
        self.started: float | None = None
        self.thread: ThreadClock | None = None
        self.task: asyncio.Task[None] | None = None
        self.is_on_loop = False
        # The time that other calls may have held it up.
        self.waited = 0.0
        # The loop's `busy_seconds` after this call's latest step.
        self.seen_busy = 0.0
        self.ended: float | None = None

    def ask(self, question: dict[str, Any]) -> Future[Any]:
        """Calls back to Sparring, from any thread. It is safe to block on the answer, even on the loop."""
        return self._ask(self, question)


class _Selector(selectors.DefaultSelector):  # type: ignore[misc, unused-ignore]
    def __init__(self, on_idle: Callable[[], None]) -> None:
        super().__init__()
        self._on_idle = on_idle

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if (ready := super().select(0)) or timeout == 0:
            return ready
        self._on_idle()
        return super().select(timeout)


class TimedLoop(asyncio.SelectorEventLoop):
    """Knows which call each step of a task belongs to, and so who waited for whom.

    A step may have been ready ever since the loop was last idle. So it is taken to have waited for all
    the steps of other calls since then.
    """

    def __init__(self) -> None:
        super().__init__(_Selector(self._note_idle))
        self.busy_seconds = self._busy_when_idle = 0.0
        # The call whose step is running, and since when.
        self.step: tuple[Call | None, float] | None = None

    def call_soon(self, callback: Any, *args: Any, context: Any = None) -> asyncio.Handle:  # type: ignore[override]
        return super().call_soon(self._timed, callback, args, context=context)

    def wait_so_far(self, call: Call, now: float) -> float:
        step = self.step
        running = now - max(step[1], call.started or now) if step and step[0] is not call else 0
        return self.busy_seconds - max(call.seen_busy, self._busy_when_idle) + running

    def _note_idle(self) -> None:
        self._busy_when_idle = self.busy_seconds

    def _timed(self, callback: Callable[..., object], args: tuple[Any, ...]) -> None:
        if self.step:  # The loop was entered again, as nest_asyncio does.
            callback(*args)
            return
        call, began = current_call.get(), perf_counter()
        if call:
            wait, call.seen_busy = self.wait_so_far(call, began), self.busy_seconds
            call.waited += wait if call.is_on_loop else 0
        try:
            self.step = call, began
            callback(*args)
        finally:
            self.step = None
            self.busy_seconds += perf_counter() - began
            if call:
                call.seen_busy = self.busy_seconds
