"""Where a home is, and what the servers keep in it."""

import os
import stat
from pathlib import Path

from sparring_ops.stack.errors import StackError
from sparring_ops.stack.secret import Secret
from sparring_runtime.files import read_if_present, write_private

_ADVICE = "set SPARRING_HOME to a directory of your own"


def home_path() -> Path:
    """`SPARRING_HOME`, else the platform's user data folder; for root, `/var/lib/sparring`."""
    if chosen := os.environ.get("SPARRING_HOME"):
        return Path(os.path.expanduser(chosen)).absolute()
    if os.geteuid() == 0:
        return Path("/var/lib/sparring")
    import platformdirs

    return platformdirs.user_data_path("sparring")


class Home:
    """The `servers` folder of a home. The rest of the home belongs to the services."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.servers = self.path / "servers"
        self.control_lock = self.servers / "control.lock"
        self.users_lock = self.servers / "users.lock"
        self.record = self.servers / "running.json"
        self.roles = self.servers / "roles"
        self.postgres = self.servers / "postgres"
        self.postgres_data = self.postgres / "data"
        self.bus_accounts = self.servers / "bus-accounts.json"
        self.nats = self.servers / "nats"
        self.nats_store = self.nats / "store"

    def create(self) -> None:
        try:
            if not self.servers.is_dir():
                self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._make_private_if_empty()
                self.servers.mkdir(mode=0o700, exist_ok=True)
            found = self.servers.stat()
        except (FileExistsError, NotADirectoryError) as error:
            raise StackError(
                f"cannot keep data in {self.path}: a file is where a directory should be; {_ADVICE}"
            ) from error
        except OSError as error:
            raise StackError(f"cannot keep data in {self.path}: {error.strerror}; {_ADVICE}") from error
        if found.st_uid != os.geteuid():
            raise StackError(f"{self.path} is the home of another user (uid {found.st_uid}); {_ADVICE}")
        if found.st_mode & 0o077:
            self.servers.chmod(0o700)

    def _make_private_if_empty(self) -> None:
        # A directory that already serves some other purpose keeps its permissions.
        found = self.path.stat()
        if found.st_uid == os.geteuid() and not found.st_mode & stat.S_ISVTX and not os.listdir(self.path):
            self.path.chmod(found.st_mode & 0o700)

    def secret(self) -> Secret:
        """Read the secret, or make it in a new home. The caller holds the control lock."""
        path = self.servers / "secret"
        key = read_if_present(path).strip()
        if not key:
            if self.postgres_data.exists():
                raise StackError(
                    f"{path} is missing, and the database cannot be opened without it; "
                    f"restore it, or move {self.path} away to start afresh"
                )
            key = os.urandom(32).hex()
            write_private(path, key, durable=True)
        return Secret(key.encode())

    def mark(self, secret: Secret) -> str:
        """The name on the command line of this home's servers. A copy of the home has another."""
        found = self.servers.stat()
        return "sparring-" + secret.derive(f"mark:{found.st_dev}:{found.st_ino}")[:16]
