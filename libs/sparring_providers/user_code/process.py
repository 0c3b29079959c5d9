"""One child process, from its start to its end. It uses threads, since it is started before any loop."""

import os
import queue
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparring_providers.user_code.output import Output
from sparring_runtime.text import dump_json, load_json, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.user_code.supervisor import Supervisor

_MAIN = Path(__file__).parent / "child/__main__.py"
SILENCE_SECONDS = 0.25
_EXIT_SECONDS = 2
_EXIT_CODE_SECONDS = 10


class Process:
    def __init__(
        self, listener: "Supervisor", targets: list[str], mask: Callable[[str], str], interpreter: str
    ) -> None:
        """`listener` is called on the reader's thread. `interpreter` is empty for ours. Raises OSError."""
        self._listener = listener
        self._channel, channel = socket.socketpair()
        self._lifeline, lifeline = socket.socketpair()
        with channel, lifeline:
            ends = channel.fileno(), lifeline.fileno()
            self._monitor = subprocess.Popen(
                [unpack(interpreter) or sys.executable, "-u", _MAIN, *map(str, ends)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=ends,
                env=_environment(unpack(interpreter)) if interpreter else None,
                # Ctrl-C is for us: calls in flight are still to be recorded.
                start_new_session=True,
            )
        assert self._monitor.stdout and self._monitor.stderr
        self._output = Output(self._monitor.stdout, self._monitor.stderr, mask)
        self._worker_pid = 0
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        path = [] if interpreter else [pack(os.fspath(it)) for it in sys.path]
        self.send({"op": "start", "path": path, "targets": targets})
        self._reader = threading.Thread(target=self._read, name="sparring-child", daemon=True)
        self._writer = threading.Thread(target=self._write, name="sparring-child", daemon=True)
        self._writer.start()
        self._reader.start()

    def send(self, request: dict[str, Any]) -> None:
        """Never blocks, though the worker may have stopped reading."""
        self._outbox.put(dump_json(request) + b"\n")

    def interrupt(self) -> None:
        self._tell_monitor(b"i")

    def kill(self) -> None:
        self._tell_monitor(b"k")

    def close(self) -> None:
        """Gives its `atexit` handlers a moment."""
        self._outbox.put(b"")
        if threading.current_thread() is self._reader:
            self.kill()
            return
        try:
            self._reader.join(_EXIT_SECONDS)
        finally:
            self.kill()
        self._reader.join(_EXIT_SECONDS)

    def cpu_ticks(self) -> dict[int, int]:
        """By thread. Empty where there is no /proc."""
        ticks = {}
        for stat in Path(f"/proc/{self._worker_pid}/task").glob("*/stat"):
            with suppress(OSError, IndexError):
                fields = stat.read_bytes().rpartition(b")")[2].split()
                ticks[int(stat.parent.name)] = int(fields[11]) + int(fields[12])
        return ticks

    def _tell_monitor(self, order: bytes) -> None:
        with suppress(OSError):
            self._lifeline.send(order, socket.MSG_DONTWAIT)

    def _write(self) -> None:
        with suppress(OSError):
            while line := self._outbox.get():
                self._channel.sendall(line)
            self._channel.shutdown(socket.SHUT_WR)

    def _read(self) -> None:
        try:
            self._read_events()
            how = self._exit_of_worker()
        except (ValueError, KeyError, TypeError):
            how = "sent something that cannot be read"
        self._clean_up()
        self._listener.on_end(how, pack(self._output.last_lines()))

    def _read_events(self) -> None:
        poll, unfinished, silences = select.poll(), bytearray(), 0
        poll.register(self._channel, select.POLLIN)
        poll.register(self._lifeline, select.POLLIN)
        while True:
            # Counted, not timed: while this process is suspended, the worker is not to blame.
            if not (ready := poll.poll(SILENCE_SECONDS * 1000)):
                silences += 1
                self._listener.on_silence(silences * SILENCE_SECONDS)
                continue
            silences, chunk = 0, b""
            if self._channel.fileno() in dict(ready):
                with suppress(OSError):
                    chunk = self._channel.recv(2**18)
            if not chunk:
                return
            unfinished += chunk
            if b"\n" in chunk:
                *lines, unfinished = unfinished.split(b"\n")
                for event in map(load_json, map(bytes, lines)):
                    if event["event"] == "forked":
                        self._worker_pid = event["pid"]
                    else:
                        self._listener.on_event(event)

    def _exit_of_worker(self) -> str:
        poll = select.poll()
        poll.register(self._lifeline, select.POLLIN)
        if not poll.poll(_EXIT_CODE_SECONDS * 1000):
            return "closed its connection to Sparring"
        code = b""
        with suppress(OSError):
            code = self._lifeline.recv(16)
        return _how_it_ended(int(code or self._monitor.wait()))

    def _clean_up(self) -> None:
        self.kill()
        if self._monitor.wait() and self._worker_pid:
            # Something killed the monitor itself.
            with suppress(OSError):
                os.killpg(self._worker_pid, signal.SIGKILL)
        self._outbox.put(b"")
        with suppress(OSError):
            self._channel.shutdown(socket.SHUT_RDWR)
        self._writer.join()
        self._channel.close()
        self._lifeline.close()


def _environment(interpreter: str) -> dict[str, str]:
    """The programs that the agent starts are those of its own environment, as if that were activated."""
    return {**os.environ, "PATH": os.pathsep.join([os.path.dirname(interpreter), *os.get_exec_path()])}


def _how_it_ended(code: int) -> str:
    if code >= 0:
        return f"exited with code {code}"
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name} ({signal.strsignal(-code)})"
    return f"was ended by signal {-code}"
