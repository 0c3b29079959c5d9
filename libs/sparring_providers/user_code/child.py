"""Runs users' functions. One file for any Python from 3.9, started by its path, with no dependency.

    python -u child.py CHANNEL LIFELINE

Both are descriptors of sockets. The process forks at once. The *keeper* runs no user's code, so it can always
end the *worker* and all that the worker started. It does so when the lifeline says "k" or is closed, and then
answers with the worker's exit code. On "i" it has the worker interrupt an async call that is overdue.

The channel carries one JSON object a line. Each side ignores keys that it does not know.

    To the worker
      {"op": "start", "path": [FOLDER], "targets": [TARGET]}    first; a TARGET is "/file.py:name"
      {"op": "load", "id", "target"}
      {"op": "agent" | "check", "id", "target", "messages", "seconds", "offered": {PARAMETER: VALUE},
       "conversation", "traceparent", "state_is_lost"}
      {"op": "cancel", "id"}

    From the worker
      {"event": "started", "id", "thread"}       before any of the function runs
      {"event": "ended", "id", "status", "value", "seconds", "latency", "taken": [PARAMETER]}
      {"event": "forked", "pid"}
      {"event": "loading", "target"}, {"event": "loaded"}, {"event": "alive"}
      {"event": "exiting", "id"}                 the call is about to end the process
      {"event": "stuck", "id"}                   the call waits behind one that cannot be stopped

`status` is one of those in outcome.py, and `value` what was returned, or else the cause.
`seconds` leaves out waits behind other calls, and `latency` is null when these were not negligible.
"""

from __future__ import annotations

import os
import sys

if __name__ == "__main__" and sys.path[0] == os.path.dirname(os.path.realpath(__file__)):
    del sys.path[0]

# All at the top: later, a user's file of the same name would be found first.
import asyncio
import base64
import contextvars
import ctypes
import dataclasses
import datetime
import enum
import faulthandler
import importlib.machinery
import importlib.util
import inspect
import json
import linecache
import numbers
import queue
import re
import selectors
import signal
import socket
import threading
import time
import types
import zlib
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from time import perf_counter
from typing import Any

TICK_SECONDS = 0.05
# A wait behind other calls is negligible below both of these: seconds, and a share of the call.
_NEGLIGIBLE_WAIT, _NEGLIGIBLE_SHARE = 0.025, 0.1
_STUCK_SECONDS = 2
_PR_SET_CHILD_SUBREAPER = 36
_INTERRUPT = signal.SIGUSR2
_IMMUTABLE = (str, bytes, int, float, tuple, frozenset, type(None), re.Pattern, os.PathLike)

_current: contextvars.ContextVar[_Call | None] = contextvars.ContextVar("sparring_call", default=None)


# Loading


class Unusable(Exception):
    """A target cannot be loaded. The message says why."""


class Loader:
    """Runs each file once, with its folder importable."""

    def __init__(self, *, newest_wins: bool) -> None:
        # Whose module keeps a name that two folders have: that of the first loaded, or of the newest.
        self._newest_wins = newest_wins
        self._folders: list[str] = []
        self._modules: dict[str, types.ModuleType] = {}
        self._lock = threading.RLock()

    def has(self, target: str) -> bool:
        return target.rpartition(":")[0] in self._modules

    def function(self, target: str) -> Callable[..., Any]:
        file, _, name = target.rpartition(":")
        if not file or not name:
            raise Unusable(f'"{target}" names no function; write it as file.py:function')
        function: Callable[..., Any] | None = getattr(self._modules.get(file) or self._load(file), name, None)
        if function is None:
            raise Unusable(f'{file} has no function named "{name}"')
        if not callable(function):
            raise Unusable(f'"{name}" in {file} is not a function')
        return function

    def bring_forward(self, target: str) -> None:
        """Has the imports that a loaded file makes from now on look in its own folder first."""
        with self._lock, self._first_on_the_path(os.path.dirname(target.rpartition(":")[0])):
            pass

    def _load(self, file: str) -> types.ModuleType:
        with self._lock:
            if file not in self._modules:
                if not os.path.isfile(file):
                    raise Unusable(f"{file} does not exist")
                with self._first_on_the_path(os.path.dirname(file)):
                    self._modules[file] = _run_file(file)
            return self._modules[file]

    @contextmanager
    def _first_on_the_path(self, folder: str) -> Iterator[None]:
        """A file gets the modules beside it, although another folder's of the same names are loaded."""
        others = [it for it in self._folders if it != folder]
        names = {top for it in others for top in _module_names(it)} & _module_names(folder) if others else ()
        # A namespace package, or a module that was found elsewhere, is not the other folder's own.
        names = {it for it in names if it not in sys.modules or _home_of(sys.modules[it]) in others}
        set_aside = _take_modules(names)
        sys.path[:] = [folder, *(it for it in sys.path if it != folder)]
        if folder not in self._folders:
            self._folders.append(folder)
        importlib.invalidate_caches()
        try:
            yield
        finally:
            if not self._newest_wins and (first := self._folders[0]) != folder:
                _take_modules(names)
                sys.modules.update(set_aside)
                sys.path[:] = [first, *(it for it in sys.path if it != first)]


