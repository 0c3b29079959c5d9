"""Tables for `sparring runs` and `sparring sql`. Rows are never wrapped, so that ids stay whole."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from rich.cells import cell_len
from rich.console import Console

from sparring.v1.run_pb2 import Run
from sparring_domain.wording import counted, inert, shorten
from sparring_report.kinds import passed_word
from sparring_report.terminal import STATUS_STYLES, Part, write
from sparring_runtime.text import json_text

_CELL_WIDTH = 80


class Cell(NamedTuple):
    text: str
    style: str = ""
    is_number: bool = False


def print_runs(console: Console, runs: Sequence[Run]) -> None:
    if not runs:
        write(console, "No runs yet. Start one with: sparring run SUITE")
        return
    headers = ["run", "started", "status", "passed", "failed", "errors", "total", "kind", "name"]
    print_table(console, headers, [_run_cells(run) for run in runs])


def print_rows(console: Console, rows: Sequence[Mapping[str, Any]]) -> None:
    """Long values are shortened; `--json` gives them whole."""
    if rows:
        columns = list(rows[0])
        print_table(console, columns, [[_value_cell(row.get(name)) for name in columns] for row in rows])
    write(console, (f"({counted(len(rows), 'row')})", "dim"))


def _run_cells(run: Run) -> list[Cell]:
    def count(number: int, style: str = "") -> Cell:
        return Cell(f"{number:,}", style if number else "dim", is_number=True)

    progress, word = run.progress, passed_word(run)
    passed = count(progress.passed, STATUS_STYLES["passed"])
    is_erased = run.HasField("transcripts_erased_at")
    return [
        Cell(run.id, "cyan"),
        Cell(f"{datetime.fromtimestamp(run.created_at.seconds):%Y-%m-%d %H:%M}"),
        Cell(run.status, STATUS_STYLES.get(run.status, "")),
        passed if word == "passed" else Cell(f"{passed.text} {word}", is_number=True),
        count(progress.failed, STATUS_STYLES["failed"]),
        count(progress.errors, STATUS_STYLES["error"]),
        count(progress.total),
        Cell(", ".join([run.kind, *run.test_kinds, *["transcripts erased"] * is_erased])),
        Cell(run.name),
    ]


def _value_cell(value: Any) -> Cell:
    if value is None:
        return Cell("NULL", "dim")
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return Cell(str(value), is_number=True)
    return Cell(value if isinstance(value, str) else json_text(value))


def print_table(console: Console, headers: list[str], rows: list[list[Cell]]) -> None:
    table = [
        [cell._replace(text=inert(shorten(cell.text, _CELL_WIDTH))) for cell in row]
        for row in ([Cell(header, "bold") for header in headers], *rows)
    ]
    columns = list(zip(*table, strict=True))
    widths = [max(cell_len(cell.text) for cell in column) for column in columns]
    to_the_right = [any(cell.is_number for cell in column) for column in columns]
    for row in table:
        parts: list[Part] = []
        for cell, width, is_right in zip(row, widths, to_the_right, strict=True):
            padding = " " * (width - cell_len(cell.text))
            parts += [(padding + cell.text if is_right else cell.text + padding, cell.style), "  "]
        write(console, *parts, wrap=False)
