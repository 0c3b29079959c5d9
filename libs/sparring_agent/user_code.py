"""Runs a user's function away from our event loop, so that it can neither stall us nor block our exit."""

import asyncio
import contextlib
import inspect
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass
from typing import Any

__all__ = ["Raised", "run_user_code"]


@dataclass(frozen=True)
class Raised:
    """Carried as a value, since a SystemExit that is raised in a task ends its whole loop."""

    error: BaseException


_starting = threading.Lock()
_loop: asyncio.AbstractEventLoop | None = None


async def run_user_code(function: Callable[..., Any], *arguments: Any) -> Any:
    """Gives the function's result, or `Raised`. Cancelling cancels a coroutine, and abandons a thread."""
    if inspect.iscoroutinefunction(function):
        return await _on_their_loop(lambda: function(*arguments))
    outcome: Future[Any] = Future()
    # Not a pool: a pool would cap the run's concurrency, and be joined at exit.
    threading.Thread(target=_call, args=(outcome, function, arguments), name="agent", daemon=True).start()
    result = await asyncio.wrap_future(outcome)
    return await _on_their_loop(lambda: result) if inspect.isawaitable(result) else result


def _call(outcome: Future[Any], function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    try:
        result = function(*arguments)
    except BaseException as error:
        result = Raised(error)
    with contextlib.suppress(InvalidStateError):
        outcome.set_result(result)


async def _on_their_loop(start: Callable[[], Awaitable[Any]]) -> Any:
    async def guarded() -> Any:
        try:
            return await start()
        except BaseException as error:
            return Raised(error)

    return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(guarded(), _their_loop()))


def _their_loop() -> asyncio.AbstractEventLoop:
    """One for all async functions, since their clients and locks belong to the loop that first used them."""
    global _loop
    with _starting:
        if _loop is None:
            _loop = asyncio.new_event_loop()
            threading.Thread(target=_run_forever, args=(_loop,), name="agent-loop", daemon=True).start()
        return _loop


def _run_forever(loop: asyncio.AbstractEventLoop) -> None:
    while not loop.is_closed():
        with contextlib.suppress(SystemExit, KeyboardInterrupt):
            loop.run_forever()
