"""The worker process, and the monitor process that can always end it."""

from __future__ import annotations

import ctypes
import faulthandler
import json
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress

from .loading import fresh_finder
from .opened_files import report_opened_files
from .timing import current_call
from .worker import INTERRUPT, Worker

_PR_SET_CHILD_SUBREAPER = 36


def _run_worker(channel: socket.socket) -> None:
    pid, writing, real_exit = os.getpid(), threading.RLock(), os._exit

    def write(line: bytes) -> None:
        # A copy that the agent forked has nothing to say.
        if os.getpid() == pid:
            with writing, suppress(OSError):
                channel.sendall(line)

    def read() -> None:
        try:
            with suppress(OSError):
                for line in channel.makefile("rb"):
                    if (request := json.loads(line))["op"] == "report_files":
                        report_opened_files(worker.send)
                    else:
                        worker.handle(request)
        finally:
            worker.stop()

    def announced_exit(status: int) -> None:
        if call := current_call.get():
            worker.send("exiting", id=call.id)
        with suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        real_exit(status)

    def no_debugger(*_: object, **__: object) -> None:
        raise RuntimeError("breakpoint() has no terminal in the agent's process; run with --in-process")

    worker = Worker(write, is_child=True)
    os._exit = announced_exit  # type: ignore[assignment]
    if "PYTHONBREAKPOINT" not in os.environ:
        sys.breakpointhook = no_debugger
    del sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        # By the line, so that the prints of threads do not run into each other.
        options = {"line_buffering": True, "write_through": False}
        stream.reconfigure(encoding="utf-8", errors="backslashreplace", **options)  # type: ignore[union-attr]
    sys.path_hooks.insert(0, fresh_finder)
    sys.path_importer_cache.clear()
    faulthandler.enable(all_threads=False)
    signal.signal(INTERRUPT, worker.interrupt_if_overdue)
    threading.Thread(target=read, name="sparring-requests", daemon=True).start()
    worker.serve()


def _monitor(worker: int, lifeline: socket.socket) -> None:
    def end_worker(*_: object) -> None:
        for kill in (os.killpg, os.kill):
            with suppress(OSError):
                kill(worker, signal.SIGKILL)

    def read_commands() -> None:
        with suppress(OSError):
            while lifeline.recv(1) == b"i":
                os.kill(worker, INTERRUPT)
        end_worker()

    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, end_worker)
    threading.Thread(target=read_commands, daemon=True).start()
    while (ended := os.wait())[0] != worker:
        pass
    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    # Those that left the group, as daemons do, come to the monitor when their parents end.
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for orphan in _children():
                    with suppress(OSError):
                        os.kill(orphan, signal.SIGKILL)
                time.sleep(0.005)
    with suppress(OSError):
        lifeline.sendall(b"%d" % os.waitstatus_to_exitcode(ended[1]))


def _children() -> Iterator[int]:
    for name in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as stat:
            if int(stat.read().rpartition(b")")[2].split()[1]) == os.getpid():
                yield int(name)


def main() -> None:
    channel, lifeline = (socket.socket(fileno=int(it)) for it in sys.argv[1:3])
    channel.set_inheritable(False)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # The monitor must be able to wait, whatever we inherited, and may interrupt at any time.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.signal(INTERRUPT, signal.SIG_IGN)
    if worker := os.fork():
        channel.close()
        _monitor(worker, lifeline)
        os._exit(0)
    os.setpgid(0, 0)
    channel.sendall(b'{"event":"forked","pid":%d}\n' % os.getpid())
    lifeline.close()
    _run_worker(channel)
