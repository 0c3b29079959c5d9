"""Which sources supply each server, and how an install becomes visible whole or not at all.

A cache entry is a link to the directory of a program that has been seen to run. It is made last.
"""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from sparring_ops.stack.errors import StackError
from sparring_ops.stack.install import conda_forge, debian
from sparring_ops.stack.install.command import SourceFailed, run
from sparring_ops.stack.programs import OLDEST_POSTGRES, library_environment
from sparring_ops.stack.server import Say
from sparring_runtime.files import exclusively

# Given a prefix to fill and a scratch directory, returns the directory that holds the program.
Source = Callable[[Path, Path], Path]

_DEFAULT_POSTGRES = 17


def install_nats(entry: Path, say: Say) -> None:
    # apt comes first: it is one small file, and not every conda-forge mirror carries NATS.
    sources: dict[str, Source] = {
        "the system's package archive": debian.nats,
        "conda-forge": partial(conda_forge.install, "nats-server>=2.9"),
    }
    _install(entry, "nats-server", "nats-server", sources, _by_hand("nats-server", "nats-server"), say)


def install_postgres(cache: Path, major: int | None, say: Say) -> Path:
    """Install version `major`, or any recent one, and return the directory of its programs."""
    sources: dict[str, Source] = {
        "conda-forge": partial(conda_forge.install, f"postgresql {major or _DEFAULT_POSTGRES}.*"),
        "the system's package archive": partial(debian.postgres, major),
    }
    title = f"PostgreSQL {major}, which made this home's database," if major else "PostgreSQL"
    by_hand = _by_hand(
        f"postgresql-{major}" if major else "postgresql", f"postgresql@{major or _DEFAULT_POSTGRES}"
    )
    entry = cache / f"postgresql-{major or 'default'}"
    _install(entry, "postgres", title, sources, by_hand, say)
    return entry


def _by_hand(apt_package: str, brew_formula: str) -> str:
    if sys.platform == "darwin":
        return f"brew install {brew_formula}"
    return f"{'sudo ' if os.geteuid() else ''}apt-get install {apt_package}"


def _install(
    entry: Path, program: str, title: str, sources: dict[str, Source], by_hand: str, say: Say
) -> None:
    cache = entry.parent
    causes = []
    try:
        _make_readable_directory(cache)
        with exclusively(cache / f".{entry.name}.lock"):
            if os.access(entry / program, os.X_OK):
                return None
            for origin, source in sources.items():
                say(f"Installing {title} from {origin} into {cache} (once)")
                try:
                    return _install_from(source, entry, program)
                except SourceFailed as error:
                    causes.append(f"{origin}: {error}")
    except OSError as error:
        causes.append(f"{cache}: {error.strerror}; SPARRING_CACHE chooses another directory")
    listed = "".join(f"\n  {cause}" for cause in causes)
    raise StackError(f"{title} is missing and could not be installed:{listed}\nInstall it with: {by_hand}")


def _install_from(source: Source, entry: Path, program: str) -> None:
    attempts = entry.with_name(f".{entry.name}")
    shutil.rmtree(attempts, ignore_errors=True)
    # conda writes the prefix into its files, so it cannot be renamed into place. A new name each time keeps
    # it from an installer that outlived a killed command.
    prefix = attempts / os.urandom(4).hex()
    _make_readable_directory(prefix)
    try:
        with tempfile.TemporaryDirectory(dir=attempts, ignore_cleanup_errors=True) as scratch:
            directory = source(prefix, Path(scratch))
        version = run(directory / program, "--version", cwd=prefix, **library_environment(directory))
        if (postgres := re.search(r"\(PostgreSQL\) (\d+)", version)) and int(postgres[1]) < OLDEST_POSTGRES:
            raise SourceFailed(f"it has PostgreSQL {postgres[1]}, and {OLDEST_POSTGRES} or later is needed")
    except BaseException:
        shutil.rmtree(attempts, ignore_errors=True)
        raise
    entry.unlink(missing_ok=True)
    entry.symlink_to(directory.relative_to(entry.parent))


def _make_readable_directory(path: Path) -> None:
    """Whatever the umask, since root runs PostgreSQL as another account. Existing ones stay as they are."""
    if not path.is_dir():
        _make_readable_directory(path.parent)
        path.mkdir(exist_ok=True)
        path.chmod(0o755)
