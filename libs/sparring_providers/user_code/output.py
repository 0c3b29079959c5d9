"""Passes on what a child prints, without secrets, and remembers the end of it."""

import os
import re
import selectors
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO

_LONGEST_LINE = 2**20
_LINES_KEPT = 8
_LONGEST_KEPT_LINE = 300
_LAST_READ_SECONDS = 5
# What faulthandler writes on a crash. Its first frames say where, and the rest would crowd out all else.
_CRASH_DETAIL = re.compile(r'  File ".*", line \S+ in |Extension modules: ')
_CRASH_DETAILS_KEPT = 3


class Output:
    """Whole lines only, since half of a secret would not be recognised."""

    def __init__(self, stdout: IO[bytes], stderr: IO[bytes], mask: Callable[[str], str]) -> None:
        self._mask = mask
        self._last = {stream: deque[str](maxlen=_LINES_KEPT) for stream in ("stdout", "stderr")}
        self._crash_details = 0
        self._thread = threading.Thread(
            target=self._forward, args=(stdout, stderr), name="sparring-output", daemon=True
        )
        self._thread.start()

    def last_lines(self) -> str:
        """Call it once the child has ended."""
        self._thread.join(_LAST_READ_SECONDS)
        return "\n".join(line for lines in self._last.values() for line in lines.copy())

    def _forward(self, stdout: IO[bytes], stderr: IO[bytes]) -> None:
        unfinished = {"stdout": b"", "stderr": b""}
        with stdout, stderr, selectors.DefaultSelector() as selector:
            selector.register(stdout, selectors.EVENT_READ, "stdout")
            selector.register(stderr, selectors.EVENT_READ, "stderr")
            while selector.get_map():
                for key, _ in selector.select():
                    if not (chunk := os.read(key.fd, 65536)):
                        selector.unregister(key.fileobj)
                    data = unfinished[key.data] + chunk
                    end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
                    if not chunk or len(data) - end > _LONGEST_LINE:
                        end = len(data)
                    unfinished[key.data] = data[end:]
                    if end:
                        self._show(key.data, self._mask(data[:end].decode(errors="replace")))

    def _show(self, stream: str, text: str) -> None:
        for line in filter(str.strip, text.splitlines()):
            is_detail = stream == "stderr" and _CRASH_DETAIL.match(line)
            self._crash_details += bool(is_detail)
            if not is_detail or self._crash_details <= _CRASH_DETAILS_KEPT:
                self._last[stream].append(line[:_LONGEST_KEPT_LINE])
        # Looked up each time, since pytest, notebooks and the progress display replace them.
        with suppress(OSError, ValueError, AttributeError):
            getattr(sys, stream).write(text)
            getattr(sys, stream).flush()
