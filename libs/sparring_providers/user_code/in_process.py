"""Runs users' functions in this very process, where a debugger or a fixture can reach them."""

import itertools
import json
import secrets
import threading
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import cache
from typing import Any

from sparring_providers.user_code.child.loading import LoadError
from sparring_providers.user_code.child.worker import Worker
from sparring_providers.user_code.outcome import Outcome
from sparring_providers.user_code.questions import Questions, refuse
from sparring_providers.user_code.runner import is_object
from sparring_runtime.text import dump_json, load_json, pack, unpack

_STUCK = "its event loop is held by an earlier call that cannot be stopped in process"
_GONE = "it was an object in a process that has ended; run the suite again, or name it as file.py:name"


class InProcess:
    def __init__(self) -> None:
        self._ids = itertools.count(1)
        self._futures: dict[int, Future[Outcome]] = {}
        self._questions: dict[int, Questions | None] = {}
        self._objects: dict[int, str] = {}
        self._worker = Worker(self._on_line, is_child=False)
        threading.Thread(target=self._worker.serve, name="agent-loop", daemon=True).start()

    def submit(self, request: dict[str, Any], questions: Questions | None = None) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        target = unpack(request["target"])
        if is_object(target) and not self._worker.loader.has(target):
            future.set_result(Outcome("unusable", _GONE))
            return future
        # On the caller's thread, which in a command is the main one.
        if request["op"] == "load" and (problem := self._load(target)):
            future.set_result(Outcome("unusable", pack(problem)))
            return future
        number = request["id"] = next(self._ids)
        self._futures[number], self._questions[number] = future, questions
        future.add_done_callback(lambda _: self._forget(number))
        self._send(request)
        return future

    def add(self, value: object) -> str:
        """The target by which a suite can name an object of this process."""
        name = getattr(value, "__name__", None) or type(value).__name__
        fresh = f"<object {secrets.token_hex(4)}>:{name if name.isidentifier() else 'function'}"
        target = self._objects.setdefault(id(value), fresh)
        self._worker.loader.add(target, value)
        return target

    def close(self) -> None:
        """It lasts as long as the process does, and so do the modules that it loaded."""

    def _send(self, request: dict[str, Any]) -> None:
        self._worker.handle(json.loads(dump_json(request)))

    def _load(self, target: str) -> str:
        """Why it cannot be loaded."""
        loader = self._worker.loader
        if loader.has(target) and not is_object(target):
            loader.bring_forward(target)
        try:
            loader.function(target)
        except LoadError as error:
            return str(error)
        return ""

    def _forget(self, number: int) -> None:
        del self._questions[number]
        if self._futures.pop(number).cancelled():
            self._worker.handle({"op": "cancel", "id": number})

    def _on_line(self, line: bytes) -> None:
        event = load_json(line)
        if event["event"] == "asked":
            questions = self._questions.get(event["id"])
            (questions.take if questions else refuse)(event, self._send)
        elif event["event"] in ("ended", "stuck") and (future := self._futures.get(event["id"])):
            with suppress(InvalidStateError):
                future.set_result(Outcome.of(event) if event["event"] == "ended" else Outcome("died", _STUCK))


@cache
def in_process() -> InProcess:
    """One, since a module's clients and locks belong to the loop that first used them."""
    return InProcess()
