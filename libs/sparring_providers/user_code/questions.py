"""Answers what a user's function asks of us during a call, such as a mock's result."""

import asyncio
from collections.abc import Awaitable, Callable
from contextvars import copy_context
from functools import partial
from typing import Any

from sparring_runtime.text import pack

Json = dict[str, Any]
# From a question, which has a "topic", to its answer. Text is packed, both ways.
Answerer = Callable[[Json], Awaitable[Any]]
Send = Callable[[Json], None]


class Questions:
    """Those of one call. They are answered on the caller's loop, in its context, and in the order asked."""

    def __init__(self, answerer: Answerer) -> None:
        self._answerer = answerer
        self._soon = partial(asyncio.get_running_loop().call_soon_threadsafe, context=copy_context())
        self._tasks: set[asyncio.Future[Any]] = set()
        self._is_over = False
        # The first that the answerer raised. The function may well have caught what it was told of it.
        self.error: BaseException | None = None

    def take(self, event: Json, send: Send) -> None:
        """From any thread."""
        self._soon(self._start, event, send)

    def end(self) -> None:
        self._is_over = True
        for task in self._tasks:
            task.cancel()

    def _start(self, event: Json, send: Send) -> None:
        if self._is_over:
            refuse(event, send)
            return
        self._tasks.add(task := asyncio.ensure_future(self._answerer(event["value"])))
        task.add_done_callback(partial(self._send, event, send))

    def _send(self, event: Json, send: Send, task: asyncio.Future[Any]) -> None:
        self._tasks.discard(task)
        if task.cancelled():
            refuse(event, send)
        elif error := task.exception():
            self.error = self.error or error
            refuse(event, send, pack(str(error)))
        else:
            send({"op": "answer", "question": event["question"], "value": task.result()})


def refuse(event: Json, send: Send, why: str = "the agent's turn is over") -> None:
    """Every question gets an answer, since a thread may be waiting for it."""
    send({"op": "answer", "question": event["question"], "error": why})
