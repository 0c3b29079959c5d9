"""Reads golden cases from a file or a folder, in any format that cases load from."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import Field

from sparring.v1 import golden_service_pb2 as pb
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location
from sparring_domain.suite.case_files import OTHER_SPREADSHEETS, case_files_in
from sparring_domain.suite.case_rows import lines_in_cell
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines, respelled
from sparring_domain.suite.files.sheet import SHEETS, Columns, read_rows
from sparring_domain.suite.files.tree import read_tree
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.fields import Text, Texts, Written
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack


class GoldenCase(Written):
    """A question with the answer that it should get."""

    # What `golden list` and `golden search` print besides, so that their output can be added again.
    ignored = frozenset({"id", "similarity", "created_at", "updated_at"})

    question: Text
    expected_answer: Text
    ideal_context: Texts = Field(default_factory=list)
    difficulty: str = ""
    category: str = ""


_COLUMNS = Columns((*GoldenCase.model_fields, *sorted(GoldenCase.ignored)), ("question", "expected_answer"))
_LIST_KEYS = ("golden_cases", "golden_test_cases", "cases", "test_cases")
_ENVELOPE_KEYS = {*_LIST_KEYS, "exported_at", "count", "$schema"}

_Entries = Iterator[tuple[Location, Any]]


def load_golden_cases(path: Path | str) -> list[pb.GoldenCase]:
    start, problems = os.fspath(path), Problems()
    cases = []
    for file in case_files_in(start, "**") if os.path.isdir(start) else [start]:
        with problems.catching():
            for place, value in _entries(file, problems):
                if case := validate(GoldenCase, value, place, problems):
                    cases.append(case.to_message(pb.GoldenCase))
    problems.raise_any()
    if not cases:
        raise BadInput(f"{start}: holds no golden cases")
    return cases


def _entries(file: str, problems: Problems) -> _Entries:
    name = file.lower()
    if name.endswith(OTHER_SPREADSHEETS):
        raise BadInput(f"{file}: this kind of spreadsheet is not read; save it as .xlsx or CSV")
    if name.endswith(SHEETS):
        yield from _sheet_entries(file, problems)
    elif name.endswith(JSON_LINES):
        yield from read_json_lines(file, _COLUMNS.known)
    else:
        for path, value in _tree_entries(file, problems):
            yield Location(file, path), respelled(value, _COLUMNS.known) if isinstance(value, dict) else value


def _sheet_entries(file: str, problems: Problems) -> _Entries:
    for place, cells in read_rows(file, _COLUMNS, problems):
        entry: dict[str, Any] = {column: pack(cell.strip()) for column, cell in cells.items()}
        try:
            entry["ideal_context"] = lines_in_cell(cells.get("ideal_context", ""))
        except ValueError as error:
            problems.add(place.at("ideal_context"), str(error))
        else:
            yield place, entry


def _tree_entries(file: str, problems: Problems) -> list[tuple[KeyPath, Any]]:
    entries: list[tuple[KeyPath, Any]] = []
    root = read_tree(file, lambda path, value: entries.append((path, value)))
    lists: dict[KeyPath, Any] = {(): root}
    if isinstance(root, dict):
        if root.keys().isdisjoint(_LIST_KEYS):
            return [((), root)]
        for key in sorted(root.keys() - _ENVELOPE_KEYS):
            problems.add(Location(file, (key,)), "is not a known key beside a list of golden cases")
        lists = {(key,): root[key] for key in _LIST_KEYS if root.get(key) is not None}
    for path, rest in lists.items():
        if isinstance(rest, list):
            entries += [((*path, index), value) for index, value in enumerate(rest)]
        else:
            problems.add(Location(file, path), "must be a list, with a dash before each golden case")
    return entries
