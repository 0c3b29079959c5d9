"""What is backed up or restored: the local home, or a deployment's Postgres."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from sparring_analytics.retention.settings import read_settings
from sparring_ops.backup.manifest import BackupError
from sparring_ops.stack import Stack, home_path
from sparring_ops.stack.errors import HomeInUse
from sparring_ops.stack.roles import ADMIN
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS


@dataclass(frozen=True)
class Target:
    postgres_url: str
    # None for a deployment.
    home: Path | None
    # Each is empty where it is not known.
    nats_url: str
    archive: str
    # Shows a note to the user.
    say: Callable[[str], None]

    def __str__(self) -> str:
        return str(self.home or "the deployment's Postgres")


@contextmanager
def open_target(postgres_url: str | None, say: Callable[[str], None], *, alone: bool) -> Iterator[Target]:
    """With `alone`, no other command may be using the home."""
    archive = read_settings(os.environ, home_path()).archive
    if postgres_url:
        given = archive if os.environ.get("SPARRING_ARCHIVE") else ""
        yield Target(postgres_url, None, os.environ.get("SPARRING_NATS_URL", ""), given, say)
        return
    stack = Stack(home_path(), SERVICES_WITH_LOGS, say)
    if os.environ.get("SPARRING_SERVER"):
        say(f"note: this is about {stack.home}, not SPARRING_SERVER. For a deployment, give --postgres-url")
    if not alone and not os.path.lexists(stack.postgres_data_dir):
        raise BackupError(
            f"there is nothing to back up in {stack.home}; set SPARRING_HOME, or give --postgres-url"
        )
    with ExitStack() as held:
        try:
            addresses = held.enter_context(stack.alone() if alone else stack)
        except HomeInUse as error:
            raise BackupError(f"{error}; stop it, or restore into another SPARRING_HOME") from None
        yield Target(addresses.postgres_url(ADMIN), stack.home, addresses.nats_url, archive, say)
