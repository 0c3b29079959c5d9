"""Where a command writes a file: never over an input, and never half of one."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sparring.cli.exits import Refused, Unfinished
from sparring_runtime.whole_file import whole_file

_INPUT_SUFFIXES = {".yaml", ".yml", ".py", ".csv", ".tsv", ".xlsx", ".jsonl", ".ndjson"}
# How a result file, the output of `validate`, JUnit, HTML and PDF begin.
_REPORT_PREFIXES = (b'{\n"format"', b'{"cases": [\n{"', b"<?xml", b"<!doctype html>", b"%PDF-")
_CSV_REPORT_HEADER = "\ufeffcase,case_id,repetition,status,reason,score,".encode()


class Destination:
    """Made before any work, so that a path that cannot be written costs nothing."""

    def __init__(self, flag: str, name: str) -> None:
        self.is_stdout = name == "-"
        self.path = Path(name)
        self._label = f"{flag} {name}"
        if self.is_stdout:
            # From here on, whatever else prints, such as a Python agent, reaches standard error.
            sys.stdout.flush()
            self._stdout = os.dup(1)
            os.dup2(2, 1)
        elif self.path.is_dir():
            raise Refused(f"{self._label}: that is a folder; name a file")
        elif not self._is_device:
            self._check_writable()

    def protect(self, inputs: Iterable[str | Path]) -> None:
        if self.is_stdout or not self.path.is_file() or not self.path.stat().st_size:
            return
        from sparring_domain.result_files.walking import file_behind

        if any(os.path.exists(it) and self.path.samefile(it) for it in map(file_behind, map(str, inputs))):
            raise Refused(f"{self._label}: that is an input of this command; name another file to write")
        if self._begins_with(_CSV_REPORT_HEADER):
            return
        if self.path.suffix.lower() in _INPUT_SUFFIXES or self._holds_cases():
            raise Refused(f"{self._label}: that looks like an input, so it is left alone; name another file")

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            with open(os.dup(self._stdout), "wb") if self.is_stdout else whole_file(self.path) as out:
                yield out
        except BrokenPipeError:
            raise
        except OSError as error:
            raise Unfinished(f"{self._label}: cannot be written: {error.strerror}") from error

    @property
    def _is_device(self) -> bool:
        return self.path.exists() and not self.path.is_file()

    def _check_writable(self) -> None:
        folder = self.path.resolve().parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Refused(f"{self._label}: cannot make the folder {folder}: {error.strerror}") from error
        if not os.access(folder, os.W_OK):
            raise Refused(f"{self._label}: the folder {folder} cannot be written to")

    def _begins_with(self, *beginnings: bytes) -> bool:
        with self.path.open("rb") as existing:
            return existing.read(64).startswith(beginnings)

    def _holds_cases(self) -> bool:
        if self._begins_with(*_REPORT_PREFIXES):
            return False

        from sparring_domain.suite import BadInput, load_cases

        try:
            return bool(load_cases(self.path))
        except BadInput:
            return False


def inputs_at(path: Path) -> list[Path]:
    """`path` and, if it is a benchmark's folder, the files in it."""
    from sparring_domain.kind_folders import find_folder

    folder = find_folder(str(path))
    return [path, *map(Path, folder.files() if folder else ())]
