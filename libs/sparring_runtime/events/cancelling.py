"""Cancels tasks, and waits until they have ended."""

import asyncio
from collections.abc import Iterable
from typing import Any

_CANCEL_AGAIN_SECONDS = 2


async def cancel_all(tasks: Iterable[asyncio.Task[Any]]) -> None:
    """Returns once each has ended, whatever it raised."""
    tasks = list(tasks)
    # Python 3.11's `wait_for`, which nats-py uses, drops a cancellation that comes with its result.
    while going := [task for task in tasks if task.cancel()]:
        await asyncio.wait(going, timeout=_CANCEL_AGAIN_SECONDS)
    await asyncio.gather(*tasks, return_exceptions=True)
