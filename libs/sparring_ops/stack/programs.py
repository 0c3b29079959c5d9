"""Finding `postgres` and `nats-server`: on PATH, where packages put them, in our cache, or by installing."""

import glob
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from sparring_ops.stack.account import Account
from sparring_ops.stack.server import Say, bare_environment

OLDEST_POSTGRES = 15
ROOT_CACHE = Path("/var/cache/sparring")
NATS_DIRECTORIES = ("/usr/sbin", "/usr/local/sbin", "/usr/local/bin", "/opt/homebrew/bin")
POSTGRES_DIRECTORIES = (
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql@*/bin",
    "/usr/local/opt/postgresql@*/bin",
)
_MAJOR_IN_PATH = re.compile(r"/(?:postgresql[/@-]|pgsql-)(\d+)/bin$")


def cache_path() -> Path:
    if chosen := os.environ.get("SPARRING_CACHE"):
        return Path(os.path.expanduser(chosen)).absolute()
    if os.geteuid() == 0:
        return ROOT_CACHE
    import platformdirs

    return platformdirs.user_cache_path("sparring")


def find_nats(say: Say) -> Path:
    if program := installed_nats():
        return program
    from sparring_ops.stack.install import install_nats

    install_nats(entry := cache_path() / "nats-server", say)
    return entry / "nats-server"


def installed_nats() -> Path | None:
    for directory in (*os.get_exec_path(), *NATS_DIRECTORIES):
        if _is_program(program := Path(directory, "nats-server")):
            return program.absolute()
    return program if _is_program(program := cache_path() / "nats-server" / "nats-server") else None


def find_postgres(major: int | None, account: Account | None, say: Say) -> Path:
    if directory := installed_postgres(major, account):
        return directory
    from sparring_ops.stack.install import install_postgres

    return install_postgres(_postgres_cache(account), major, say).resolve()


def installed_postgres(major: int | None, account: Account | None) -> Path | None:
    """The directory of a PostgreSQL that `account` can run: version `major`, or else any recent one."""
    for directory in _postgres_directories(account):
        if not all(_is_program(directory / name) for name in ("postgres", "initdb")):
            continue
        if account is None or account.can_run(directory / "postgres"):
            found = _major_version(directory)
            if found == major or (major is None and found >= OLDEST_POSTGRES):
                return directory
    return None


def library_environment(directory: Path) -> dict[str, str]:
    """Lets a PostgreSQL unpacked from Debian's packages find the libraries unpacked beside it."""
    if directory.parts[-5:-2] != ("usr", "lib", "postgresql") or directory.parents[4] == Path("/"):
        return {}
    root = directory.parents[4]
    return {
        "LD_LIBRARY_PATH": ":".join(map(str, [*root.glob("usr/lib/*-linux-*"), *root.glob("lib/*-linux-*")]))
    }


def _postgres_cache(account: Account | None) -> Path:
    # Unlike its data, PostgreSQL finds its own files by their real path, so that path must be open to it.
    cache = cache_path()
    return cache if account is None or account.can_run(cache) else ROOT_CACHE


def _postgres_directories(account: Account | None) -> Iterator[Path]:
    for directory in os.get_exec_path():
        if _is_program(program := Path(directory, "postgres")):
            yield program.resolve().parent
    for pattern in POSTGRES_DIRECTORIES:
        yield from map(Path, sorted(glob.glob(pattern), reverse=True))
    for entry in sorted(_postgres_cache(account).glob("postgresql-*"), reverse=True):
        yield entry.resolve()


def _is_program(path: Path) -> bool:
    return os.access(path, os.X_OK) and os.path.isfile(path)


def _major_version(directory: Path) -> int:
    """Asking the program takes a while, so the path is read first."""
    if named := _MAJOR_IN_PATH.search(str(directory)):
        return int(named[1])
    try:
        command = [str(directory / "postgres"), "--version"]
        answer = subprocess.run(command, capture_output=True, env=bare_environment(), timeout=30).stdout
    except (OSError, subprocess.TimeoutExpired):
        return 0
    reported = re.search(rb"\(PostgreSQL\) (\d+)", answer)
    return int(reported[1]) if reported else 0
