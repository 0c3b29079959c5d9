"""Reads a user's database without opening it, since SQLite writes beside a file that it only reads."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from functools import lru_cache

from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.files.decoding import read_text
from sparring_providers.sqlite.worker import private_database, run_script

LARGEST_BYTES = 64 << 20
# The file, and those that may hold its latest commits or undo an unfinished one.
_SUFFIXES = ("", "-wal", "-journal")


def image_of(path: str) -> bytes:
    """Of a database, or of what a .sql script makes. Raises ValueError."""
    try:
        found = [os.stat(path + it) for it in _SUFFIXES if not it or os.path.exists(path + it)]
        if sum(it.st_size for it in found) > LARGEST_BYTES:
            raise ValueError(f"it is larger than the limit of {LARGEST_BYTES >> 20} MiB")
        return _read(path, tuple((it.st_mtime_ns, it.st_size) for it in found))
    except OSError as error:
        raise ValueError(error.strerror) from None
    except (sqlite3.Error, BadInput) as error:
        raise ValueError(str(error)) from None


@lru_cache(maxsize=2)
def _read(path: str, version: object) -> bytes:
    is_script = path.lower().endswith(".sql")
    with closing(private_database(b"" if is_script else _copied(path))) as database:
        return run_script(database, read_text(path) if is_script else "")


def _copied(path: str) -> bytes:
    if not os.path.getsize(path):
        return b""
    with tempfile.TemporaryDirectory(prefix="sparring-") as folder:
        copy = os.path.join(folder, "copy")
        for suffix in _SUFFIXES:
            with suppress(FileNotFoundError):
                shutil.copyfile(path + suffix, copy + suffix)
        with closing(sqlite3.connect(copy)) as database:
            # Unlike `serialize`, it says why a file cannot be read.
            database.execute("SELECT count(*) FROM sqlite_master")
            return database.serialize()
