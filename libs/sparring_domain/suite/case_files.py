"""Collects cases from a suite, from the files that it names, and from folders."""

import glob
import os
import re
from functools import cache
from typing import Any

from sparring.v1 import suite_pb2
from sparring_domain.kind_folders import STARTER, FolderContent, find_folder, starter_folder
from sparring_domain.kinds import CASE_KINDS, kind_named
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location, dotted, quoted
from sparring_domain.suite.case_columns import ColumnMap, ColumnReader, checked_columns
from sparring_domain.suite.case_defaults import checked_defaults, with_defaults
from sparring_domain.suite.case_names import Numbering, short_name
from sparring_domain.suite.case_rows import asks_a_question, case_from_line, cases_in_sheet
from sparring_domain.suite.case_vars import VarsExpander
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.sheet import SHEETS
from sparring_domain.suite.files.tree import read_tree
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case
from sparring_domain.suite.written.fields import ON_A_SERVER
from sparring_domain.suite.written.suite import SuiteFile
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack, unpack

ROW_FORMATS = (*JSON_LINES, *SHEETS)
_CASE_FORMATS = (".json", ".yaml", ".yml", *ROW_FORMATS)
OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_LIST_KEYS = ("cases", "test_cases")
_ENVELOPE_KEYS = {*_LIST_KEYS, "exported_at", "count", "$schema"}
_SUITE_KEYS = SuiteFile.model_fields.keys() - Case.model_fields.keys() - _ENVELOPE_KEYS
# These may stand below the cases that they apply to. Other files are validated as they are parsed.
_MAY_CHANGE_CASES = re.compile(r"""(?:defaults|columns|matrix)["']?\s*:""")
_LONGEST_ROW_NAME = 80


def is_suite(root: Any) -> bool:
    """A list under `cases` with nothing beside it is a case file: that is what `validate` prints."""
    if not isinstance(root, dict):
        return False
    return not _SUITE_KEYS.isdisjoint(root) or ("cases" in root and not root.keys() <= _ENVELOPE_KEYS)


def is_one_case(root: dict[str, Any]) -> bool:
    own_keys = {"vars", *Case.model_fields} - SuiteFile.model_fields.keys()
    return not is_suite(root) and "cases" not in root and not own_keys.isdisjoint(root)


