"""A home's folder and disk, and the programs that it needs."""

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import AsyncIterator, Iterator
from pathlib import Path

from sparring_ops.doctor.finding import Finding, FindingStatus, ok, problem, warning
from sparring_ops.doctor.home_servers import servers
from sparring_ops.stack.home import Home, home_path
from sparring_ops.stack.programs import (
    OLDEST_POSTGRES,
    installed_nats,
    installed_postgres,
    library_environment,
)
from sparring_ops.stack.server import bare_environment
from sparring_runtime.files import read_if_present

_ELSEWHERE = "set SPARRING_HOME to a directory of your own"
_TOO_LITTLE_BYTES, _LITTLE_BYTES = 100 * 2**20, 2**30
_OLDEST_NATS = (2, 9)


async def home_setup() -> AsyncIterator[Finding]:
    home = Home(home_path())
    of_folder, of_programs = list(folder(home)), list(programs(home))
    for finding in (*of_folder, *of_programs):
        yield finding
    # Otherwise starting the servers would make the home, or install a program.
    is_usable = all(it.status != FindingStatus.PROBLEM for it in of_folder)
    if is_usable and all(it.status == FindingStatus.OK for it in of_programs) and postgres_major(home):
        async for finding in servers(home):
            yield finding


def folder(home: Home) -> Iterator[Finding]:
    nearest = next(it for it in (home.path, *home.path.parents) if os.path.lexists(it))
    if not os.path.isdir(nearest):
        yield problem("home", f"{nearest} is not a directory", _ELSEWHERE)
        return
    if not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        yield problem("home", f"you cannot write to {nearest}", _ELSEWHERE)
    elif not os.path.isdir(home.servers):
        yield ok("home", f"the first run will set up {home.path}")
    elif (owner := home.servers.stat().st_uid) != os.geteuid():
        yield problem("home", f"{home.path} is the home of another user (uid {owner})", _ELSEWHERE)
    else:
        yield from _contents(home)
    yield disk(shutil.disk_usage(nearest).free)


def disk(free_bytes: int) -> Finding:
    message, remedy = f"{free_bytes / 2**30:.2f} GiB free", "free some space, or move SPARRING_HOME"
    if free_bytes < _TOO_LITTLE_BYTES:
        return problem("disk", message, remedy)
    return warning("disk", message, remedy) if free_bytes < _LITTLE_BYTES else ok("disk", message)


def _contents(home: Home) -> Iterator[Finding]:
    remedy = f"restore it from a backup, or move {home.path} away to start afresh"
    has_data = os.path.lexists(home.postgres_data)
    if has_data and not read_if_present(home.servers / "secret").strip():
        yield problem("home", f"{home.servers / 'secret'} is missing, and the database needs it", remedy)
    elif has_data and postgres_major(home) is None:
        yield problem("home", f"{home.postgres_data} is damaged: PG_VERSION is unreadable", remedy)
    else:
        yield ok("home", str(home.path))
    if home.path.stat().st_mode & 0o077:
        remedy = f"chmod 700 {shlex.quote(str(home.path))}"
        yield warning("permissions", "other users can look into the home", remedy)
    else:
        yield ok("permissions", "the home is private")


def postgres_major(home: Home) -> int | None:
    try:
        return int(read_if_present(home.postgres_data / "PG_VERSION"))
    except (ValueError, OSError):
        return None


def programs(home: Home) -> Iterator[Finding]:
    remedy = "the next run installs it, which needs the network; or install it with your package manager"
    major = postgres_major(home)
    if directory := installed_postgres(major, None):
        yield _version("postgres", directory / "postgres", library_environment(directory), (OLDEST_POSTGRES,))
    else:
        needed = f"{major}, which made this home," if major else f"{OLDEST_POSTGRES} or later"
        yield warning("postgres", f"PostgreSQL {needed} is not installed", remedy)
    if program := installed_nats():
        yield _version("nats", program, {}, _OLDEST_NATS)
    else:
        yield warning("nats", "nats-server is not installed", remedy)


def _version(check: str, program: Path, libraries: dict[str, str], oldest: tuple[int, ...]) -> Finding:
    try:
        environment = bare_environment(**libraries)
        said = subprocess.run([program, "--version"], capture_output=True, env=environment, timeout=30).stdout
    except (OSError, subprocess.TimeoutExpired):
        said = b""
    if not (found := re.search(r"\d+(\.\d+)*", said.decode(errors="replace"))):
        return problem(check, f"{program} does not run", "install it again")
    if tuple(map(int, found[0].split("."))) < oldest:
        return problem(check, f"{program} is {found[0]}", f"install {'.'.join(map(str, oldest))} or later")
    return ok(check, f"{found[0]} at {program}")