def _module_names(folder: str) -> set[str]:
    with suppress(OSError):
        return {it[:-3] if it.endswith(".py") else it for it in os.listdir(folder)}
    return set()


def _home_of(module: types.ModuleType) -> str:
    """The folder on the path that a top-level module or package was found in."""
    return os.path.dirname(next(iter(getattr(module, "__path__", ())), None) or _file_of(module))


def _file_of(module: object) -> str:
    return str(getattr(module, "__dict__", {}).get("__file__") or "")


def _take_modules(names: set[str]) -> dict[str, types.ModuleType]:
    return {it: sys.modules.pop(it) for it in list(sys.modules) if it.partition(".")[0] in names}


def _run_file(file: str) -> types.ModuleType:
    # Under its own name where that is free, so that a check's `import agent` gives the agent under test.
    name = os.path.splitext(os.path.basename(file))[0]
    if _file_of(sys.modules.get(name)) == file:
        return sys.modules[name]
    if name in sys.modules or not name.isidentifier() or os.path.isdir(os.path.splitext(file)[0]):
        name = f"{name}_{zlib.crc32(os.fsencode(file)):08x}".replace(".", "_")
    if not file.endswith(".py"):
        raise Unusable(f"{file} is not a Python file")
    loader = _FreshSource(name, file)
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except (Exception, SystemExit) as error:
        sys.modules.pop(name, None)
        raise Unusable(f"{file} could not be loaded: {_describe(error, file)}") from error
    return module


class _FreshSource(importlib.machinery.SourceFileLoader):
    """Python matches bytecode by size and whole seconds, so a quick small edit would go unseen."""

    def get_code(self, fullname: str) -> types.CodeType | None:
        cached = importlib.util.cache_from_source(self.path)
        with suppress(OSError):
            if os.stat(cached).st_mtime_ns <= os.stat(self.path).st_ctime_ns:
                os.remove(cached)
        return super().get_code(fullname)