class CaseCollector:
    """Validates each case as it is read, and keeps only its bytes and its place."""

    # Whether a case may name files: a graph, a sheet of vars or an attachment.
    may_name_files = True

    def __init__(self, start: str, problems: Problems) -> None:
        self.cases: list[bytes] = []
        self.places: list[Location] = []
        # The cases in which Connexity would take `first_message` for the agent's greeting.
        self.with_greeting: set[str] = set()
        self.folders: list[FolderContent] = []
        self.start = start
        self.problems = problems
        self._folder = start if os.path.isdir(start) else os.path.dirname(start)
        self._file_reader = cache(lambda kind: kind_named(kind).file_reader(problems))
        self._files_read: set[str] = set()
        self._first_use: dict[str, dict[str, Location]] = {"name": {}, "id": {}}
        self._defaults: dict[str, Any] = {}
        self._columns: ColumnMap = ()
        self._column_readers: dict[str, ColumnReader] = {}
        self._row_names = Numbering()
        self._expander = VarsExpander(problems)

    @property
    def warnings(self) -> list[str]:
        return [
            f"{pack(file)}: these columns are ignored: {', '.join(map(quoted, it.ignored))}"
            for file, it in self._column_readers.items()
            if it.ignored
        ]

    def read_tree(self, file: str, given: Any = None) -> Any:
        """Takes the listed cases of a YAML or JSON file, or of the tree `given`, and returns the rest."""
        if file.lower().endswith(OTHER_SPREADSHEETS):
            raise BadInput(f"{file}: this kind of spreadsheet is not read; save it as .xlsx or CSV")
        self._files_read.add(os.path.realpath(file))

        def entry(path: KeyPath, value: Any) -> None:
            place, is_in_suite = Location(file, path), path[:1] == ("cases",) and file == self.start
            if is_in_suite and isinstance(value, str):
                self._follow(value, place, self._columns)
            elif is_in_suite and isinstance(value, dict) and "file" in value and "name" not in value:
                self._follow_with_columns(value, place)
            else:
                self._add_entry(value, place)

        root = given
        waiting: list[tuple[KeyPath, Any]] = []
        if given is None:
            text = read_text(file)
            waits = file == self.start and _MAY_CHANGE_CASES.search(text)
            root = read_tree(file, (lambda path, it: waiting.append((path, it))) if waits else entry, text)
        if file == self.start and isinstance(root, dict):
            if root.get("matrix") is not None:
                # It is given back whole, to be read for each cell.
                for path, value in waiting:
                    root[path[0]].append(value)
                return root
            self._take_settings(root, Location(file))
        for item in waiting:
            entry(*item)
        # A list that an anchor or an alias stands for is read whole, and so is still here.
        lists = {(key,): root.get(key) for key in _LIST_KEYS} if isinstance(root, dict) else {(): root}
        for path, rest in lists.items():
            if isinstance(rest, list):
                for index, value in enumerate(rest):
                    entry((*path, index), value)
            elif path and (isinstance(rest, str) or (isinstance(rest, dict) and "file" in rest)):
                entry(path, rest)
            elif path and rest is not None:
                self.problems.add(
                    Location(file, path), "must be a list, with a dash before each case, or a path"
                )
        return root

    def finish_case_file(self, file: str, root: Any) -> None:
        """Takes what `read_tree` returned as one case, unless it only held the list."""
        if is_suite(root):
            self.problems.add(Location(file), "this is a suite, where a file of cases is expected")
        elif isinstance(root, dict) and root.keys() & set(_LIST_KEYS):
            for key in sorted(root.keys() - _ENVELOPE_KEYS):
                self.problems.add(Location(file, (key,)), "is not a known key beside a list of cases")
        elif not isinstance(root, list) and not (file != self.start and _is_graph(root)):
            self._add_entry(root, Location(file))

    def read_path(self, path: str, columns: ColumnMap = ()) -> None:
        """Takes a case file, or those in and below a folder. No file is read twice."""
        if folder := find_folder(path):
            self.folders.append(folder.read(self.problems))
            for test, place in self.folders[-1].tests:
                self._keep(test, place)
            return
        if os.path.isdir(path):
            for file in case_files_in(path, "**"):
                self.read_path(file, columns)
            return
        if (real := os.path.realpath(path)) in self._files_read:
            return
        self._files_read.add(real)
        with self.problems.catching():
            if path.lower().endswith(SHEETS):
                for place, case in cases_in_sheet(path, self._column_reader(path, columns), self.problems):
                    self._add(self._named(case), place)
            elif path.lower().endswith(JSON_LINES):
                for place, value in read_json_lines(path, ()):
                    self._add_line(value, place, columns)
            else:
                self.finish_case_file(path, self.read_tree(path))

    def _take_settings(self, suite: dict[str, Any], place: Location) -> None:
        if (defaults := suite.get("defaults")) is not None:
            self._defaults = checked_defaults(defaults, place.at("defaults"), self.problems, self._folder)
        if (columns := suite.get("columns")) is not None:
            self._columns = checked_columns(columns, place.at("columns"), self.problems)

    def _follow_with_columns(self, entry: dict[str, Any], place: Location) -> None:
        for key in sorted(entry.keys() - {"file", "columns"}):
            self.problems.add(place.at(key), 'is not a known key beside "file"; use "columns"')
        own = checked_columns(entry.get("columns") or {}, place.at("columns"), self.problems)
        if isinstance(entry["file"], str):
            self._follow(entry["file"], place.at("file"), [*own, *self._columns])
        else:
            self.problems.add(place.at("file"), "must be a path")

    def _follow(self, written: str, place: Location, columns: ColumnMap) -> None:
        pattern = unpack(written)
        path = os.path.join(self._folder, pattern)
        if not _can_be_a_path(pattern):
            files = []
        elif find_folder(path):
            files = [path]
        elif pattern == STARTER and not os.path.lexists(path):
            files = [starter_folder()]
        elif os.path.isdir(path):
            files = case_files_in(path, "**")
        else:
            files = (
                [path] if os.path.exists(path) else case_files_in(self._folder, pattern.replace("\\", "/"))
            )
        if not files:
            folder = os.path.abspath(self._folder)
            self.problems.add(place, f"is {quoted(written)}, which matches no case file in {folder}")
        for file in files:
            self.read_path(file, columns)

    def _column_reader(self, file: str, columns: ColumnMap) -> ColumnReader:
        if file not in self._column_readers:
            self._column_readers[file] = ColumnReader(columns, self.problems)
        return self._column_readers[file]

    def _add_entry(self, entry: Any, place: Location) -> None:
        if asks_a_question(entry):
            self._add_line(entry, place, self._columns)
        else:
            self._add(entry, place)

    def _add_line(self, line: Any, place: Location, columns: ColumnMap) -> None:
        case = case_from_line(line, place, self._column_reader(place.file, columns), self.problems)
        if case is not None or line is None:
            self._add(self._named(case), place)

    def _named(self, row: Any) -> Any:
        """A row with no name is called by its question."""
        if not isinstance(row, dict) or row.get("name") is not None:
            return row
        question = row.get("initial_message") or row.get("first_message")
        if not isinstance(question, str):
            return row
        name = short_name(question, _LONGEST_ROW_NAME)
        return row | {"name": self._row_names.unique(name, self._first_use["name"])}

    def _add(self, value: Any, place: Location) -> None:
        beside = () if place.file == self.start else (os.path.dirname(place.file),)
        folders = (self._folder, *beside) if self.may_name_files else ()
        if isinstance(value, dict) and self._defaults:
            value = with_defaults(value, self._defaults)
        if not isinstance(value, dict) or "vars" not in value:
            self._add_one(value, place, folders)
            return
        with self.problems.catching():
            for case in self._expander.expand(value, place, folders):
                count = len(self.cases)
                self._add_one(case, place.at(), folders)
                if len(self.cases) == count:
                    cause = f"made the case above, {quoted(case.get('name'))}; later ones were not read"
                    self.problems.add(place.at("vars"), cause)
                    return

    def _add_one(self, value: Any, place: Location, folders: tuple[str, ...]) -> None:
        for name in CASE_KINDS if isinstance(value, dict) and not value.keys().isdisjoint(CASE_KINDS) else ():
            if value.get(name) is not None and (read_files := self._file_reader(name)):
                value = read_files(value, place, folders)
                if value is None:
                    return
        if case := validate(Case, value, place, self.problems, folders or ON_A_SERVER):
            self._keep(case.message(), place)
            if case.first_turn == "agent" and case.first_message:
                self.with_greeting.add(case.name)

    def _keep(self, case: suite_pb2.Case, place: Location) -> None:
        for key, text in (("name", case.name), ("id", case.id)):
            if text and (first := self._first_use[key].setdefault(text, place)) is not place:
                other = " in ".join(filter(None, [dotted(first.path), first.prefix()]))
                self.problems.add(place.at(key), f"is {quoted(text)}, a duplicate of {other}; make it unique")
        if len(self.cases) == limits.CONVERSATIONS:
            raise BadInput(
                f"{place.prefix()}: there are more cases than the limit of {limits.CONVERSATIONS:,}"
            )
        self.cases.append(case.SerializeToString())
        self.places.append(place)


def _is_graph(root: Any) -> bool:
    """A graph may lie in the folder of the cases that follow it."""
    return isinstance(root, dict) and "nodes" in root and "edges" in root


def case_files_in(folder: str, pattern: str) -> list[str]:
    """Case files in the order of their names, without hidden files and Excel's lock files."""
    paths = (
        os.path.join(folder, found) for found in glob.glob(pattern, root_dir=folder or ".", recursive=True)
    )
    return sorted(
        path
        for path in paths
        if path.lower().endswith(_CASE_FORMATS)
        and not os.path.basename(path).startswith("~$")
        and not os.path.isdir(path)
    )


def _can_be_a_path(text: str) -> bool:
    try:
        name = os.fsencode(text).replace(b"\\", b"/")
    except UnicodeError:
        return False
    return (
        bool(name.strip()) and b"\0" not in name and len(name) <= 4096 and name.count(b"/") <= limits.NESTING
    )
