"""Reads the sheet or JSON Lines file that a case's `vars` names."""

import os
from collections.abc import Sequence
from itertools import islice
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import Location, quoted
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.scalars import JSON_LITERAL, UnquotedScalar
from sparring_domain.suite.files.sheet import SHEETS, Columns, NoHeader, field_name, read_rows
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import pack, unpack

Values = dict[str, Any]


def read_values(
    written: str, used: list[str], place: Location, problems: Problems, folders: Sequence[str]
) -> list[Values]:
    """The variables of each row. The header is found by the names in `used`. Raises BadInput."""
    paths = [os.path.join(folder, unpack(written)) for folder in reversed(folders)]
    file = next(filter(os.path.isfile, paths), "")
    if not folders:
        problems.add(place, "names a file, which an upload cannot; list the values, or push the suite")
    elif not written.lower().endswith((*SHEETS, *JSON_LINES)):
        problems.add(
            place, f"is {quoted(written)}; name a .csv, .tsv, .xlsx or .jsonl file, or list the values"
        )
    elif not file:
        problems.add(place, f"names a file that does not exist: {os.path.abspath(paths[0])[:1000]}")
    elif not used:
        problems.add(place, "is not used; write {{column}} where the case should have a column's value")
    elif rows := _rows_of(file, [field_name(name) for name in used], problems):
        return rows
    elif not problems:
        problems.add(place, f"is {quoted(written)}, which has no rows")
    return []


def _rows_of(file: str, names: list[str], problems: Problems) -> list[Values]:
    most = limits.CASES_FROM_VARS + 1
    if file.lower().endswith(JSON_LINES):
        lines = list(islice(read_json_lines(file, names), most))
        for place, value in lines:
            if not isinstance(value, dict):
                problems.add(place, "this line must be a map of variables to values")
        return [value for _, value in lines if isinstance(value, dict)]
    try:
        rows = islice(read_rows(file, Columns(names, tuple(names), others_allowed=True), problems), most)
        return [{name: _cell(row.cells.get(name, "")) for name in names} for row in rows]
    except NoHeader as refusal:
        if not refusal.names:
            raise
        # The variables that it has, so that the one that it lacks is reported where it is written.
        return [dict.fromkeys(filter(None, refusal.names), "")]


def _cell(cell: str) -> str:
    """As it would be read without quotes in YAML."""
    text = cell.strip()
    return UnquotedScalar(text) if JSON_LITERAL.fullmatch(text) else pack(text)
