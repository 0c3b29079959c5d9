"""A short private directory for Unix sockets, whose whole path must fit in about 100 bytes."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from sparring_ops.stack.errors import StackError

# Short, and with nothing that needs quoting in a URL.
_SUITABLE = re.compile(r"[A-Za-z0-9_./-]{1,60}")
_RANDOM_BYTES = 6


def choose(servers: Path) -> Path:
    if _SUITABLE.fullmatch(str(servers / "run")):
        return servers / "run"
    name = f"sparring-{os.urandom(_RANDOM_BYTES).hex()}"
    for parent in (os.environ.get("TMPDIR", ""), "/tmp", "/var/tmp"):
        path = Path(parent, name)
        if path.is_absolute() and _SUITABLE.fullmatch(str(path)) and os.access(parent, os.W_OK | os.X_OK):
            return path
    raise StackError("found no place for sockets; set TMPDIR to a writable directory with a short path")


def create(link: Path, postgres_data: Path) -> None:
    """Make the directory of `link`, through which PostgreSQL's socket has a short name."""
    link.parent.mkdir(mode=0o700, exist_ok=True)
    if not _is_ours(link.parent):
        raise StackError(f"{link.parent} is not a private directory of this user; remove it")
    with suppress(FileNotFoundError):
        if link.readlink() == postgres_data:
            return
        link.unlink()
    link.symlink_to(postgres_data)


def remove(path: Path) -> None:
    with suppress(OSError):
        if _is_ours(path):
            for entry in path.iterdir():
                entry.unlink()
            path.rmdir()


def _is_ours(path: Path) -> bool:
    found = path.lstat()
    return stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid() and not found.st_mode & 0o077
