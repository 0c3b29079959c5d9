"""CSV, TSV and xlsx as rows under a header, wherever the header is and however it is spelled."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import eq
from typing import NamedTuple

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Location, one_of, quoted, suggestion
from sparring_domain.suite.files.csv_grid import csv_rows, possible_separators, with_line_feeds
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import pack

WORKBOOKS = (".xlsx", ".xlsm")
SHEETS = (".csv", ".tsv", *WORKBOOKS)

# Closes a table that was copied from a chat. The opening fence passes for a title.
_FENCE = ["```"]
_TOTAL = re.compile(r"(?:grand total|totals?|sum|average|mean):?", re.IGNORECASE)
_FIGURE = re.compile(r"[0-9\s.,%-]+")

_Grid = Iterable[tuple[int, list[str]]]

# Sees the cells of each row that may be the header, as typed, and may raise BadInput.
CheckHeader = Callable[[list[str]], None]


@dataclass(frozen=True)
class Columns:
    known: Collection[str]
    required: tuple[str, ...]
    others_allowed: bool = False
    # Chooses the columns of a header that are used, and gives each its key in a row.
    keys_for: Callable[[tuple[str, ...], Location], dict[str, str]] | None = None
    # A header needs only one of these. `required` then has the usual ones, for messages.
    one_needed: Collection[str] = ()
    # Follows the message about a missing header.
    advice: str = ""
    check_header: CheckHeader = lambda _: None

    def count_known(self, cells: list[str]) -> int:
        return len({name for name in map(field_name, cells) if name in self.known})

    def are_in(self, names: Sequence[str]) -> bool:
        if self.one_needed:
            return any(name in names for name in self.one_needed)
        return all(name in names for name in self.required)


class NoHeader(BadInput):
    def __init__(self, problem: str, names: Sequence[str]) -> None:
        super().__init__(problem)
        # Of the row that came nearest.
        self.names = names


class Row(NamedTuple):
    place: Location
    # The cells that are not blank, by column. Not yet packed, since a cell may hold JSON with escapes.
    cells: dict[str, str]


class Table(NamedTuple):
    """A file or a worksheet. Its header is the first of its top rows that names the most known columns."""

    # Of the header.
    place: Location
    # As typed.
    header: Sequence[str] = ()
    # How many columns are known, which may be none.
    recognised: int = 0
    grid: _Grid = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(field_name, self.header))

    def rows(self, names: Sequence[str], problems: Problems) -> Iterator[tuple[Location, list[str]]]:
        """The rows below the header that hold data. `names` is empty at each column that has no name."""
        # Files that were joined have their header again.
        repeated = self.names if len(names) > 1 else ()
        for line, cells in self.grid:
            filled = [index for index, cell in enumerate(cells) if cell.strip()]
            if line <= (self.place.line or 0) or not filled or cells == _FENCE or _spells(cells, repeated):
                continue
            place = self.place._replace(line=line)
            # A first column with no name holds row numbers, as data frames save them.
            if stray := [index for index in filled if index >= len(names) or (index and not names[index])]:
                remedy = "if a cell holds the separator, put it in quotes"
                problems.add(place, f"cell {stray[0] + 1} is under no header; {remedy}")
            else:
                yield place, cells


def field_name(header: str) -> str:
    """`initial_message` for " Initial Message", "initial-message" and "initialMessage"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header[: limits.NAME_LENGTH])
    return pack(re.sub(r"[\s.\"_\ufeff\u200b-]+", "_", words).strip("_").lower())


def read_tables(
    file: str, count_known: Callable[[list[str]], int], check_header: CheckHeader = lambda _: None
) -> dict[str, Table]:
    """The one table of separated text, or by name that of each visible worksheet."""

    def table(place: Location, grid: _Grid) -> Table:
        best = Table(place)
        for line, cells in islice((it for it in grid if any(it[1])), limits.ROWS_ABOVE_HEADER + 1):
            if not best.recognised:
                check_header(cells)
            if (recognised := count_known(cells)) > best.recognised or not best.header:
                best = Table(place._replace(line=line), cells, recognised, grid)
        return best

    if file.lower().endswith(WORKBOOKS):
        from sparring_domain.suite.files.xlsx_grid import worksheets

        grids = worksheets(file)
        return {it: table(Location(file, worksheet=it if len(grids) > 1 else ""), grids[it]) for it in grids}
    text = with_line_feeds(read_text(file))

    def top(separator: str, spaced: bool = False) -> Table:
        return table(Location(file), csv_rows(text, file, separator, strict=False, spaced=spaced))

    tops = {it: top(it) for it in possible_separators(text)}
    separator = max(tops, key=lambda it: (tops[it].recognised, sum(map(bool, tops[it].header))))
    # Written as "name, tags".
    spaced = any(cell.startswith(" ") for cell in tops[separator].header)
    return {"": top(separator, spaced)._replace(grid=csv_rows(text, file, separator, spaced=spaced))}


def read_rows(file: str, columns: Columns, problems: Problems) -> Iterator[Row]:
    """The rows below the header. Of a workbook, those of every visible worksheet that has the header."""
    tables = read_tables(file, columns.count_known, columns.check_header).values()
    if not (whole := [it for it in tables if columns.are_in(it.names)]):
        raise _no_header(max(tables, key=lambda it: it.recognised, default=Table(Location(file))), columns)
    for table in whole:
        yield from _rows(table, columns, problems)


def _no_header(best: Table, columns: Columns) -> BadInput:
    file, names = best.place.file, best.names
    missing = [name for name in columns.required if name not in names]
    if not best.recognised:
        wanted = one_of(missing) if columns.one_needed else " and ".join(map(quoted, missing))
        return NoHeader(f"{file}: no header row was found; add one with {wanted}{columns.advice}", names)
    near = (
        f"; is {quoted(it)} a slip?" for it in names if it not in columns.known and suggestion(it, missing)
    )
    remedy = next(near, columns.advice)
    return NoHeader(f"{file}:{best.place.line}: the header has no column {one_of(missing)}{remedy}", names)


def _rows(table: Table, columns: Columns, problems: Problems) -> Iterator[Row]:
    names = table.names
    for index, name in enumerate(names):
        if name in columns.known and name in names[:index]:
            problems.add(table.place, f"the column {quoted(name)} is given twice")
        elif name and name not in columns.known and not (columns.others_allowed or name.startswith("x_")):
            remedy = suggestion(name, columns.known) or "; remove it, or start its name with x- to keep it"
            problems.add(table.place, f"the column {quoted(name)} is not known{remedy}")
    keys = {name: name for name in names if name in columns.known}
    if columns.keys_for:
        keys = columns.keys_for(names, table.place)
    last: Row | None = None
    for place, cells in table.rows(names, problems):
        if known := {
            keys[it]: cell for it, cell in zip(names, cells, strict=False) if it in keys and cell.strip()
        }:
            yield (last := Row(place, known))
    if last and _sums_up(last, next(iter(last.cells)) if columns.one_needed else columns.required[0]):
        problems.add(last.place, "the last row looks like a total; remove it, or if it is a case, rename it")


def _sums_up(row: Row, label: str) -> bool:
    figures = (cell for column, cell in row.cells.items() if column != label)
    return bool(_TOTAL.fullmatch(row.cells.get(label, "").strip())) and all(map(_FIGURE.fullmatch, figures))


def _spells(cells: list[str], names: Sequence[str]) -> bool:
    return len(cells) == len(names) and all(map(eq, map(field_name, cells), names))
