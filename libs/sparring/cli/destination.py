"""Where a command writes a file: never over an input, and never half of one."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import click

from sparring.cli.exits import Refused, Unfinished
from sparring_runtime.extras import install_command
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

    def protect(self, inputs: Iterable[Path]) -> None:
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


class OutputFiles:
    """The files that a command was asked for, by format, such as `html="report.html"`."""

    def __init__(self, **names: str | None) -> None:
        asked = {kind: name for kind, name in names.items() if name is not None}
        taken: dict[Path, str] = {}
        for kind, name in asked.items():
            if (other := taken.setdefault(Path(name).resolve(), kind)) != kind:
                raise Refused(f"--{other} and --{kind} both name {name}; give each its own file")
        if "pdf" in asked:
            from sparring_report.pdf import can_write_pdf

            if not can_write_pdf():
                raise Refused(f"--pdf needs the reports extra: {install_command('reports')}")
        self.files = {kind: Destination(f"--{kind}", name) for kind, name in asked.items()}

    def protect(self, inputs: Sequence[Path]) -> None:
        for destination in self.files.values():
            destination.protect(inputs)


def name_reports(*groups: Mapping[str, Destination]) -> None:
    """Says where the files that are meant for people are."""
    files = [(kind, it[kind]) for kind in ("csv", "pdf", "html") for it in groups if kind in it]
    if named := [(kind, it.path) for kind, it in files if not it.is_stdout]:
        click.echo()
    for kind, path in named:
        click.echo(f"{kind.upper()} report: {click.format_filename(os.path.abspath(path))}")


def paths_among(arguments: Mapping[str, object]) -> list[Path]:
    """A command's arguments that are paths, and so are inputs that it may not overwrite."""
    values = (it for value in arguments.values() for it in (value if isinstance(value, tuple) else [value]))
    return [it for it in values if isinstance(it, Path)]


def inputs_at(path: Path) -> list[Path]:
    """`path` and, if it is a benchmark's folder, the files in it."""
    from sparring_domain.kind_folders import find_folder

    folder = find_folder(str(path))
    return [path, *map(Path, folder.files() if folder else ())]


def write_array(out: BinaryIO, items: Iterable[bytes]) -> None:
    separator = b"\n"
    out.write(b"[")
    for item in items:
        out.write(separator + item)
        separator = b",\n"
    out.write(b"\n]")
