"""Prints a command's answer as a table or as JSON."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import wraps
from typing import Any, TypeVar

import click
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from sparring.cli.destination import Destination, OutputFiles, paths_among, write_array
from sparring.cli.options import json_option
from sparring_runtime.text import dump_json

T = TypeVar("T")


def json_output(command: Callable[..., T]) -> Callable[..., T]:
    """Adds --json. The command gets it checked, as `destination`."""

    @wraps(command)
    def with_destination(json_path: str | None, **arguments: Any) -> T:
        output = OutputFiles(json=json_path)
        output.protect(paths_among(arguments))
        return command(**arguments, destination=output.files.get("json"))

    return json_option(with_destination)


def as_object(message: Message) -> dict[str, Any]:
    return MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)


def print_json(value: Any) -> None:
    click.echo(dump_json(value, indent=2))


def write_json(destination: Destination | None, value: Any) -> None:
    if destination:
        with destination.open() as out:
            out.write(dump_json(value, indent=2) + b"\n")


def write_rows(destination: Destination, rows: Iterable[Mapping[str, Any]]) -> None:
    """A JSON array with a row on each line."""
    with destination.open() as out:
        write_array(out, map(dump_json, rows))
        out.write(b"\n")


def show_rows(
    rows: Iterable[dict[str, Any]],
    columns: Sequence[str],
    json_file: Destination | None,
    cells: Callable[[dict[str, Any]], dict[str, Any]] = dict,
    *,
    when_empty: str = "",
) -> None:
    """JSON has each row whole. The table has `columns`, from the row and from what `cells` makes of it."""
    if json_file:
        write_rows(json_file, rows)
    elif (shown := [row | cells(row) for row in rows]) or not when_empty:
        from sparring.cli.terminal import Terminal
        from sparring_report.tables import print_rows

        print_rows(Terminal(), [{column: _rounded(row[column]) for column in columns} for row in shown])
    else:
        click.echo(when_empty)


def _rounded(value: Any) -> Any:
    return Decimal(f"{value:.3f}") if isinstance(value, float) else value
