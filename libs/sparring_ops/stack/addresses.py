from pathlib import Path

from sparring_ops.stack.secret import Secret
from sparring_runtime.events.accounts import Accounts

DATABASE = "postgres"
# Only part of the socket's file name: PostgreSQL listens on no TCP port.
POSTGRES_PORT = 5432


class Addresses:
    """Where the servers listen. Valid until `Stack.release`, however often they are revived."""

    def __init__(self, secret: Secret, bus_accounts: Accounts, nats_port: int, socket_dir: Path) -> None:
        self._secret = secret
        self.bus_accounts = bus_accounts
        self.nats_port = nats_port
        self.socket_dir = socket_dir
        """A private directory for the caller's own sockets, with room for names of 40 bytes."""

    @property
    def nats_url(self) -> str:
        """For `Bus`, or for nats-py through `sparring_runtime.events.credentials.connect_options`."""
        return f"nats://{self.bus_accounts.services_login}@127.0.0.1:{self.nats_port}"

    @property
    def postgres_host(self) -> Path:
        return self.socket_dir / "postgres"

    def postgres_url(self, role: str) -> str:
        # Spelled out in full, so that PG* variables meant for another database change nothing.
        return (
            f"postgresql://{role}:{self._secret.password(role)}@/{DATABASE}"
            f"?host={self.postgres_host}&port={POSTGRES_PORT}&sslmode=disable&target_session_attrs=any"
        )
