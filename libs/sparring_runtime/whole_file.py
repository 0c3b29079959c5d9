"""Writes a file so that no reader ever sees half of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sparring_runtime.files import sync


@contextmanager
def whole_file(path: Path, *, is_precious: bool = False) -> Iterator[BinaryIO]:
    """With `is_precious`, only its owner may read it, and it is synced before it replaces `path`."""
    if path.exists() and not path.is_file():
        # A device or a pipe must not be replaced.
        with path.open("wb") as out:
            yield out
        return
    target = path.resolve()
    partial = target.with_name(f".sparring-{os.urandom(6).hex()}.partial")
    try:
        with open(partial, "xb", opener=_privately if is_precious else None) as out:
            yield out
            if is_precious:
                out.flush()
                os.fsync(out.fileno())
        partial.replace(target)
        if is_precious:
            sync(target.parent)
    finally:
        partial.unlink(missing_ok=True)


def _privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
