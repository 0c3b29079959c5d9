"""PostgreSQL refuses to run as root, so root runs it as another account."""

import os
import pwd
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from sparring_ops.stack.errors import StackError

_CANDIDATES = ("postgres", "_postgres", "nobody", "daemon")
_OWN_DESCRIPTORS = Path("/proc/self/fd")


class Account(NamedTuple):
    uid: int
    gid: int

    def can_run(self, path: Path) -> bool:
        """Whether it may search every directory down to `path`, as far as that exists, and execute it."""
        for step in {path, *path.parents, path.resolve(), *path.resolve().parents}:
            if step.exists():
                found = step.stat()
                bit = 0o100 if found.st_uid == self.uid else 0o010 if found.st_gid == self.gid else 0o001
                if not found.st_mode & bit:
                    return False
        return True


def postgres_account(directory: Path) -> Account | None:
    """The account that owns `directory`, or should. None for an ordinary user, who needs no other."""
    if os.geteuid() != 0:
        return None
    if directory.exists() and (found := directory.stat()).st_uid != 0:
        return Account(found.st_uid, found.st_gid)
    for name in _CANDIDATES:
        try:
            entry = pwd.getpwnam(name)
        except KeyError:
            continue
        if entry.pw_uid != 0:
            return Account(entry.pw_uid, entry.pw_gid)
    raise StackError(
        "PostgreSQL does not run as root, and there is no other account to run it; "
        "make one with: useradd --system postgres"
    )


def change_owner(path: Path, account: Account | None) -> None:
    if account is None:
        return
    try:
        os.chown(path, account.uid, account.gid, follow_symlinks=False)
    except OSError as error:
        raise StackError(
            f"PostgreSQL does not run as root, and {path} cannot be given to uid {account.uid} "
            f"({error.strerror}); run as an ordinary user, or set SPARRING_HOME to a local disk"
        ) from error


@contextmanager
def accessible_path(directory: Path, account: Account | None) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The name by which a child running as `account` reaches `directory`, and the `Popen` options for it.

    The account may not pass through root's private directories. It inherits an open descriptor instead:
    a path through /proc/self/fd starts at that directory, and opens nothing above it.
    """
    if account is None:
        yield directory, {"cwd": "/"}
        return
    if not _OWN_DESCRIPTORS.is_dir():
        raise StackError(
            "PostgreSQL does not run as root, and without /proc its account cannot reach "
            f"{directory}; run as an ordinary user"
        )
    descriptor = os.open(directory, os.O_RDONLY | os.O_DIRECTORY)
    try:
        identity = {"user": account.uid, "group": account.gid, "extra_groups": []}
        yield _OWN_DESCRIPTORS / str(descriptor), {"cwd": "/", "pass_fds": [descriptor], **identity}
    finally:
        os.close(descriptor)
