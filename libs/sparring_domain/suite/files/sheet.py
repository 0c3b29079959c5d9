"""CSV, TSV and xlsx as rows under a header, wherever the header is and however it is spelled."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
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
    # Sees the cells of each row that may be the header, as typed, and may raise BadInput.
    check_header: Callable[[list[str]], None] = lambda _: None


class NoHeader(BadInput):
    def __init__(self, problem: str, names: list[str]) -> None:
        super().__init__(problem)
        # Of the row that came nearest.
        self.names = names


class Row(NamedTuple):
    place: Location
    # The cells that are not blank, by column. Not yet packed, since a cell may hold JSON with escapes.
    cells: dict[str, str]


class _Header(NamedTuple):
    line: int
    names: list[str]
    recognised: int
    # Written as "name, tags".
    spaced: bool = False


def field_name(header: str) -> str:
    """`initial_message` for " Initial Message", "initial-message" and "initialMessage"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header[: limits.NAME_LENGTH])
    return pack(re.sub(r"[\s.\"_\ufeff\u200b-]+", "_", words).strip("_").lower())


def read_rows(file: str, columns: Columns, problems: Problems) -> Iterator[Row]:
    """The rows below the header. Of a workbook, those of every visible worksheet that has the header."""
    if file.lower().endswith(WORKBOOKS):
        from sparring_domain.suite.files.xlsx_grid import worksheets

        grids = worksheets(file)
        headers = {name: _find_header(grid, columns) for name, grid in grids.items()}
        tables = {name: header for name, header in headers.items() if _is_whole(header, columns)}
        if not tables:
            raise _no_header(file, headers.values(), columns)
        for name, header in tables.items():
            place = Location(file, worksheet=name if len(grids) > 1 else "")
            yield from _rows(grids[name], header, place, columns, problems)
        return
    text = with_line_feeds(read_text(file))
    headers = {
        separator: _find_header(csv_rows(text, file, separator, strict=False), columns)
        for separator in possible_separators(text)
    }
    separator = max(headers, key=lambda separator: headers[separator].recognised)
    header = headers[separator]
    if not _is_whole(header, columns):
        raise _no_header(file, headers.values(), columns)
    grid = csv_rows(text, file, separator, spaced=header.spaced)
    yield from _rows(grid, header, Location(file), columns, problems)


def _find_header(grid: _Grid, columns: Columns) -> _Header:
    """The first of the top rows that names the most known columns, even if that is none."""
    best = _Header(1, [], 0)
    filled = ((line, cells) for line, cells in grid if any(cells))
    for line, cells in islice(filled, limits.ROWS_ABOVE_HEADER + 1):
        if not best.recognised:
            columns.check_header(cells)
        names = [field_name(cell) for cell in cells]
        recognised = len({name for name in names if name in columns.known})
        if recognised > best.recognised or not best.names:
            best = _Header(line, names, recognised, any(cell.startswith(" ") for cell in cells))
    return best


def _is_whole(header: _Header, columns: Columns) -> bool:
    if columns.one_needed:
        return any(name in header.names for name in columns.one_needed)
    return all(name in header.names for name in columns.required)


def _no_header(file: str, headers: Iterable[_Header], columns: Columns) -> BadInput:
    best = max(headers, key=lambda header: header.recognised, default=_Header(1, [], 0))
    missing = [name for name in columns.required if name not in best.names]
    if not best.recognised:
        wanted = one_of(missing) if columns.one_needed else " and ".join(map(quoted, missing))
        return NoHeader(f"{file}: no header row was found; add one with {wanted}{columns.advice}", best.names)
    near = (
        f"; is {quoted(it)} a slip?"
        for it in best.names
        if it not in columns.known and suggestion(it, missing)
    )
    remedy = next(near, columns.advice)
    return NoHeader(f"{file}:{best.line}: the header has no column {one_of(missing)}{remedy}", best.names)


def _rows(
    grid: _Grid, header: _Header, sheet: Location, columns: Columns, problems: Problems
) -> Iterator[Row]:
    names = tuple(header.names)
    for index, name in enumerate(names):
        place = sheet._replace(line=header.line)
        if name in columns.known and name in names[:index]:
            problems.add(place, f"the column {quoted(name)} is given twice")
        elif name and name not in columns.known and not (columns.others_allowed or name.startswith("x_")):
            remedy = suggestion(name, columns.known) or "; remove it, or start its name with x- to keep it"
            problems.add(place, f"the column {quoted(name)} is not known{remedy}")
    keys = {name: name for name in names if name in columns.known}
    if columns.keys_for:
        keys = columns.keys_for(names, sheet._replace(line=header.line))
    # A first column with no name holds row numbers, as data frames save them.
    first = 0 if names[0] else 1
    last: Row | None = None
    for line, cells in grid:
        filled = {index: cell for index, cell in enumerate(cells) if cell.strip()}
        if line <= header.line or not filled or cells == _FENCE or _repeats(header, cells):
            continue
        place = sheet._replace(line=line)
        stray = [index for index in filled if index >= len(names) or (index >= first and not names[index])]
        if stray:
            cause = f"cell {stray[0] + 1} is under no header; if a cell holds the separator, put it in quotes"
            problems.add(place, cause)
        elif known := {keys[names[index]]: cell for index, cell in filled.items() if names[index] in keys}:
            yield (last := Row(place, known))
    if last and _sums_up(last, next(iter(last.cells)) if columns.one_needed else columns.required[0]):
        problems.add(last.place, "the last row looks like a total; remove it, or if it is a case, rename it")


def _sums_up(row: Row, label: str) -> bool:
    figures = (cell for column, cell in row.cells.items() if column != label)
    return bool(_TOTAL.fullmatch(row.cells.get(label, "").strip())) and all(map(_FIGURE.fullmatch, figures))


def _repeats(header: _Header, cells: list[str]) -> bool:
    """Files that were joined have their header again."""
    return (
        len(header.names) > 1
        and len(cells) == len(header.names)
        and all(field_name(cell) == name for cell, name in zip(cells, header.names, strict=True))
    )
