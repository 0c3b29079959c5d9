"""`vars`, which make one written case into many, and the files that they are read from."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location, one_of, quoted, suggestion
from sparring_domain.suite.case_names import Numbering, short_name
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.scalars import JSON_LITERAL, UnquotedScalar, json_value
from sparring_domain.suite.files.sheet import SHEETS, Columns, NoHeader, field_name, read_rows
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import json_text, pack, unpack
from sparring_runtime.text.templates import CannotFill, TemplateSyntax, as_text

# Wide enough for a slip such as `{{ city | upper }}` to be refused, and not sent as it stands.
_SYNTAX = TemplateSyntax(r"(\w[\w .-]{0,255}+)(?:\|([^{}]{0,40}+))?")
_FILTERS = ("text", "pattern")
_LONGEST_VALUE_IN_A_NAME = 60
# Leaves room for a number.
_LONGEST_NAME = limits.NAME_LENGTH - 10

Values = dict[str, Any]


def placeholders_in(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str, str]]:
    """The place, variable and filter of each."""
    if isinstance(value, dict):
        for key, item in value.items():
            if not _is_left_alone((*path, key), item):
                yield from placeholders_in(key, (*path, key))
                yield from placeholders_in(item, (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from placeholders_in(item, (*path, index))
    elif isinstance(value, str):
        for name, how in _SYNTAX.pattern.findall(value):
            yield path, name.strip(), how.strip()


def _is_left_alone(path: KeyPath, value: Any) -> bool:
    """A graph has variables of its own, which start from the case's `user_context`."""
    return path == ("scenario",) and isinstance(value, dict)


class VarsExpander:
    """Makes the cases of one suite, within limits that hold for all of them together."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._count = self._size = 0

    def expand(
        self, case: dict[str, Any], place: Location, folders: Sequence[str]
    ) -> Iterator[dict[str, Any]]:
        """`folders` is empty where no file may be read."""
        template = {key: value for key, value in case.items() if key != "vars"}
        uses = list(placeholders_in(template))
        used = list(dict.fromkeys(name for _, name, _ in uses))
        rows = self._rows(case["vars"], used, place.at("vars"), folders)
        if not rows or not self._can_fill(uses, rows, place):
            return
        self._count += len(rows)
        if is_product := isinstance(case["vars"], dict):
            shown = sorted(name for name, it in case["vars"].items() if isinstance(it, list))
        else:
            shown = sorted({_key_for(name, rows[0]) or name for name in used} or rows[0])
        labels = {
            key: _labels(template[key], rows, shown, is_product)
            for key in ("name", "id")
            if isinstance(template.get(key), str) and template[key].strip()
        }
        rest, size = {k: v for k, v in template.items() if k not in labels}, len(json_text(template))
        try:
            for index, row in enumerate(rows):
                self._spend(size)
                yield self._filled(rest, row, ()) | {key: it[index] for key, it in labels.items()}
        except CannotFill as error:
            raise BadInput(f"{place.prefix()}: {error}") from None

    def _rows(self, written: Any, used: list[str], place: Location, folders: Sequence[str]) -> list[Values]:
        rows: list[Values] = []
        if isinstance(written, dict) and written:
            choices = {name: it if isinstance(it, list) else [it] for name, it in written.items()}
            if empty := [name for name, values in choices.items() if not values]:
                self._problems.add(place.at(empty[0]), "is empty, so there would be no case")
            elif self._has_room(math.prod(map(len, choices.values())), place):
                rows = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
            return rows
        if isinstance(written, str):
            rows = _rows_in_file(written, used, place, self._problems, folders)
        elif isinstance(written, list) and written and all(isinstance(it, dict) for it in written):
            rows = written
        else:
            self._problems.add(
                place, "must be a map of lists, a list of maps or a sheet's path, and not empty"
            )
        return rows if self._has_room(len(rows), place) else []

    def _has_room(self, count: int, place: Location) -> bool:
        if (most := limits.CASES_FROM_VARS) >= self._count + count:
            return True
        made = f"{count:,}" if count < 10**18 else "too many"
        self._problems.add(place, f"would make {made} cases; the limit is {most:,} in a suite")
        return False

    def _can_fill(self, uses: list[tuple[KeyPath, str, str]], rows: list[Values], place: Location) -> bool:
        faults = []
        for path, name, how in dict.fromkeys(uses):
            lacking = [index for index, row in enumerate(rows) if _key_for(name, row) is None]
            if how and how not in _FILTERS:
                faults.append((path, f"has the filter {quoted(how)}; use {one_of(_FILTERS)}, or none"))
            elif len(lacking) == len(rows):
                known = list(rows[0])[:20]
                remedy = suggestion(name, rows[0]) or (f"; use {one_of(known)}" if known else "")
                faults.append((path, f"has {{{{{name}}}}}, which is not in vars{remedy}"))
            elif lacking:
                faults.append((path, f"has {{{{{name}}}}}, which row {lacking[0] + 1} of vars lacks"))
        self._problems.add_all(place, faults)
        return not faults

    def _filled(self, value: Any, row: Values, path: KeyPath, is_pattern: bool = False) -> Any:
        if _is_left_alone(path, value):
            return value
        if isinstance(value, dict):
            is_regex = value.get("type") == "regex"
            return {
                self._text(key, row, False): self._filled(
                    item, row, (*path, key), (is_regex and key == "value") or _is_pattern((*path, key))
                )
                for key, item in value.items()
            }
        if isinstance(value, list):
            return [self._filled(item, row, (*path, index)) for index, item in enumerate(value)]
        if not isinstance(value, str) or "{{" not in value:
            return value
        if not is_pattern and (whole := _SYNTAX.pattern.fullmatch(value)) and not whole[2]:
            self._spend(len(_text_of(found := _value_of(whole, row))))
            return _as_if_typed(found)
        return self._text(value, row, is_pattern)

    def _text(self, template: str, row: Values, is_pattern: bool) -> str:
        def look_up(found: re.Match[str]) -> str:
            self._spend(len(text := _text_of(_value_of(found, row))))
            return re.escape(text) if is_pattern and (found[2] or "").strip() != "pattern" else text

        return _SYNTAX.fill(template, look_up)

    def _spend(self, size: int) -> None:
        self._size += size
        if self._size > limits.FILE_BYTES:
            raise CannotFill(f"the cases that vars make pass the limit of {limits.FILE_BYTES >> 20} MiB")


def _is_pattern(path: KeyPath) -> bool:
    """In a check's schema or rule, or in an argument's rule, but not in literal data."""
    if path[-1] != "pattern" or "subset" in path or "one_of" in path:
        return False
    return path[0] == "checks" or "params_match" in path


def _key_for(name: str, row: Values) -> str | None:
    """A sheet's "Order ID" is `{{order_id}}`, and also `{{Order ID}}`."""
    if name in row:
        return name
    return spelled if (spelled := field_name(name)) in row else None


