"""Single keys and whole lines from a terminal, without holding up the services in this process."""

import asyncio
import os
import select
import sys
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# The event loop could watch the terminal itself, but would make it non-blocking, for output too.
_WAIT_SECONDS = 0.1


class Keyboard:
    def __init__(self) -> None:
        self._fd = sys.stdin.fileno()
        self._usual = termios.tcgetattr(self._fd)

    @contextmanager
    def single_keys(self) -> Iterator[None]:
        tty.setcbreak(self._fd)
        try:
            yield
        finally:
            with suppress(termios.error):
                termios.tcsetattr(self._fd, termios.TCSAFLUSH, self._usual)

    def discard_input(self) -> None:
        """Drops what was typed ahead, so that no key decides a conversation that was not yet shown."""
        termios.tcflush(self._fd, termios.TCIFLUSH)

    async def key(self) -> str:
        """Empty at the end of input. An arrow key or a paste comes whole, and so matches no command."""
        typed = await self._read()
        return "" if typed == "\x04" else typed

    async def line(self, prompt: str) -> str:
        termios.tcsetattr(self._fd, termios.TCSANOW, self._usual)
        try:
            print(prompt, end="", flush=True)
            return (await self._read()).strip()
        finally:
            tty.setcbreak(self._fd)

    async def _read(self) -> str:
        while not (await asyncio.to_thread(select.select, [self._fd], [], [], _WAIT_SECONDS))[0]:
            pass
        return os.read(self._fd, 65_536).decode(errors="replace")
