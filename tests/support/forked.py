"""Starts a Python script without paying for its imports again, which are most of a short command's time.

The script is a real child process, with its own pid, environment, folder, streams, signals and exit code.
Use a fresh interpreter where the imports themselves are the subject, or a new hash seed matters.
"""

import atexit
import ctypes
import json
import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

_PR_SET_CHILD_SUBREAPER = 36
# Read by the interpreter or a library as it loads, so a fork cannot be given other values.
_READ_AT_START = re.compile(r"(PYTHON|LC_|LD_|SSL_|GRPC_|AIOHTTP_|PYDANTIC_|PROTOCOL_BUFFERS_).*|LANG|TZ")


def _start_settings(environment):
    return {name: value for name, value in environment.items() if _READ_AT_START.fullmatch(name)}


_AT_START = dict(os.environ)


@contextmanager
def _adopting_orphans():
    """Only for a moment, or the servers that a killed command leaves would become our children too."""
    prctl = ctypes.CDLL(None).prctl
    prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    try:
        yield
    finally:
        prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (0, 0, 0, 0)))


class _ForkServer:
    def __init__(self):
        self._lock = threading.Lock()
        self._connection = None

    def fork(self, request, streams):
        with self._lock:
            self._connection = self._connection or self._start()
            with _adopting_orphans():
                socket.send_fds(self._connection, [json.dumps(request).encode()], streams)
                pid = int(self._connection.recv(32) or 0)
        assert pid, "the fork server could not fork"
        return pid

    def _start(self):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        script = Path(__file__).with_name("fork_server.py")
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", script, str(theirs.fileno())],
                env=_AT_START,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
            )
        atexit.register(process.wait)
        atexit.register(ours.close)
        assert ours.recv(32) == b"ready", "the fork server did not start"
        return ours


_server = _ForkServer()


class Forked(subprocess.Popen):
    """Runs `script` with files or pipes as its output, in a fresh interpreter if a fork would differ."""

    def __init__(self, script, arguments, *, stdout, stderr=None, cwd=None, env=None, fresh=False):
        env = dict(os.environ if env is None else env)
        arguments = [str(script), *map(str, arguments)]
        self._request = None
        if not fresh and sys.platform == "linux" and _start_settings(env) == _start_settings(_AT_START):
            self._request = {"arguments": arguments, "folder": str(cwd or Path.cwd()), "environment": env}
        streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr}
        super().__init__([sys.executable, *arguments], cwd=cwd, env=env, **streams)

    def _execute_child(self, *arguments):
        """Popen's one step that makes the process. Waiting and signals work on any child's pid."""
        if self._request is None:
            return super()._execute_child(*arguments)
        pipes = stdin, _, _, stdout, _, stderr = arguments[10:16]
        self.pid = _server.fork(self._request, [stdin, stdout, 2 if stderr == -1 else stderr])
        self._child_created = True
        return self._close_pipe_fds(*pipes)