def _value_of(found: re.Match[str], row: Values) -> Any:
    return row[_key_for(found[1].strip(), row) or ""]


def _text_of(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    return "" if value is None else json_as_text(value)


def json_as_text(value: Any) -> str:
    """A number that JSON cannot hold, such as 1e999, is quoted."""
    try:
        return as_text(json_value(value))
    except ValueError:
        return as_text(value)


def _as_if_typed(value: Any) -> Any:
    """So that it is text in a text field, and keeps its type in a free-form value."""
    if type(value) in (bool, int, float) and JSON_LITERAL.fullmatch(text := json_text(value)):
        return UnquotedScalar(text)
    # A null would leave its key out, and with it perhaps an expectation.
    return "" if value is None else value


def _labels(template: str, rows: list[Values], shown: list[str], is_product: bool) -> list[str]:
    """A name or id for each row. Variables that it does not place follow it, where they are needed."""
    placed = {_key_for(name, rows[0]) for _, name, _ in placeholders_in(template)}
    others = [name for name in shown if name not in placed]

    def brief(value: Any) -> str:
        return short_name(_text_of(value), _LONGEST_VALUE_IN_A_NAME)

    def filled(row: Values) -> str:
        return short_name(_SYNTAX.fill(template, lambda found: brief(_value_of(found, row))), _LONGEST_NAME)

    names = list(map(filled, rows))
    uses, numbering, labels = Counter(names), Numbering(), []
    for name, row in zip(names, rows, strict=True):
        if others and (is_product or not placed or uses[name] > 1):
            values = ", ".join(f"{it}={brief(row.get(it))}" for it in others)
            name = short_name(f"{name} [{values}]", _LONGEST_NAME)
        labels.append(numbering.unique(name))
    return labels


def _rows_in_file(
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
    elif rows := _read_rows(file, [field_name(name) for name in used], problems):
        return rows
    elif not problems:
        problems.add(place, f"is {quoted(written)}, which has no rows")
    return []


def _read_rows(file: str, names: list[str], problems: Problems) -> list[Values]:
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
