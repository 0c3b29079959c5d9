"""Reads a file as text, in whichever encoding it was saved."""

import logging
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput

logger = logging.getLogger("sparring.suite")
_recorders: ContextVar[tuple[set[str], ...]] = ContextVar("recorders", default=())


@contextmanager
def recording_files() -> Iterator[set[str]]:
    """Gathers the absolute path of each file that is read or looked for meanwhile."""
    files: set[str] = set()
    token = _recorders.set((*_recorders.get(), files))
    try:
        yield files
    finally:
        _recorders.reset(token)


def note_file(file: str) -> None:
    for files in _recorders.get():
        files.add(os.path.abspath(file))


def read_bytes(file: str) -> bytes:
    note_file(file)
    try:
        status = os.stat(file)
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise BadInput(f"{file}: this is {kind}; give a file")
        if status.st_size > limits.FILE_BYTES:
            raise BadInput(f"{file}: the file is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
        with open(file, "rb") as opened:
            return opened.read(status.st_size)
    except FileNotFoundError:
        raise BadInput(f"{file}: no such file") from None
    except (OSError, ValueError) as error:
        raise BadInput(f"{file}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def read_text(file: str, *, quietly: bool = False) -> str:
    """The text, not yet packed, with no byte-order mark and with LF for line ends."""
    from sparring_runtime.text.decoding import NotText, decode

    try:
        decoded = decode(read_bytes(file))
    except NotText as error:
        if error.line:
            raise BadInput(f"{file}:{error.line}: the file {error}") from None
        raise BadInput(f"{file}: this {error}; unpack an archive, and save a workbook as .xlsx") from None
    if decoded.note and not quietly:
        logger.warning("note: %s %s", file, decoded.note)
    # Old Windows tools end a file with Ctrl-Z.
    text = decoded.text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        # CR CR LF is what Windows makes of a program's own CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n" if "\n" in text else "\r", "\n")
    return text
