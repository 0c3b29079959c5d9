"""Starting, adopting and stopping both servers together, under the home's control lock."""

from contextlib import suppress
from pathlib import Path

from sparring_ops.stack import socket_dir
from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.bus_accounts import bus_accounts
from sparring_ops.stack.home import Home
from sparring_ops.stack.nats_server import NatsServer, free_port
from sparring_ops.stack.postgres_server import PostgresServer
from sparring_ops.stack.record import ServerState
from sparring_ops.stack.server import Say

_PORT_ATTEMPTS = 5


class ServerPair:
    def __init__(self, home: Home, say: Say) -> None:
        self._home = home
        self.secret = home.secret()
        self._mark = home.mark(self.secret)
        self._nats = NatsServer(home, self.secret, self._mark, say)
        self._servers = (PostgresServer(home, self.secret, self._mark, say), self._nats)
        self._has_started = False
        self.read_record()

    def read_record(self) -> None:
        """Learn what other commands have started since."""
        self._record = ServerState(self._home.record, self._mark)
        for server in self._servers:
            if not server.is_alive():
                server.pid = self._record.pids.get(server.name, 0)

    def recorded_pids(self) -> dict[str, int]:
        return ServerState(self._home.record, self._mark).pids

    def are_up(self) -> bool:
        return self._has_started and all(server.is_alive() for server in self._servers)

    def choose_addresses(self, *, may_move: bool) -> Addresses:
        """The recorded addresses; but while no command relies on them, a port that is free."""
        port = self._record.nats_port
        if not port or (may_move and not self._nats.is_alive()):
            port = free_port(port)
        if may_move and self._record.socket_dir:
            socket_dir.remove(Path(self._record.socket_dir))
            self._record.socket_dir = ""
        sockets = self._record.socket_dir or socket_dir.choose(self._home.servers)
        return Addresses(self.secret, bus_accounts(self._home, self.secret), port, Path(sockets))

    def start(self, addresses: Addresses, *, may_move: bool) -> None:
        self._has_started = False
        orphans_possible = not self._record.stopped_cleanly
        self._record.stopped_cleanly = False
        self._save(addresses)
        socket_dir.create(addresses.postgres_host, self._home.postgres_data)
        # A live server may be on its way out, if a command was killed while stopping it.
        down = [server for server in self._servers if not server.wait_until_ready(addresses)]
        for server in down:
            if orphans_possible:
                server.kill_orphans()
            server.launch(addresses)
        self._save(addresses)
        if may_move and self._nats in down:
            self._move_nats_off_a_taken_port(addresses)
        for server in down:
            if not server.wait_until_ready(addresses):
                raise server.failure("could not start")
        self._has_started = True

    def stop(self) -> None:
        for server in self._servers:
            server.ask_to_stop()
        for server in self._servers:
            server.await_stop()

    def shut_down(self) -> None:
        self.stop()
        if self._record.socket_dir:
            socket_dir.remove(Path(self._record.socket_dir))
        self._record.pids = {}
        self._record.socket_dir = ""
        self._record.stopped_cleanly = True
        # On a full disk the record stays as it was, which costs the next start only a search for orphans.
        with suppress(OSError):
            self._record.save()

    def _move_nats_off_a_taken_port(self, addresses: Addresses) -> None:
        """A port that was free when chosen may be taken before the server binds it."""
        for _ in range(_PORT_ATTEMPTS):
            if self._nats.wait_until_ready(addresses) or not self._nats.port_was_taken():
                return
            addresses.nats_port = free_port()
            self._nats.launch(addresses)
            self._save(addresses)

    def _save(self, addresses: Addresses) -> None:
        self._record.pids = {server.name: server.pid for server in self._servers if server.pid}
        self._record.nats_port = addresses.nats_port
        self._record.socket_dir = str(addresses.socket_dir)
        self._record.save()
