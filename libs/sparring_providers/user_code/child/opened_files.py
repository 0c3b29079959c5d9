"""Tells `--watch` which of the user's files their code imports, reads and writes."""

from __future__ import annotations

import importlib.util
import os
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .loading import is_installed

_SYSTEM = ("/proc/", "/sys/", "/dev/", os.path.dirname(__file__))
_WRITING = os.O_WRONLY | os.O_RDWR


def report_opened_files(send: Callable[..., None]) -> None:
    """From now on. Each is reported once as read, with how it stood just before, and once as written."""
    seen: set[tuple[str, bool]] = set()

    def report(path: Any, is_written: bool) -> None:
        file = os.path.abspath(os.fsdecode(path))
        if os.path.basename(os.path.dirname(file)) == "__pycache__":
            file, is_written = importlib.util.source_from_cache(file), False
        if (file, is_written) in seen or file.startswith(_SYSTEM) or is_installed(file):
            return
        seen.add((file, is_written))
        if is_written:
            send("opened", file=file, stamp=None)
        elif stat.S_ISREG((status := os.stat(file)).st_mode):
            send("opened", file=file, stamp=[status.st_ino, status.st_size, status.st_ctime_ns])

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.rename"):
            # What a hook raises would fail the user's own call.
            with suppress(OSError, TypeError, ValueError):
                if event == "open":
                    report(arguments[0], bool(arguments[2] & _WRITING))
                else:
                    report(arguments[1], True)

    sys.addaudithook(hook)
