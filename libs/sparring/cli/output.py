"""Where a command's answer goes: to the files that it was asked for, or to a table in the terminal."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import wraps
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import click
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from sparring.cli import flags
from sparring.cli.destination import Destination
from sparring.cli.exits import Refused
from sparring_runtime.extras import install_command
from sparring_runtime.text import dump_json

T = TypeVar("T")
Row = dict[str, Any]

_KINDS = ("json", "junit", "html", "pdf", "csv", "markdown")


class Output:
    """The files that a command was asked for, by kind, such as `html="report.html"`."""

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
        self.has_json = "json" in asked

    def protect(self, inputs: Sequence[str | Path]) -> None:
        for destination in self.files.values():
            destination.protect(inputs)

    def write(self, kind: str, write: Callable[[BinaryIO], object]) -> None:
        """Does nothing unless that file was asked for."""
        if kind in self.files:
            with self.files[kind].open() as out:
                write(out)

    def write_json(self, value: Any) -> None:
        self.write("json", lambda out: out.write(dump_json(value, indent=2) + b"\n"))

    def write_rows(self, rows: Iterable[Mapping[str, Any]], before: bytes = b"", after: bytes = b"") -> None:
        """A JSON array with a row on each line."""

        def write(out: BinaryIO) -> None:
            out.write(before + b"[")
            out.writelines((b",\n" if place else b"\n") + dump_json(row) for place, row in enumerate(rows))
            out.write(b"\n]" + after + b"\n")

        self.write("json", write)

    def show_rows(
        self, rows: Iterable[Row], columns: Sequence[str], cells: Callable[[Row], Row] = dict, empty: str = ""
    ) -> None:
        """JSON has each row whole. The table has `columns`, from the row and what `cells` makes of it."""
        if self.has_json:
            self.write_rows(rows)
        elif (shown := [row | cells(row) for row in rows]) or not empty:
            from sparring.cli.terminal import Terminal
            from sparring_report.tables import print_rows

            print_rows(Terminal(), [{column: _rounded(row[column]) for column in columns} for row in shown])
        else:
            click.echo(empty)


def with_output(command: Callable[..., T]) -> Callable[..., T]:
    """Gives the command its options for files as `output`. None may overwrite an argument that is a path."""

    @wraps(command)
    def checked(**arguments: Any) -> T:
        output = Output(**{kind: arguments.pop(kind, None) for kind in _KINDS})
        values = (
            it for value in arguments.values() for it in (value if isinstance(value, tuple) else [value])
        )
        output.protect([it for it in values if isinstance(it, Path)])
        return command(**arguments, output=output)

    return checked


json_output = flags.group(flags.json, with_output)
report_output = flags.group(flags.json, flags.junit, flags.html, flags.pdf, flags.csv, with_output)


def name_reports(*outputs: Output, kinds: Sequence[str] = ("csv", "pdf", "html")) -> None:
    """Says where the files that are meant for people are."""
    files = [(kind, it.files[kind]) for kind in kinds for it in outputs if kind in it.files]
    if named := [(kind, it.path) for kind, it in files if not it.is_stdout]:
        click.echo()
    for kind, path in named:
        click.echo(f"{kind.upper()} report: {click.format_filename(os.path.abspath(path))}")


def as_object(message: Message) -> Row:
    return MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)


def print_json(value: Any) -> None:
    click.echo(dump_json(value, indent=2))


def _rounded(value: Any) -> Any:
    return Decimal(f"{value:.3f}") if isinstance(value, float) else value
