"""Calls users' functions, and holds each call to its time limit."""

from __future__ import annotations

import asyncio
import contextvars
import ctypes
import importlib.machinery
import importlib.util
import inspect
import itertools
import queue
import signal
import sys
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import partial
from time import perf_counter
from typing import Any

from .context import Context
from .environment import EnvironmentSession, check_environment
from .loading import Loader, LoadError, describe_error, is_installed, module_file
from .sessions import Session, Sessions, call_function, keeps_state, named_parameters, reply_method
from .shared_state import reads_state
from .timing import Call, Overdue, ThreadClock, TimedLoop, current_call
from .values import as_verdict, encode

TICK_SECONDS = 0.05
# A wait behind other calls is negligible below both of these: seconds, and a share of the call.
_NEGLIGIBLE_WAIT, _NEGLIGIBLE_SHARE = 0.025, 0.1
_STUCK_SECONDS = 2
INTERRUPT = signal.SIGUSR2


class Worker:
    """Answers requests. A sync function gets a thread for each call, and async agents share one loop.

    `serve` must have a thread to itself. If that is the main one of a process that is ours (`is_child`),
    calls that are overdue are interrupted. Otherwise they are abandoned.
    """

    def __init__(self, write: Callable[[bytes], None], *, is_child: bool) -> None:
        self._write = write
        self._is_child = is_child
        self.loader = Loader(newest_wins=not is_child)
        self._agents_files: set[str] = set()
        self._sessions = Sessions()
        self._environments: dict[str, EnvironmentSession] = {}
        self._questions: dict[int, Future[Any]] = {}
        self._question_ids = itertools.count(1)
        self._lock = threading.RLock()
        # A call stays here until it really stops, which can be long after it was given up.
        self._calls: dict[int, Call] = {}
        self._loop = TimedLoop()
        self._loop_is_wanted = False
        self._main_thread_tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._sampled = perf_counter()
        self._is_stopping = False

    def serve(self) -> None:
        """Loads files until there is an async call. Some need the main thread, and no running loop."""
        threading.Thread(target=self._watch, name="sparring-clock", daemon=True).start()
        asyncio.set_event_loop(self._loop)
        while task := self._main_thread_tasks.get():
            task()

    def stop(self) -> None:
        self._is_stopping = True
        self._main_thread_tasks.put(None)
        self._loop.call_soon_threadsafe(self._loop.stop)

    def send(self, event: str, **fields: Any) -> None:
        self._write(encode({"event": event, **fields}).encode() + b"\n")

    def handle(self, request: dict[str, Any]) -> None:
        if request["op"] == "start":
            sys.path[:] = request["path"] or sys.path
            self._main_thread_tasks.put(partial(self._preload, request["targets"]))
        elif request["op"] == "cancel":
            if call := self._calls.get(request["id"]):
                self._give_up(call)
                call.limit = 0
        elif request["op"] == "answer":
            with suppress(InvalidStateError):
                future = self._questions.pop(request["question"])
                if "error" in request:
                    future.set_exception(RuntimeError(request["error"]))
                else:
                    future.set_result(request["value"])
        else:
            call = Call(request, self._ask)
            with self._lock:
                self._calls[call.id] = call
                if self.loader.has(request["target"]) or request["op"] == "close":
                    self._begin(call)
                elif self._loop_is_wanted:
                    threading.Thread(target=self._load_and_begin, args=(call,), daemon=True).start()
                else:
                    self._main_thread_tasks.put(partial(self._load_and_begin, call))

    def interrupt_if_overdue(self, *_: object) -> None:
        """A signal handler. It reaches into a sleep, a blocking read and a regular expression alike."""
        step = self._loop.step
        if step and self._is_overdue(step[0], perf_counter()):
            raise Overdue

    def _ask(self, call: Call, question: Any) -> Future[Any]:
        number = next(self._question_ids)
        future = self._questions[number] = Future()
        self.send("asked", id=call.id, question=number, value=question)
        return future

    def _is_overdue(self, call: Call | None, now: float) -> bool:
        """Never once it has stopped: its answer may be half sent."""
        return bool(call and call.started and call.id in self._calls and self._spent(call, now) >= call.limit)

    def _preload(self, targets: list[str]) -> None:
        for target in targets:
            with suppress(BaseException):
                self._load(target)

    def _load(self, target: str) -> None:
        if self.loader.has(target):
            return
        is_first = not self._agents_files
        self.send("loading", target=target)
        try:
            self.loader.function(target)
        finally:
            self.send("loaded")
        if is_first:
            files = map(module_file, list(sys.modules.values()))
            self._agents_files = {it for it in files if it and not is_installed(it)}
        # `asyncio.run` at the top of a file unsets it.
        asyncio.set_event_loop(self._loop)

    def _load_and_begin(self, call: Call) -> None:
        try:
            self._load(call.request["target"])
        except BaseException as error:
            self._finish(call, "unusable", str(error) or type(error).__name__)
        else:
            self._begin(call)

    def _begin(self, call: Call) -> None:
        request = call.request
        try:
            if request["op"] == "close":
                return self._close(call)
            function = self.loader.function(request["target"])
            if request["op"] == "load":
                _check_agent(function, request)
                return self._finish(call, "returned", None)
            if request["op"] == "environment":
                return self._begin_in_environment(call, function)
            if request.get("has_acted") or (
                request.get("state_is_lost") and reads_state(function, self._agents_files, set())
            ):
                return self._finish(call, "lost", None)
            if request["op"] == "check":
                self._start_thread(call, partial(call_function, function, call, self._check_context(call)))
                return None
            _check_agent(function, request)
            if session := self._sessions.of(call, function):
                request["has_session"] = True
                self._start_in_session(call, session, partial(session.reply, call))
            elif inspect.iscoroutinefunction(function):
                self._put_on_loop(call, partial(call_function, function, call, None), contextvars.Context())
            else:
                self._start_thread(call, partial(call_function, function, call, None))
        except Exception as error:
            self._finish(call, "unusable", str(error))

    def _begin_in_environment(self, call: Call, cls: Any) -> None:
        key = call.request["instance"]
        if call.request["action"] == "open":
            self._environments[key] = EnvironmentSession(call, cls)
        if session := self._environments.get(key):
            self._start_in_session(call, session, partial(session.answer, call))
        else:
            self._finish(call, "lost", None)

    def _check_context(self, call: Call) -> Context | None:
        if "context" not in named_parameters(self.loader.function(call.request["target"])):
            return None
        agent = call.request.get("agent")
        has_state = bool(agent and (not self.loader.has(agent) or keeps_state(self.loader.function(agent))))
        return self._sessions.context_of_check(call, agent_keeps_state=has_state)

    def _close(self, call: Call) -> None:
        key = call.request.get("instance")
        if not (session := self._environments.pop(key, None) if key else self._sessions.end(call.request)):
            return self._finish(call, "returned", None)
        if not session.is_async and session.context.latest_call.id in self._calls:
            # Its own thread is still in a call that was given up.
            self._start_thread(call, session.close)
        else:
            self._start_in_session(call, session, session.close)
        return session.end_thread()

    def _start_in_session(self, call: Call, session: Session, start: Callable[[], Any]) -> None:
        if session.is_async:
            self._put_on_loop(call, start, contextvars.Context())
        else:
            session.run_on_own_thread(partial(self._run_on_thread, call, start))

    def _start_thread(self, call: Call, start: Callable[[], Any]) -> None:
        threading.Thread(target=self._run_on_thread, args=(call, start), name="agent", daemon=True).start()

    def _mark_started(self, call: Call, thread: ThreadClock) -> None:
        self.send("started", id=call.id, thread=thread.native_id)
        _join_trace(call.request.get("traceparent", ""))
        call.thread, call.started = thread, perf_counter()

    def _run_on_thread(self, call: Call, start: Callable[[], Any]) -> None:
        # An interruption may come just as the function returns.
        with suppress(Overdue):
            current_call.set(call)
            try:
                self._mark_started(call, ThreadClock())
                result = None if call.ended else start()
                if inspect.isawaitable(result):
                    if call.request["op"] != "check":
                        self._put_on_loop(call, lambda: result, contextvars.copy_context())
                        return
                    result = asyncio.run(_awaited(result, call))
            except BaseException as error:
                self._finish(call, "raised", error)
            else:
                self._finish(call, "returned", result)
        self._forget(call)

    def _put_on_loop(self, call: Call, start: Callable[[], Any], context: contextvars.Context) -> None:
        async def run() -> None:
            try:
                if call.started is None:
                    call.waited = 0
                    self._mark_started(call, self._loop_thread)
                call.thread = self._loop_thread
                result = None if call.ended else start()
                if inspect.isawaitable(result):
                    result = await result
            except BaseException as error:
                self._finish(call, "raised", error)
            else:
                self._finish(call, "returned", result)

        def create() -> None:
            call.task = self._loop.create_task(run())
            call.task.add_done_callback(lambda _: self._finish(call, "overdue", None))

        context.run(current_call.set, call)
        with self._lock:
            call.is_on_loop, call.seen_busy = True, self._loop.busy_seconds
            if not self._loop_is_wanted:
                self._loop_is_wanted = True
                self._main_thread_tasks.put(self._run_loop)
        self._loop.call_soon_threadsafe(create, context=context)

    def _run_loop(self) -> None:
        self._loop_thread = ThreadClock()
        while not self._is_stopping:
            # A task that raises one of these ends the loop, on which other calls depend.
            with suppress(SystemExit, KeyboardInterrupt):
                self._loop.run_forever()

    def _spent(self, call: Call, now: float) -> float:
        if call.started is None:
            return 0
        waiting = self._loop.wait_so_far(call, now) if call.is_on_loop else 0
        return max(0, now - call.started - call.waited - waiting)

    def _finish(self, call: Call, status: str, value: Any) -> None:
        now = perf_counter()
        with self._lock:
            if now - self._sampled > 2 * TICK_SECONDS:
                self._sample_waits(now)
            self._forget(call)
            if call.ended:
                return
            call.ended = now
        spent, took = self._spent(call, now), now - (call.started or now)
        if spent >= call.limit:
            status, value = "overdue", None
        elif call.has_lost_state:
            status, value = "lost", None
        elif status == "raised":
            value = describe_error(value, call.request["target"].rpartition(":")[0])
        is_own = took - spent <= max(_NEGLIGIBLE_WAIT, _NEGLIGIBLE_SHARE * spent)
        ended = partial(self.send, "ended", id=call.id, seconds=spent, latency=took if is_own else None)
        try:
            is_verdict = status == "returned" and call.request["op"] == "check"
            value = as_verdict(value) if is_verdict else value
            if status == "returned" and call.request["op"] == "close":
                value = None
            taken, has_session = call.request.get("taken", []), "has_session" in call.request
            ended(status=status, value=value, taken=taken, has_session=has_session)
        except BaseException as error:
            ended(status="unreadable", value=str(error) or type(error).__name__)

    def _forget(self, call: Call) -> None:
        with self._lock:
            self._calls.pop(call.id, None)

    def _give_up(self, call: Call) -> bool:
        with self._lock:
            if call.ended:
                return False
            call.ended = perf_counter()
            if call.task:
                with suppress(RuntimeError):  # A check's own loop may have closed.
                    call.task.get_loop().call_soon_threadsafe(call.task.cancel)
            if self._is_child and call.thread and not call.is_on_loop:
                # Otherwise an endless loop would take the GIL from every later call.
                ident, error = ctypes.c_ulong(call.thread.ident), ctypes.py_object(Overdue)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, error)
            return True

    def _watch(self) -> None:
        pause, ticks = threading.Event(), 0
        while not self._is_stopping:
            pause.wait(TICK_SECONDS)
            with self._lock:
                now = perf_counter()
                self._sample_waits(now)
                calls = list(self._calls.values())
            for call in calls:
                if (spent := self._spent(call, now)) >= call.limit and self._give_up(call):
                    self.send("ended", id=call.id, status="overdue", seconds=spent)
            self._free_loop(calls, now)
            if (ticks := ticks + 1) % 4 == 0:
                self.send("alive")

    def _free_loop(self, calls: list[Call], now: float) -> None:
        """The loop may be held by a call that was given up, or by a task that a finished one left."""
        if not (step := self._loop.step):
            return
        holder, since = step
        if holder and not holder.ended:
            return
        if (is_overdue := self._is_overdue(holder, now)) and self._is_child:
            signal.pthread_kill(self._loop_thread.ident, INTERRUPT)
        held = now - max(since, (holder and holder.ended) or 0)
        for call in calls:
            allowed = _STUCK_SECONDS + (0 if is_overdue else call.limit)
            if call.is_on_loop and not call.ended and held > allowed:
                call.ended = now
                self.send("stuck", id=call.id)

    def _sample_waits(self, now: float) -> None:
        """Estimates how long each call has waited for the GIL, from what the calls' threads computed."""
        since, self._sampled = self._sampled, now
        running = [(call, call.thread) for call in self._calls.values() if call.thread and call.started]
        cpu = {thread: thread.cpu_since_last_call() for thread in {thread for _, thread in running}}
        total = sum(cpu.values())
        for call, thread in running:
            elapsed, own = now - max(since, call.started or now), cpu[thread]
            others = total - own
            if now - since > 2 * TICK_SECONDS and others > max(own, 1.5 * TICK_SECONDS):
                # The tick is late, and not for a busy machine: another call held the GIL throughout.
                call.waited += elapsed * others / total
            elif own and others:
                # A call waits for the GIL only while it wants it, which one that mostly sleeps seldom does.
                call.waited += max(0, min(elapsed - own, elapsed * others / total * min(1, 4 * own / others)))


async def _awaited(answer: Awaitable[Any], call: Call) -> Any:
    call.task = asyncio.current_task()
    return await answer


def _check_agent(function: Callable[..., Any], request: dict[str, Any]) -> None:
    """Raises LoadError. A mock that is passed over would let the real tool act."""
    if request.get("kind") == "environment":
        check_environment(function)
    elif isinstance(function, type) and request.get("kind") != "check":
        reply_method(function)
    for tool in request.get("mocked", ()):
        why_not = getattr(function, "why_not_mocked", lambda _: "the agent runs its own tools")(tool)
        if why_not:
            remedy = "remove the mock, or set agent.mocks: ignore to run without it"
            raise LoadError(f'the suite mocks "{tool}", but {why_not}; {remedy}')


def _join_trace(traceparent: str) -> None:
    """For an agent that uses OpenTelemetry, makes its spans children of ours."""
    if traceparent and "opentelemetry.trace" in sys.modules:
        propagation = importlib.import_module("opentelemetry.trace.propagation.tracecontext")
        carrier = {"traceparent": traceparent, "tracestate": "sparring=1"}
        sys.modules["opentelemetry.context"].attach(
            propagation.TraceContextTextMapPropagator().extract(carrier)
        )