def _fresh_finder(folder: str) -> importlib.machinery.FileFinder:
    if _is_installed(folder) or not os.path.isdir(folder):
        raise ImportError
    machinery = importlib.machinery
    return machinery.FileFinder(
        folder,
        (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
        (_FreshSource, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )


def _is_installed(path: str) -> bool:
    return "-packages" in path or path.startswith(os.path.dirname(os.__file__))


def _describe(error: BaseException, file: str) -> str:
    """The exception's type and text, with the last line of `file` that it passed through."""
    line, frame = None, error.__traceback__
    while frame:
        if frame.tb_frame.f_code.co_filename == file:
            line = frame.tb_lineno
        frame = frame.tb_next
    text = type(error).__name__
    with suppress(Exception):
        text = f"{text}: {error}" if str(error) else text
    return f"{text} ({os.path.basename(file)}:{line})" if line else text


def _reads_state(function: Any, agents_files: set[str], seen: set[int]) -> bool:
    """Whether a check names something of the agent's modules in which the agent may keep state."""
    function = inspect.unwrap(function)
    if not isinstance(function, types.FunctionType):
        return True
    if id(function) in seen or _is_installed(function.__code__.co_filename):
        return False
    seen.add(id(function))
    names, codes = set[str](), [function.__code__]
    for code in codes:
        names.update(code.co_names)
        codes += [it for it in code.co_consts if isinstance(it, types.CodeType)]
    # Those that it imports when it is called are among the names too.
    spaces = [function.__globals__, *(vars(it) for it in map(sys.modules.get, names) if it)]
    agents = [vars(it) for it in list(sys.modules.values()) if _file_of(it) in agents_files]
    held = {id(value) for space in agents for value in list(space.values())}
    for space in spaces:
        if _is_installed(space.get("__file__") or os.__file__):
            continue
        for name in names.intersection(space):
            value = space[name]
            if isinstance(value, types.ModuleType):
                spaces += [] if any(it is vars(value) for it in spaces) else [vars(value)]
            elif isinstance(value, types.FunctionType):
                if _reads_state(value, agents_files, seen):
                    return True
            elif id(value) in held and _may_change(name, value, agents_files):
                return True
    return False


def _may_change(name: str, value: object, agents_files: set[str]) -> bool:
    if isinstance(value, type):
        return not _is_installed(_file_of(sys.modules.get(value.__module__)) or os.__file__)
    if not isinstance(value, _IMMUTABLE):
        return not isinstance(value, types.BuiltinFunctionType) and type(value).__module__ != "logging"
    assigned = re.compile(rf"\bglobal\b.*\b{name}\b|\.{name}\s*[-+*/|]?=(?!=)")
    return any(assigned.search(line) for file in agents_files for line in linecache.getlines(file))


# Values


def _plain(value: Any) -> Any:
    """The JSON form of the objects that SDKs and frameworks use for messages."""
    if hasattr(value, "to_input_list"):  # A run of the OpenAI Agents SDK
        return value.to_input_list()
    if hasattr(value, "model_dump"):
        # Each of Gemini's parts has every kind's field, of which one is set.
        options = {"exclude_none": True} if type(value).__module__.startswith("google.") else {}
        try:
            return value.model_dump(mode="json", **options)
        except ValueError:
            return value.model_dump(**options)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {it.name: getattr(value, it.name) for it in dataclasses.fields(value)}
    if hasattr(value, "__fields__") and hasattr(value, "dict"):  # Pydantic 1
        return value.dict()
    if hasattr(type(value), "to_dict"):
        return type(value).to_dict(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, types.SimpleNamespace):
        return vars(value)
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    if type(value).__module__ == "uuid":
        return str(value)
    raise TypeError(type(value).__name__)


_encode = json.JSONEncoder(default=_plain, separators=(",", ":")).encode


def _as_verdict(answer: Any) -> Any:
    """A bool, a bool with its reason, or else how the answer prints."""
    is_pair = isinstance(answer, (tuple, list)) and len(answer) == 2
    if isinstance(answer, bool) or (is_pair and isinstance(answer[0], bool) and isinstance(answer[1], str)):
        return answer
    return repr(answer)[:2000]


def _named_parameters(function: Callable[..., Any]) -> dict[str, bool]:
    """Whether each is required. The first parameter is the messages, whatever its name."""
    try:
        _, *others = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    named = (it for it in others if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY))
    return {it.name: it.default is it.empty for it in named}


def _join_trace(traceparent: str) -> None:
    """For an agent that uses OpenTelemetry, makes its spans children of ours."""
    if traceparent and "opentelemetry.trace" in sys.modules:
        propagation = importlib.import_module("opentelemetry.trace.propagation.tracecontext")
        carrier = {"traceparent": traceparent, "tracestate": "sparring=1"}
        sys.modules["opentelemetry.context"].attach(
            propagation.TraceContextTextMapPropagator().extract(carrier)
        )


# Calls and their clocks


class _Overdue(asyncio.CancelledError):
    """Raised inside a call whose time is up."""


class _Thread:
    """The calling thread, and how much it computes."""

    def __init__(self) -> None:
        self.ident, self.native_id = threading.get_ident(), threading.get_native_id()
        # macOS has no clock for another thread. There, no call is found to have waited for the GIL.
        has_clock = hasattr(time, "pthread_getcpuclockid")
        self._clock = time.pthread_getcpuclockid(self.ident) if has_clock else None
        self._seconds = time.thread_time()

    def cpu_since_last_asked(self) -> float:
        before = self._seconds
        with suppress(OSError):
            self._seconds = before if self._clock is None else time.clock_gettime(self._clock)
        return self._seconds - before


class _Call:
    def __init__(self, request: dict[str, Any]) -> None:
        self.request = request
        self.id: int = request["id"]
        self.limit: float = request.get("seconds") or float("inf")
        self.started: float | None = None
        self.thread: _Thread | None = None
        self.task: asyncio.Task[None] | None = None
        self.is_on_loop = False
        # The time that other calls may have held it up.
        self.waited = 0.0
        # The loop's `busy_seconds` after this call's latest step.
        self.seen_busy = 0.0
        self.ended: float | None = None


class _Selector(selectors.DefaultSelector):  # type: ignore[misc, unused-ignore]
    def __init__(self, on_idle: Callable[[], None]) -> None:
        super().__init__()
        self._on_idle = on_idle

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if (ready := super().select(0)) or timeout == 0:
            return ready
        self._on_idle()
        return super().select(timeout)


class _Loop(asyncio.SelectorEventLoop):
    """Knows which call each step of a task belongs to, and so who waited for whom.

    A step may have been ready ever since the loop was last idle. So it is taken to have waited for all
    the steps of other calls since then.
    """

    def __init__(self) -> None:
        super().__init__(_Selector(self._note_idle))
        self.busy_seconds = self._busy_when_idle = 0.0
        # The call whose step is running, and since when.
        self.step: tuple[_Call | None, float] | None = None

    def call_soon(self, callback: Any, *args: Any, context: Any = None) -> asyncio.Handle:  # type: ignore[override]
        return super().call_soon(self._timed, callback, args, context=context)

    def wait_so_far(self, call: _Call, now: float) -> float:
        step = self.step
        running = now - max(step[1], call.started or now) if step and step[0] is not call else 0
        return self.busy_seconds - max(call.seen_busy, self._busy_when_idle) + running

    def _note_idle(self) -> None:
        self._busy_when_idle = self.busy_seconds

    def _timed(self, callback: Callable[..., object], args: tuple[Any, ...]) -> None:
        if self.step:  # The loop was entered again, as nest_asyncio does.
            callback(*args)
            return
        call, began = _current.get(), perf_counter()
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
        self._parameters: dict[int, tuple[object, dict[str, bool]]] = {}
        self._lock = threading.RLock()
        # A call stays here until it really stops, which can be long after it was given up.
        self._calls: dict[int, _Call] = {}
        self._loop = _Loop()
        self._loop_is_wanted = False
        self._chores: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._sampled = perf_counter()
        self._is_stopping = False

    def serve(self) -> None:
        """Loads files until there is an async call. Some need the main thread, and no running loop."""
        threading.Thread(target=self._watch, name="sparring-clock", daemon=True).start()
        asyncio.set_event_loop(self._loop)
        while chore := self._chores.get():
            chore()

    def stop(self) -> None:
        self._is_stopping = True
        self._chores.put(None)
        self._loop.call_soon_threadsafe(self._loop.stop)

    def send(self, event: str, **fields: Any) -> None:
        self._write(_encode({"event": event, **fields}).encode() + b"\n")

    def handle(self, request: dict[str, Any]) -> None:
        if request["op"] == "start":
            sys.path[:] = request["path"] or sys.path
            self._chores.put(partial(self._preload, request["targets"]))
        elif request["op"] == "cancel":
            if call := self._calls.get(request["id"]):
                self._give_up(call)
                call.limit = 0
        else:
            call = _Call(request)
            with self._lock:
                self._calls[call.id] = call
                if self.loader.has(request["target"]):
                    self._begin(call)
                elif self._loop_is_wanted:
                    threading.Thread(target=self._load_and_begin, args=(call,), daemon=True).start()
                else:
                    self._chores.put(partial(self._load_and_begin, call))

    def interrupt_if_overdue(self, *_: object) -> None:
        """A signal handler. It reaches into a sleep, a blocking read and a regular expression alike."""
        step = self._loop.step
        if step and self._is_overdue(step[0], perf_counter()):
            raise _Overdue

    def _is_overdue(self, call: _Call | None, now: float) -> bool:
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
            files = map(_file_of, list(sys.modules.values()))
            self._agents_files = {it for it in files if it and not _is_installed(it)}
        # `asyncio.run` at the top of a file unsets it.
        asyncio.set_event_loop(self._loop)

    def _load_and_begin(self, call: _Call) -> None:
        try:
            self._load(call.request["target"])
        except BaseException as error:
            self._finish(call, "unusable", str(error) or type(error).__name__)
        else:
            self._begin(call)

    def _begin(self, call: _Call) -> None:
        request = call.request
        try:
            function = self.loader.function(request["target"])
            if request["op"] == "load":
                return self._finish(call, "returned", None)
            if request.get("state_is_lost") and _reads_state(function, self._agents_files, set()):
                return self._finish(call, "lost", None)
            if id(function) not in self._parameters:
                self._parameters[id(function)] = function, _named_parameters(function)
            named, offered = self._parameters[id(function)][1], request.get("offered") or {}
            taken = {name: it for name, it in offered.items() if name in named and (it or named[name])}
            request["taken"] = list(taken)
            start = partial(function, request.pop("messages"), **taken)
            if request["op"] == "agent" and inspect.iscoroutinefunction(function):
                self._put_on_loop(call, start, contextvars.Context())
            else:
                threading.Thread(
                    target=self._run_on_thread, args=(call, start), name="agent", daemon=True
                ).start()
        except Exception as error:
            self._finish(call, "unusable", str(error))

    def _mark_started(self, call: _Call, thread: _Thread) -> None:
        self.send("started", id=call.id, thread=thread.native_id)
        _join_trace(call.request.get("traceparent", ""))
        call.thread, call.started = thread, perf_counter()

    def _run_on_thread(self, call: _Call, start: Callable[[], Any]) -> None:
        # An interruption may come just as the function returns.
        with suppress(_Overdue):
            _current.set(call)
            try:
                self._mark_started(call, _Thread())
                result = None if call.ended else start()
                if inspect.isawaitable(result):
                    if call.request["op"] == "agent":
                        self._put_on_loop(call, lambda: result, contextvars.copy_context())
                        return
                    result = asyncio.run(_awaited(result, call))
            except BaseException as error:
                self._finish(call, "raised", error)
            else:
                self._finish(call, "returned", result)
        self._forget(call)

    def _put_on_loop(self, call: _Call, start: Callable[[], Any], context: contextvars.Context) -> None:
        async def run() -> None:
            try:
                if call.started is None:
                    call.waited = 0
                    self._mark_started(call, self._loop_thread)
                call.thread = self._loop_thread
                result = None if call.ended else await start()
            except BaseException as error:
                self._finish(call, "raised", error)
            else:
                self._finish(call, "returned", result)

        def create() -> None:
            call.task = self._loop.create_task(run())
            call.task.add_done_callback(lambda _: self._finish(call, "overdue", None))

        context.run(_current.set, call)
        with self._lock:
            call.is_on_loop, call.seen_busy = True, self._loop.busy_seconds
            if not self._loop_is_wanted:
                self._loop_is_wanted = True
                self._chores.put(self._run_loop)
        self._loop.call_soon_threadsafe(create, context=context)

    def _run_loop(self) -> None:
        self._loop_thread = _Thread()
        while not self._is_stopping:
            # A task that raises one of these ends the loop, on which other calls depend.
            with suppress(SystemExit, KeyboardInterrupt):
                self._loop.run_forever()

    def _spent(self, call: _Call, now: float) -> float:
        if call.started is None:
            return 0
        waiting = self._loop.wait_so_far(call, now) if call.is_on_loop else 0
        return max(0, now - call.started - call.waited - waiting)

    def _finish(self, call: _Call, status: str, value: Any) -> None:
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
        elif status == "raised":
            value = _describe(value, call.request["target"].rpartition(":")[0])
        is_own = took - spent <= max(_NEGLIGIBLE_WAIT, _NEGLIGIBLE_SHARE * spent)
        ended = partial(self.send, "ended", id=call.id, seconds=spent, latency=took if is_own else None)
        try:
            is_verdict = status == "returned" and call.request["op"] == "check"
            value = _as_verdict(value) if is_verdict else value
            ended(status=status, value=value, taken=call.request.get("taken", []))
        except BaseException as error:
            ended(status="unreadable", value=str(error) or type(error).__name__)

    def _forget(self, call: _Call) -> None:
        with self._lock:
            self._calls.pop(call.id, None)

    def _give_up(self, call: _Call) -> bool:
        with self._lock:
            if call.ended:
                return False
            call.ended = perf_counter()
            if call.task:
                with suppress(RuntimeError):  # A check's own loop may have closed.
                    call.task.get_loop().call_soon_threadsafe(call.task.cancel)
            if self._is_child and call.thread and not call.is_on_loop:
                # Otherwise an endless loop would take the GIL from every later call.
                ident, error = ctypes.c_ulong(call.thread.ident), ctypes.py_object(_Overdue)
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

    def _free_loop(self, calls: list[_Call], now: float) -> None:
        """The loop may be held by a call that was given up, or by a task that a finished one left."""
        if not (step := self._loop.step):
            return
        holder, since = step
        if holder and not holder.ended:
            return
        if (is_overdue := self._is_overdue(holder, now)) and self._is_child:
            signal.pthread_kill(self._loop_thread.ident, _INTERRUPT)
        held = now - max(since, (holder and holder.ended) or 0)
        for call in calls:
            patience = _STUCK_SECONDS + (0 if is_overdue else call.limit)
            if call.is_on_loop and not call.ended and held > patience:
                call.ended = now
                self.send("stuck", id=call.id)

    def _sample_waits(self, now: float) -> None:
        """Estimates how long each call has waited for the GIL, from what the calls' threads computed."""
        since, self._sampled = self._sampled, now
        running = [(call, call.thread) for call in self._calls.values() if call.thread and call.started]
        cpu = {thread: thread.cpu_since_last_asked() for thread in {thread for _, thread in running}}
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


async def _awaited(answer: Awaitable[Any], call: _Call) -> Any:
    call.task = asyncio.current_task()
    return await answer


# The two processes


def _work(channel: socket.socket) -> None:
    pid, writing, real_exit = os.getpid(), threading.RLock(), os._exit

    def write(line: bytes) -> None:
        # A copy that the agent forked has nothing to say.
        if os.getpid() == pid:
            with writing, suppress(OSError):
                channel.sendall(line)

    def read() -> None:
        try:
            with suppress(OSError):
                for line in channel.makefile("rb"):
                    worker.handle(json.loads(line))
        finally:
            worker.stop()

    def announced_exit(status: int) -> None:
        if call := _current.get():
            worker.send("exiting", id=call.id)
        with suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        real_exit(status)

    def no_debugger(*_: object, **__: object) -> None:
        raise RuntimeError("breakpoint() has no terminal in the agent's process; run with --in-process")

    worker = Worker(write, is_child=True)
    os._exit = announced_exit  # type: ignore[assignment]
    if "PYTHONBREAKPOINT" not in os.environ:
        sys.breakpointhook = no_debugger
    del sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        # By the line, so that the prints of threads do not run into each other.
        options = {"line_buffering": True, "write_through": False}
        stream.reconfigure(encoding="utf-8", errors="backslashreplace", **options)  # type: ignore[union-attr]
    sys.path_hooks.insert(0, _fresh_finder)
    sys.path_importer_cache.clear()
    faulthandler.enable(all_threads=False)
    signal.signal(_INTERRUPT, worker.interrupt_if_overdue)
    threading.Thread(target=read, name="sparring-requests", daemon=True).start()
    worker.serve()


def _keep(worker: int, lifeline: socket.socket) -> None:
    def end_worker(*_: object) -> None:
        for kill in (os.killpg, os.kill):
            with suppress(OSError):
                kill(worker, signal.SIGKILL)

    def obey() -> None:
        with suppress(OSError):
            while lifeline.recv(1) == b"i":
                os.kill(worker, _INTERRUPT)
        end_worker()

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, end_worker)
    threading.Thread(target=obey, daemon=True).start()
    while (ended := os.wait())[0] != worker:
        pass
    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    # Those that left the group, as daemons do, come to the keeper when their parents end.
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for orphan in _children():
                    with suppress(OSError):
                        os.kill(orphan, signal.SIGKILL)
                time.sleep(0.005)
    with suppress(OSError):
        lifeline.sendall(b"%d" % os.waitstatus_to_exitcode(ended[1]))


def _children() -> Iterator[int]:
    for name in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as stat:
            if int(stat.read().rpartition(b")")[2].split()[1]) == os.getpid():
                yield int(name)


def main() -> None:
    channel, lifeline = (socket.socket(fileno=int(it)) for it in sys.argv[1:3])
    channel.set_inheritable(False)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # The keeper must be able to wait, whatever we inherited, and may interrupt at any time.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(_INTERRUPT, signal.SIG_IGN)
    if worker := os.fork():
        channel.close()
        _keep(worker, lifeline)
        os._exit(0)
    os.setpgid(0, 0)
    channel.sendall(b'{"event":"forked","pid":%d}\n' % os.getpid())
    lifeline.close()
    _work(channel)


if __name__ == "__main__":
    main()
