"""Separated text as rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput

SEPARATORS = (",", ";", "\t", "|")

_SEP_LINE = re.compile(r'"?sep=([^"\n\r])"?[,;\t ]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_QUOTED = re.compile(r'"[^"]*"')
_LINES_SEARCHED = 100_000


def with_line_feeds(text: str) -> str:
    """Excel on an old Mac ends a row with CR, and a line inside a cell with LF."""
    if "\r" in text and "\n" not in _QUOTED.sub("", text).rstrip():
        return text.replace("\r", "\n")
    return text


def possible_separators(text: str) -> tuple[str, ...]:
    """The one that a spreadsheet's `sep=` line declares, or else all of them."""
    declared = _SEP_LINE.match(text)
    return (declared[1],) if declared else SEPARATORS


def csv_rows(
    text: str, file: str, separator: str, *, strict: bool = True, spaced: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line that it starts on.

    With `spaced`, spaces after a separator belong to it. Without `strict`, this gives only the top rows, as
    far as they make sense, to look for a header in.
    """
    # The module's own limit is 128 KiB, and can only be set for the whole process.
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    lines = islice(_lines(text, file, separator), None if strict else _LINES_SEARCHED)
    reader = csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=spaced)
    line = 1
    try:
        for cells in reader:
            if strict and len(cells) > limits.COLUMNS:
                raise _too_wide(file, line)
            if any(cells):
                yield line, cells[: limits.COLUMNS]
            line = reader.line_num + 1
    except csv.Error as error:
        if not strict:
            return
        if "end of data" in str(error):
            cause = "a quote opens in this row and never closes"
        elif "new-line" in str(error):
            cause = "a cell holds a carriage return; put the cell in quotes"
        else:
            cause = 'text follows a closing quote; inside a quoted cell, write " as ""'
        raise BadInput(f"{file}:{line}: not valid CSV: {cause}") from None


def _lines(text: str, file: str, separator: str) -> Iterator[str]:
    """Refuses what would keep the reader busy, since it gives nothing until it has built a whole row."""
    if text.count("\n") > limits.CSV_LINES:
        raise BadInput(f"{file}: the file has more than the limit of {limits.CSV_LINES:,} lines")
    for found in _LINE.finditer(text):
        line = found[0]
        if len(line) > limits.VALUES and _QUOTED.sub("", line).count(separator) > limits.VALUES:
            raise _too_wide(file, text.count("\n", 0, found.start()) + 1)
        yield line


def _too_wide(file: str, line: int) -> BadInput:
    return BadInput(f"{file}:{line}: the row has more than the limit of {limits.COLUMNS:,} cells")
