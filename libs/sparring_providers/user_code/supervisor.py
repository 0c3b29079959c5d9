"""Keeps one suite's child process going, and finds out which call is to blame when it dies or freezes."""

import itertools
import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from sparring_providers.user_code.outcome import Outcome
from sparring_providers.user_code.process import SILENCE_SECONDS, Process
from sparring_providers.user_code.questions import Questions, refuse
from sparring_runtime.text import readable, unpack

logger = logging.getLogger("sparring.user_code")

LOADING_SECONDS = 600
# A worker that is silent for this long has a thread that holds the GIL.
_FROZEN_SECONDS = 1.5
_CONVERSATIONS_REMEMBERED = 100_000

# Told a file that the user's code reads, with its inode, size and time of change; or one that it writes.
OnOpened = Callable[[str, list[int] | None], None]


@dataclass(eq=False)
class _Call:
    request: dict[str, Any]
    questions: Questions | None
    future: Future[Outcome] = field(default_factory=Future)
    started: float | None = None
    thread: int = 0
    # How often a process ended on its way to starting this call.
    failed_starts: int = 0
    has_asked: bool = False

    def is_overdue(self, now: float) -> bool:
        limit = self.request.get("seconds")
        return self.started is not None and limit is not None and now - self.started >= limit


@dataclass
class _CrashSearch:
    """Calls that were in flight when the process ended. Each is made alone, until one ends it again."""

    suspects: list[_Call]
    # What each is told if none does.
    unexplained: Outcome | None
    held_back: list[_Call]
    cleared: list[tuple[_Call, Outcome]] = field(default_factory=list)


@dataclass
class _ProcessState:
    """What is known of the present process."""

    process: Process
    # The file that it is loading. Its own start counts as one.
    loading: str = "child/__main__.py"
    loading_since: float = field(default_factory=monotonic)
    # A call that was given up may still be running, and end the process under another.
    has_abandoned: bool = False
    has_answered: bool = False
    culprit: _Call | None = None
    # Why we killed it: "frozen", "stuck" or "loading".
    killed_for: str = ""
    ticks_at_silence: dict[int, int] = field(default_factory=dict)
    conversations: deque[str] = field(default_factory=lambda: deque(maxlen=_CONVERSATIONS_REMEMBERED))


