"""The logs' store: PostgreSQL, on a Unix socket in its own data folder."""

import os
import socket
from pathlib import Path

from sparring_ops.stack.account import Account, accessible_path, change_owner, postgres_account
from sparring_ops.stack.addresses import DATABASE, POSTGRES_PORT, Addresses
from sparring_ops.stack.errors import StackError
from sparring_ops.stack.programs import find_postgres, library_environment
from sparring_ops.stack.roles import ADMIN
from sparring_ops.stack.secret import scram_verifier
from sparring_ops.stack.server import Server, bare_environment
from sparring_runtime.files import read_if_present, sync, write_private

_SOCKET = f".s.PGSQL.{POSTGRES_PORT}"

# Given on the command line, so that a new release's settings reach an old home.
_SETTINGS = {
    "listen_addresses": "",
    # Relative to the data folder, however long that folder's path is.
    "unix_socket_directories": ".",
    "unix_socket_permissions": "0700",
    "port": POSTGRES_PORT,
    "fsync": "on",
    "synchronous_commit": "on",
    "max_connections": 200,
    "shared_buffers": "32MB",
    "max_wal_size": "256MB",
    "min_wal_size": "32MB",
    "wal_level": "minimal",
    "max_wal_senders": 0,
    "max_logical_replication_workers": 0,
    "max_parallel_workers_per_gather": 0,
    # Files in the data folder: /dev/shm is tiny in containers, and systemd empties it at logout.
    "dynamic_shared_memory_type": "mmap",
    "jit": "off",
    "log_checkpoints": "off",
    # What people and models said stays out of the server's log.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
}


class PostgresServer(Server):
    name = "postgres"
    programs = ("postgres", "initdb")

    def launch(self, addresses: Addresses) -> None:
        data = self.home.postgres_data
        account = postgres_account(self.home.postgres)
        major = read_if_present(data / "PG_VERSION").strip()
        if os.path.lexists(data) and not major.isdigit():
            raise StackError(f"{data} is damaged: PG_VERSION is unreadable; restore it, or move it away")
        programs = find_postgres(int(major) if major else None, account, self.say)
        if not major:
            self._create_data(programs, account)
        elif account is not None and self.home.postgres.stat().st_uid != account.uid:
            # Root copied or restored the home. The top goes last, so that an interruption is noticed.
            for path in (*self.home.postgres.rglob("*"), self.home.postgres):
                change_owner(path, account)
        self._remove_stale_locks(addresses)
        settings = [f"--{name}={value}" for name, value in {**_SETTINGS, "cluster_name": self.mark}.items()]
        with accessible_path(self.home.postgres, account) as (directory, options):
            command = [str(programs / "postgres"), "-D", str(directory / data.name), *settings]
            self.track_child(
                self.spawn(command, env=bare_environment(**library_environment(programs)), **options)
            )

    def is_ready(self, addresses: Addresses) -> bool:
        # The first line of this file is the server's pid, and the eighth its state.
        lines = read_if_present(self.home.postgres_data / "postmaster.pid").splitlines()
        if len(lines) < 8 or lines[0] != str(self.pid) or lines[7].strip() != "ready":
            return False
        # The file still says so while a server we join is recovering from the crash of a backend.
        return self.is_own_child() or _asks_for_a_password(addresses)

    def _remove_stale_locks(self, addresses: Addresses) -> None:
        """PostgreSQL would take a zombie or a recycled pid in them for a running server."""
        data = self.home.postgres_data
        with socket.socket(socket.AF_UNIX) as probe:
            probe.settimeout(1)
            if probe.connect_ex(str(addresses.postgres_host / _SOCKET)) == 0:
                raise StackError(
                    f"{data} is in use by a PostgreSQL that this command cannot see, perhaps in another "
                    "container; stop it, or set SPARRING_HOME to another directory"
                )
        for name in ("postmaster.pid", f"{_SOCKET}.lock"):
            (data / name).unlink(missing_ok=True)

    def _create_data(self, programs: Path, account: Account | None) -> None:
        """Build the data folder under another name, so that it exists whole or not at all."""
        import shutil

        self.say(f"Creating the database in {self.home.path} (once)")
        parent = self.home.postgres
        self.home.roles.unlink(missing_ok=True)
        shutil.rmtree(parent, ignore_errors=True)
        parent.mkdir(mode=0o700, exist_ok=True)
        write_private(parent / "verifier", scram_verifier(self.secret.password(ADMIN)))
        change_owner(parent / "verifier", account)
        change_owner(parent, account)
        # The mark lets the next command find an initdb that outlived this one.
        temporary = f"{self.mark}-{os.urandom(4).hex()}"
        with accessible_path(parent, account) as (directory, options):
            command = [
                str(programs / "initdb"),
                f"--pgdata={directory / temporary}",
                f"--username={ADMIN}",
                f"--pwfile={directory / 'verifier'}",
                "--auth=password",
                "--encoding=UTF8",
                "--locale=C",
                "--no-sync",
            ]
            initdb = self.spawn(command, env=bare_environment(**library_environment(programs)), **options)
        if initdb.wait() != 0:
            raise self.failure("could not create its data folder")
        _sync_tree(parent / temporary)
        (parent / "verifier").unlink()
        (parent / temporary).rename(self.home.postgres_data)
        sync(parent)


def _asks_for_a_password(addresses: Addresses) -> bool:
    startup = b"\0\3\0\0" + f"user\0{ADMIN}\0database\0{DATABASE}\0\0".encode()
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(5)
        try:
            connection.connect(str(addresses.postgres_host / _SOCKET))
            connection.sendall((len(startup) + 4).to_bytes(4, "big") + startup)
            return connection.recv(1024).startswith(b"R")
        except OSError:
            return False


def _sync_tree(top: Path) -> None:
    """Concurrent flushes share journal commits; initdb would make its thousand one after another."""
    from concurrent.futures import ThreadPoolExecutor

    paths = [os.path.join(folder, name) for folder, _, names in os.walk(top) for name in (*names, ".")]
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(sync, paths))
