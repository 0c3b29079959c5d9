"""Starts, watches and stops one server process, which this command or another may have started."""

import os
import signal
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from sparring_ops.stack import processes
from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.errors import StackError
from sparring_ops.stack.home import Home
from sparring_ops.stack.secret import Secret

Say = Callable[[str], object]

# Long enough to replay the write-ahead log on a slow disk.
START_SECONDS = 120
STOP_SECONDS = 20
_NEARLY_FULL_BYTES = 32 * 2**20


def bare_environment(**extra: str) -> dict[str, str]:
    """None of the caller's keys, nor its PG* settings."""
    return {"PATH": "/usr/bin:/bin", "LC_ALL": "C", "TZ": "UTC", **extra}


class Server(ABC):
    name: str
    programs: tuple[str, ...]

    def __init__(self, home: Home, secret: Secret, mark: str, say: Say) -> None:
        self.home = home
        self.secret = secret
        self.mark = mark
        self.say = say
        self.log = home.servers / f"{self.name}.log"
        self.pid = 0
        self._child: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def launch(self, addresses: Addresses) -> None:
        """Start the server without waiting for it. No process of an earlier one is left."""

    @abstractmethod
    def is_ready(self, addresses: Addresses) -> bool: ...

    def is_own_child(self) -> bool:
        return self._child is not None and self._child.pid == self.pid and self._child.returncode is None

    def is_alive(self) -> bool:
        if self.is_own_child():
            # For an instant after exec, a child has no command line to be known by.
            return not processes.has_exited(self.pid)
        return self.pid > 0 and processes.is_marked(self.pid, self.programs, self.mark)

    def wait_until_ready(self, addresses: Addresses) -> bool:
        """Wait until it accepts connections. False if it is dead, or dies first."""
        if not processes.wait_until(lambda: not self.is_alive() or self.is_ready(addresses), START_SECONDS):
            raise self.failure(f"accepted no connection in {START_SECONDS} s")
        return self.is_alive()

    def ask_to_stop(self) -> None:
        if self.is_alive():
            processes.send(self.pid, signal.SIGINT)
            processes.send(self.pid, signal.SIGCONT)
        else:
            self.pid = 0

    def await_stop(self) -> None:
        """Follows `ask_to_stop`. Kills a server that takes too long, and what a dead one left behind."""
        for _ in range(STOP_SECONDS):
            if not self.pid or processes.wait_until(lambda: processes.has_exited(self.pid), 1):
                break
            # A server that has only just started may have missed the signal.
            self.ask_to_stop()
        if not self.pid or not processes.has_exited(self.pid):
            self.kill_orphans()
        if self._child is not None and self._child.pid == self.pid:
            self._child.wait()
        self.pid = 0

    def kill_orphans(self) -> None:
        while orphans := processes.find_marked(self.programs, self.mark):
            for pid in orphans:
                if processes.is_marked(pid, self.programs, self.mark):
                    processes.send(pid, signal.SIGKILL)
            if not processes.wait_until(lambda: all(map(processes.has_exited, orphans)), STOP_SECONDS):
                raise StackError(f"{self.name} processes {orphans} do not end, even when killed")

    def spawn(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        """Run a command apart from the terminal and the caller's descriptors, writing to a fresh log."""
        if self.log.exists():
            self.log.replace(self.log.with_suffix(".previous.log"))
        log = os.open(self.log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
        try:
            return subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                umask=0o077,
                **options,
            )
        except OSError as error:
            raise StackError(f"cannot run {command[0]}: {error.strerror}") from error
        finally:
            os.close(log)

    def track_child(self, child: subprocess.Popen[bytes]) -> None:
        self._child = child
        self.pid = child.pid
        # Another command may be the one to stop it, long after this one has released it.
        threading.Thread(target=child.wait, name=f"reap {self.name}", daemon=True).start()

    def log_tail(self) -> list[str]:
        try:
            with self.log.open("rb") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - 4096))
                return [line for line in file.read().decode(errors="replace").splitlines() if line.strip()]
        except OSError:
            return []

    def failure(self, what: str) -> StackError:
        message = f"{self.name} {what}"
        # On a full disk the server cannot even log that the disk is full.
        disk = os.statvfs(self.home.servers)
        if disk.f_blocks and disk.f_bavail * disk.f_frsize < _NEARLY_FULL_BYTES:
            message += f": the disk that holds {self.home.path} is full"
        if lines := self.log_tail()[-6:]:
            message += f". {self.log} ends:" + "".join(f"\n  {line}" for line in lines)
        return StackError(message)
