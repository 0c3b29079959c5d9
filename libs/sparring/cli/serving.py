"""Keeps long-running services up until a signal, then drains them."""

import asyncio
import gc
import logging
import os
from typing import Any

from sparring.cli.exits import say
from sparring.cli.loop import next_signal
from sparring_ops.variables import unknown_variables
from sparring_runtime.hosting.host import Host
from sparring_runtime.telemetry.logs import is_json, set_up_logs

logger = logging.getLogger("sparring.host")


def announce(line: str) -> None:
    """Where logs are JSON, every line must be."""
    if is_json(os.environ):
        logger.info("%s", line)
    else:
        say(line)


def warn_of_unknown_variables() -> None:
    for warning in unknown_variables(os.environ):
        logger.warning("%s", warning)


async def until_stopped(host: Host) -> None:
    if host.settings.is_embedded:
        set_up_logs(os.environ, "sparring", owns_process=False)
        warn_of_unknown_variables()
    _reduce_garbage_collection()
    endings: list[asyncio.Future[Any]] = [next_signal(), host.failure]
    await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
    if host.failure.done():
        raise host.failure.result()
    announce("Draining: calls in flight are recorded, and the rest is left for the next start.")
    await host.drain()


def _reduce_garbage_collection() -> None:
    """Each collection pauses every call in flight, and what start-up made will never be garbage."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
