"""Prints rows as a table, or writes them as a JSON array."""

from collections.abc import Mapping, Sequence
from typing import Any

from sparring.cli.destination import Destination, write_array


def show_rows(
    rows: Sequence[Mapping[str, Any]], columns: Sequence[str], json_file: Destination | None
) -> None:
    """The table has only `columns`; JSON has everything."""
    from sparring_runtime.text import dump_json

    if json_file:
        with json_file.open() as out:
            write_array(out, map(dump_json, rows))
            out.write(b"\n")
        return

    from rich.console import Console

    from sparring_report.tables import print_rows

    print_rows(Console(), [{column: _rounded(row[column]) for column in columns} for row in rows])


def _rounded(value: Any) -> Any:
    from decimal import Decimal

    return Decimal(f"{value:.3f}") if isinstance(value, float) else value
