"""Recognising and ending server processes, whoever started them.

A pid proves nothing, since pids are recycled. A process is ours only while its command line holds our mark.
"""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress

import psutil


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    started = time.monotonic()
    while not condition():
        waited = time.monotonic() - started
        if waited > seconds:
            return False
        time.sleep(0.001 if waited < 1 else 0.02)
    return True


def is_marked(pid: int, programs: tuple[str, ...], mark: str) -> bool:
    arguments = _arguments(pid)
    if not any(mark in argument for argument in arguments):
        return False
    # PostgreSQL's children retitle themselves "postgres: MARK: what they do".
    return arguments[0].split(":")[0] in programs or os.path.basename(arguments[0]) in programs


def find_marked(programs: tuple[str, ...], mark: str) -> list[int]:
    return [pid for pid in psutil.pids() if is_marked(pid, programs, mark)]


def send(pid: int, number: signal.Signals) -> None:
    with suppress(ProcessLookupError):
        os.kill(pid, number)


def has_exited(pid: int) -> bool:
    """True also for a zombie, which in a container nobody may ever reap."""
    try:
        process = psutil.Process(pid)
        # The first thread shows as a zombie while the others still hold the files open.
        return process.status() in (psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD) and process.num_threads() <= 1
    except psutil.Error:
        return True


def _arguments(pid: int) -> list[str]:
    try:
        return psutil.Process(pid).cmdline()
    except psutil.Error:
        return []
