"""Runs a command's coroutine, and turns signals into an orderly stop."""

import asyncio
import logging
import signal
from collections.abc import Callable, Coroutine
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import click
import uvloop

P = ParamSpec("P")
T = TypeVar("T")

_handler: ContextVar["_SignalHandler"] = ContextVar("handler")


class _SignalHandler:
    def __init__(self, task: asyncio.Task[Any]) -> None:
        self._task = task
        self.waiter: asyncio.Future[None] | None = None

    def on_signal(self) -> None:
        if self.waiter and not self.waiter.done():
            self.waiter.set_result(None)
        else:
            self._task.cancel()


def next_signal() -> asyncio.Future[None]:
    """The next signal resolves this, for the caller to handle. Any other signal cancels the command."""
    waiter = _handler.get().waiter = asyncio.get_running_loop().create_future()
    return waiter


def blocking(work: Callable[P, Coroutine[Any, Any, T]]) -> Callable[P, T]:
    """Lets a command be a coroutine function."""

    @wraps(work)
    def run(*arguments: P.args, **options: P.kwargs) -> T:
        return run_async(work(*arguments, **options))

    return run


def run_async(work: Coroutine[Any, Any, T]) -> T:
    async def main() -> T:
        task = asyncio.current_task()
        assert task
        _handler.set(handler := _SignalHandler(task))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            # `nohup` has asked for a hang-up to be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(number, handler.on_signal)
        return await work

    # Such as that the home's servers are being set up.
    logging.getLogger("sparring.sdk").setLevel(logging.INFO)
    try:
        return uvloop.run(main())
    except asyncio.CancelledError:
        raise click.Abort from None
