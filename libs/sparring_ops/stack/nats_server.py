"""The bus: nats-server with JetStream, on loopback, for signed users only."""

import socket

from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.programs import find_nats
from sparring_ops.stack.server import Server, bare_environment
from sparring_runtime.files import read_if_present, write_private

# The store's path is relative, so that the home's name never needs quoting.
_CONFIG = """\
authorization { timeout: 30 }
max_payload: 8MB
jetstream { store_dir: "store", max_memory_store: 64MB }
"""


def free_port(preferred: int = 0) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class NatsServer(Server):
    name = "nats"
    programs = ("nats-server",)

    def launch(self, addresses: Addresses) -> None:
        program = find_nats(self.say)
        self.home.nats.mkdir(mode=0o700, exist_ok=True)
        path = self.home.nats / "nats.conf"
        config = _CONFIG + addresses.bus_accounts.server_config
        if read_if_present(path) != config:
            write_private(path, config)
        listen = ["--addr", "127.0.0.1", "--port", str(addresses.nats_port)]
        command = [str(program), "--name", self.mark, "--config", path.name, *listen]
        self.track_child(self.spawn(command, cwd=self.home.nats, env=bare_environment(GOMEMLIMIT="128MiB")))

    def is_ready(self, addresses: Addresses) -> bool:
        """NATS sends INFO only after JetStream has recovered. Its name shows that the port is ours."""
        with socket.socket() as connection:
            connection.settimeout(0.25)
            try:
                connection.connect(("127.0.0.1", addresses.nats_port))
                return self.mark.encode() in connection.recv(4096)
            except OSError:
                return False

    def port_was_taken(self) -> bool:
        return any("address already in use" in line for line in self.log_tail())