class Supervisor:
    def __init__(
        self, mask: Callable[[str], str], interpreter: str = "", on_opened: OnOpened | None = None
    ) -> None:
        self._on_opened = on_opened
        self._mask = mask
        self._interpreter = interpreter
        self._lock = threading.RLock()
        self._ids = itertools.count(1)
        self._state: _ProcessState | None = None
        # In the order of their first use, so that a new process loads them as the last one did.
        self._targets: dict[str, None] = {}
        self._sent: dict[int, _Call] = {}
        self._search: _CrashSearch | None = None
        # Conversations that the agent took part in from a process that is gone.
        self._interrupted: set[str] = set()
        # Those that start again after a crash that may have been theirs. Their calls are made alone.
        self._suspected: set[str] = set()
        self._is_closed = False

    def submit(self, request: dict[str, Any], questions: Questions | None = None) -> Future[Outcome]:
        """Cancelling the future cancels the call."""
        call = _Call(request, questions)
        with self._lock:
            self._dispatch(call)
        call.future.add_done_callback(lambda future: self._cancel(call) if future.cancelled() else None)
        return call.future

    def start_ahead(self) -> None:
        """Has the process ready for the first call, which reports it if that cannot be done."""
        with self._lock, suppress(OSError):
            # Or its wait would count as the time that it takes to load.
            self._started().loading = ""

    def close(self) -> None:
        with self._lock:
            self._is_closed, state = True, self._state
        if state:
            state.process.close()

    def on_event(self, event: dict[str, Any]) -> None:
        with self._lock:
            state, kind = self._state, event["event"]
            assert state
            call = self._sent.get(event.get("id", 0))
            if kind in ("loading", "loaded"):
                state.loading, state.loading_since = _file_of(event.get("target", "")), monotonic()
            elif kind == "opened" and self._on_opened:
                self._on_opened(unpack(event["file"]), event["stamp"])
            elif kind == "alive":
                self._limit_loading(state)
            elif kind == "asked" and call and call.questions:
                call.has_asked = True
                call.questions.take(event, state.process.send)
            elif kind == "asked":
                refuse(event, state.process.send)
            elif call is None:
                return
            elif kind == "started":
                call.started, call.thread = monotonic(), event["thread"]
            elif kind == "exiting":
                state.culprit = call
            elif kind == "stuck":
                self._kill(state, "stuck")
            elif kind == "ended":
                self._on_ended(state, self._sent.pop(event["id"]), Outcome.of(event))

    def on_silence(self, seconds: float) -> None:
        """The worker has said nothing for this long, which a healthy one never does."""
        with self._lock:
            state, now = self._state, monotonic()
            assert state
            if seconds == 2 * SILENCE_SECONDS:
                state.ticks_at_silence = state.process.cpu_ticks()
            started = [it for it in self._sent.values() if it.started is not None]
            if any(it.is_overdue(now) for it in started):
                state.process.interrupt()
            if seconds < _FROZEN_SECONDS or not self._sent:
                return
            if started:
                holder = _holder_of_gil(state, started)
                if all(it.is_overdue(now) for it in ([holder] if holder else started)):
                    state.culprit = holder
                    self._kill(state, "frozen")
            elif state.loading:
                self._limit_loading(state)
            elif seconds >= min(it.request.get("seconds") or LOADING_SECONDS for it in self._sent.values()):
                self._kill(state, "frozen")

    def on_end(self, how: str, output: str) -> None:
        """The process is gone, with all that it started."""
        with self._lock:
            state, calls = self._state, list(self._sent.values())
            assert state
            self._state, self._sent = None, {}
            self._interrupted.update(state.conversations)
            last_output = f". Its last output:\n{output}" if output else ", and had printed nothing"
            if state.killed_for == "loading":
                how = f"was stopped after {LOADING_SECONDS} s"
            elif state.killed_for:
                how = "stopped answering"
            if self._is_closed:
                for call in calls:
                    self._settle(call, Outcome("died", "its process was closed"))
            elif not calls:
                logger.warning(
                    "The process of your Python code %s between calls%s", how, readable(last_output)
                )
            else:
                self._recover(state, calls, how, last_output)

    def _recover(self, state: _ProcessState, calls: list[_Call], how: str, last_output: str) -> None:
        # The newest first: most faults strike as a call begins.
        suspects = sorted((it for it in calls if it.started), key=lambda it: -(it.started or 0))
        culprit = state.culprit if state.culprit in suspects else None
        if not culprit and (state.loading or not suspects):
            calls = self._drop_unloadable(state, calls, f"its process {how}{last_output}")
        elif culprit or (len(suspects) == 1 and not state.has_abandoned):
            culprit = culprit or suspects[0]
            died = Outcome("died", f"its process {how}{last_output}")
            overdue = Outcome("overdue", seconds=culprit.request.get("seconds") or 0)
            self._settle(culprit, overdue if state.killed_for else died)
            calls = [it for it in calls if it is not culprit] + self._end_search(None)
        elif not self._search and not (state.killed_for == "stuck" and state.has_abandoned):
            cause = (
                f"its process {how} with {len(suspects)} calls in flight, and did not again when each was "
                f"made alone, so the cause may be another conversation's{last_output}"
            )
            others = [it for it in calls if it not in suspects]
            self._search = _CrashSearch(
                suspects, None if state.has_abandoned else Outcome("died", cause), others
            )
            calls = []
        for call in calls:
            self._send(call)
        if self._search:
            self._try_next_suspect()

    def _drop_unloadable(self, state: _ProcessState, calls: list[_Call], cause: str) -> list[_Call]:
        """Gives the calls that are worth another process."""
        waiting = [it for it in calls if not it.started]
        wanting = [it for it in waiting if _file_of(it.request["target"]) == state.loading]
        for call in wanting or (() if state.has_answered and not state.loading else waiting):
            call.failed_starts += 1
            if call.failed_starts > 1 or call.request["op"] == "load" or state.killed_for == "loading":
                file = _file_of(call.request["target"])
                self._settle(call, Outcome("unusable", f"{file} could not be loaded: {cause}"))
        if not state.loading and not state.killed_for:
            logger.warning("Before any call had begun in your Python code, %s", readable(cause))
        return [it for it in calls if not it.future.done()]

    def _on_ended(self, state: _ProcessState, call: _Call, outcome: Outcome) -> None:
        state.has_answered = True
        state.has_abandoned |= outcome.status == "overdue"
        if call.request["op"] == "agent":
            state.conversations.append(call.request["conversation"])
        if outcome.status != "unusable":
            self._targets[call.request["target"]] = None
        if self._search:
            self._search.cleared.append((call, outcome))
            self._try_next_suspect()
        else:
            self._settle(call, outcome)

    def _try_next_suspect(self) -> None:
        search = self._search
        assert search
        while search.suspects and not self._sent:
            self._send(search.suspects.pop(0))
        if not self._sent:
            # A crash is never passed over, even one that does not repeat.
            is_explained = any(outcome.status in ("overdue", "lost") for _, outcome in search.cleared)
            for call in self._end_search(None if is_explained else search.unexplained):
                self._dispatch(call)

    def _end_search(self, for_all: Outcome | None) -> list[_Call]:
        """Gives the calls that are still to be made."""
        search, self._search = self._search, None
        if search is None:
            return []
        for call, outcome in search.cleared:
            if outcome.status == "lost" and call.request["op"] == "agent":
                self._suspected.add(call.request["conversation"])
            self._settle(call, for_all or outcome)
        return search.suspects + search.held_back

    def _dispatch(self, call: _Call) -> None:
        if self._search:
            self._search.held_back.append(call)
        elif call.request["op"] == "agent" and call.request["conversation"] in self._suspected:
            self._search = _CrashSearch([call], None, [])
            self._try_next_suspect()
        else:
            self._send(call)

    def _send(self, call: _Call) -> None:
        if call.future.done():
            return
        if self._is_closed:
            self._settle(call, Outcome("died", "its process was closed"))
            return
        request = call.request
        if request["op"] == "close" and not self._state:
            self._settle(call, Outcome("returned"))
            return
        try:
            state = self._started()
        except OSError as error:
            self._settle(call, Outcome("unusable", f"its process cannot be started: {error}"))
            return
        if call.started is not None and request["op"] == "agent":
            request["is_repeated"], request["has_acted"] = True, call.has_asked
        elif request.get("rounds") == 0:
            # It starts again, so this process will have seen all of it.
            self._interrupted.discard(request["conversation"])
        request["id"], call.started = next(self._ids), None
        request["state_is_lost"] = request["op"] == "check" and request["conversation"] in self._interrupted
        self._sent[request["id"]] = call
        state.process.send(request)

    def _started(self) -> _ProcessState:
        if not self._state:
            self._state = _ProcessState(Process(self, list(self._targets), self._mask, self._interpreter))
            if self._on_opened:
                self._state.process.send({"op": "report_files"})
        return self._state

    def _settle(self, call: _Call, outcome: Outcome) -> None:
        request = call.request
        outcome.was_restarted = "is_repeated" in request or request.get("conversation") in self._interrupted
        with suppress(InvalidStateError):
            call.future.set_result(outcome)

    def _cancel(self, call: _Call) -> None:
        with self._lock:
            if self._state and self._sent.pop(call.request.get("id", 0), None):
                self._state.has_abandoned = True
                self._state.process.send({"op": "cancel", "id": call.request["id"]})
                if self._search:
                    self._try_next_suspect()

    def _limit_loading(self, state: _ProcessState) -> None:
        if state.loading and monotonic() - state.loading_since >= LOADING_SECONDS:
            self._kill(state, "loading")

    def _kill(self, state: _ProcessState, reason: str) -> None:
        state.killed_for = state.killed_for or reason
        state.process.kill()


def _file_of(target: str) -> str:
    return target.rpartition(":")[0]


def _holder_of_gil(state: _ProcessState, started: list[_Call]) -> _Call | None:
    """The call whose own thread has done nearly all the computing since the worker fell silent."""
    before = state.ticks_at_silence
    gained = {thread: ticks - before.get(thread, 0) for thread, ticks in state.process.cpu_ticks().items()}
    holders = [it for it in started if gained.get(it.thread, 0) > max(2, sum(gained.values()) / 2)]
    return holders[0] if len(holders) == 1 else None
