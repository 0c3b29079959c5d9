"""Sharing the servers between commands: the first one starts them, and the last one stops them.

Every user holds a shared lock on one file, which the kernel drops even after `kill -9`. Starting, reviving
and stopping happen under an exclusive lock on another.
"""

import fcntl
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sparring_ops.stack import roles as database_roles
from sparring_ops.stack import socket_dir
from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.errors import HomeInUse, StackError
from sparring_ops.stack.home import Home
from sparring_ops.stack.server import Say
from sparring_ops.stack.server_pair import ServerPair
from sparring_runtime.files import FileLock, exclusively, is_held


class Stack:
    """One command's use of a home's servers. Its methods block, and may be called from any thread."""

    def __init__(
        self, home: str | os.PathLike[str], roles: Iterable[str] = (), say: Say = lambda line: None
    ) -> None:
        self._home = Home(Path(home))
        self._roles = tuple(dict.fromkeys(roles))
        for role in self._roles:
            database_roles.check_name(role)
        self._say = say
        self._mutex = threading.Lock()
        self._held: tuple[FileLock, ServerPair, Addresses] | None = None

    @property
    def home(self) -> Path:
        return self._home.path

    @property
    def nats_store_dir(self) -> Path:
        return self._home.nats_store

    @property
    def postgres_data_dir(self) -> Path:
        return self._home.postgres_data

    def acquire(self) -> Addresses:
        """Start the servers or join them. Returns when both accept connections."""
        with self._mutex, self._explaining_os_errors():
            if self._held is None:
                self._home.create()
                with exclusively(self._home.control_lock):
                    self._held = self._join()
            return self._held[2]

    def revive(self) -> None:
        """Restart a dead server at the same address. Does nothing unless the stack is acquired."""
        with self._mutex, self._explaining_os_errors():
            if self._held is None:
                return
            _, servers, addresses = self._held
            if not (servers.are_up() and addresses.postgres_host.exists()):
                with exclusively(self._home.control_lock):
                    servers.read_record()
                    servers.start(addresses, may_move=False)
                    database_roles.create_missing(self._roles, self._home.roles, servers.secret, addresses)

    def release(self) -> None:
        """Stop using the servers. If no other command uses them, stop them and wait until they exit."""
        with self._mutex, self._explaining_os_errors():
            if self._held is None:
                return
            (use, servers, addresses), self._held = self._held, None
            if not self._home.servers.is_dir():
                # The home was deleted under us, and its locks with it.
                use.release()
                servers.stop()
                socket_dir.remove(addresses.socket_dir)
                return
            with exclusively(self._home.control_lock):
                use.release()
                if not is_held(self._home.users_lock):
                    servers.read_record()
                    servers.shut_down()

    @contextmanager
    def alone(self) -> Iterator[Addresses]:
        """Use the servers while every other command waits. Raises `HomeInUse` if one has them already."""
        with self._explaining_os_errors():
            self._home.create()
        with exclusively(self._home.control_lock):
            if is_held(self._home.users_lock):
                raise HomeInUse(f"another command is using {self._home.path}")
            with self._explaining_os_errors():
                use, servers, addresses = self._join()
            try:
                yield addresses
            finally:
                use.release()
                with self._explaining_os_errors():
                    servers.shut_down()

    def server_pids(self) -> dict[str, int]:
        """The pids of "postgres" and "nats" as last started, by whichever command."""
        with self._mutex:
            return self._held[1].recorded_pids() if self._held else {}

    def __enter__(self) -> Addresses:
        return self.acquire()

    def __exit__(self, *exception: object) -> None:
        self.release()

    def _join(self) -> tuple[FileLock, ServerPair, Addresses]:
        alone = not is_held(self._home.users_lock)
        servers = ServerPair(self._home, self._say)
        try:
            addresses = servers.choose_addresses(may_move=alone)
            servers.start(addresses, may_move=alone)
            database_roles.create_missing(self._roles, self._home.roles, servers.secret, addresses)
            return FileLock(self._home.users_lock, fcntl.LOCK_SH), servers, addresses
        except BaseException:
            if alone:
                with suppress(OSError, StackError):
                    servers.shut_down()
            raise

    @contextmanager
    def _explaining_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            path = f" ({error.filename})" if error.filename else ""
            cause = error.strerror or error
            raise StackError(f"cannot run the servers in {self._home.path}: {cause}{path}") from error
