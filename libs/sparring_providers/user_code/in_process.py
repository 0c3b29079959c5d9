"""Runs users' functions in this very process, where a debugger or a fixture can reach them."""

import itertools
import json
import threading
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import cache
from typing import Any

from sparring_providers.user_code.child.loading import LoadError
from sparring_providers.user_code.child.worker import Worker
from sparring_providers.user_code.outcome import Outcome
from sparring_runtime.text import dump_json, load_json, pack, unpack

_STUCK = "its event loop is held by an earlier call that cannot be stopped in process"


class InProcess:
    def __init__(self) -> None:
        self._ids = itertools.count(1)
        self._futures: dict[int, Future[Outcome]] = {}
        self._worker = Worker(self._on_line, is_child=False)
        threading.Thread(target=self._worker.serve, name="agent-loop", daemon=True).start()

    def submit(self, request: dict[str, Any]) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        if request["op"] == "load":
            # On the caller's thread, which in a command is the main one.
            future.set_result(self._load(unpack(request["target"])))
            return future
        number = request["id"] = next(self._ids)
        self._futures[number] = future
        future.add_done_callback(lambda _: self._forget(number))
        self._worker.handle(json.loads(dump_json(request)))
        return future

    def close(self) -> None:
        """It lasts as long as the process does, and so do the modules that it loaded."""

    def _load(self, target: str) -> Outcome:
        loader = self._worker.loader
        if loader.has(target):
            loader.bring_forward(target)
        try:
            loader.function(target)
        except LoadError as error:
            return Outcome("unusable", pack(str(error)))
        return Outcome("returned")

    def _forget(self, number: int) -> None:
        if self._futures.pop(number).cancelled():
            self._worker.handle({"op": "cancel", "id": number})

    def _on_line(self, line: bytes) -> None:
        event = load_json(line)
        if event["event"] in ("ended", "stuck") and (future := self._futures.get(event["id"])):
            with suppress(InvalidStateError):
                future.set_result(Outcome.of(event) if event["event"] == "ended" else Outcome("died", _STUCK))


@cache
def in_process() -> InProcess:
    """One, since a module's clients and locks belong to the loop that first used them."""
    return InProcess()
