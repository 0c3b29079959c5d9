"""promptfoo's tests, from the configuration, its files and its sheets, with `defaultTest` applied."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import Field

from sparring_domain.converters.draft import Draft, Map
from sparring_domain.converters.foreign import Foreign
from sparring_domain.converters.promptfoo.assertions import Assertion, Placed, from_cell
from sparring_domain.converters.promptfoo.files import (
    CannotCarry,
    existing,
    read_data,
    sheet_rows,
    with_references,
)
from sparring_domain.suite.bad_input import Location, quoted
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.sheet import SHEETS
from sparring_domain.suite.written.validation import validate

_OPTION_COLUMNS = ("__prefix", "__suffix")
_KEY_COLUMNS = ("__description", "__threshold", "__providerOutput")


class _Written(Foreign):
    description: str = ""
    vars: dict[str, Any] = Field(default_factory=dict)
    assertions: list[Assertion] = Field(default_factory=list, alias="assert")
    threshold: float | None = Field(None, allow_inf_nan=False)
    options: dict[str, Any] = Field(default_factory=dict)
    metadata: dict[str, Any] = Field(default_factory=dict)


@dataclass
class Test:
    place: Location
    description: str = ""
    vars: Map = field(default_factory=dict)
    assertions: list[Placed] = field(default_factory=list)
    threshold: float | None = None
    options: Map = field(default_factory=dict)
    metadata: Map = field(default_factory=dict)
    # Its other keys, in snake case.
    others: Map = field(default_factory=dict)

    def over(self, base: "Test", *, is_default: bool = False) -> "Test":
        is_alone = is_default and self.options.get("disableDefaultAsserts") is True
        return Test(
            self.place,
            self.description or ("" if is_default else base.description),
            base.vars | self.vars,
            [*(() if is_alone else base.assertions), *self.assertions],
            base.threshold if self.threshold is None else self.threshold,
            base.options | self.options,
            base.metadata | self.metadata,
            base.others | self.others,
        )


class TestReader:
    """`variables` are those that the prompts use."""

    def __init__(self, draft: Draft, variables: Collection[str]) -> None:
        self._draft, self._variables = draft, variables
        self._refuse = draft.problems.add
        self._open: list[str] = []
        # Where tests are that could not be read.
        self.lost: list[tuple[Location, str, str]] = []

    def read_all(self, config: Map) -> list[Test]:
        place = Location(self._draft.file)
        default = next(self._tests(config.get("defaultTest"), place.at("defaultTest")), None)
        tests = list(self._tests(config.get("tests"), place.at("tests")))
        for at, scenario in self._entries(config.get("scenarios"), place.at("scenarios")):
            if not isinstance(scenario, dict):
                self._refuse(at, "must be a map with config and tests")
                continue
            own = list(self._tests(scenario.get("tests") or [{}], at.at("tests")))
            for base in self._tests(scenario.get("config"), at.at("config")):
                tests += [it.over(base) for it in own]
        if not (config.get("tests") or config.get("scenarios") or config.get("redteam")):
            tests = [Test(place.at("defaultTest"))]
        return [it.over(default, is_default=True) for it in tests] if default else tests

    def _entries(self, written: Any, place: Location) -> Iterator[tuple[Location, Any]]:
        if isinstance(written, list):
            for index, item in enumerate(written):
                yield from self._entries(item, place.at(index))
        elif isinstance(written, dict) and isinstance(written.get("path"), str):
            yield from self._entries(written["path"], place)
        elif isinstance(written, str):
            try:
                yield from self._in_files(written, place)
            except CannotCarry as error:
                self.lost.append((place, written.partition("?")[0], str(error)))
        elif written is not None:
            yield place, written

    def _in_files(self, reference: str, place: Location) -> Iterator[tuple[Location, Any]]:
        path, _, worksheet = reference.partition("#") if ".xlsx#" in reference else (reference, "", "")
        for file in existing(path, self._draft.folder):
            if file in self._open:
                self._refuse(place, f"names {quoted(file)}, which leads back here")
                continue
            self._open.append(file)
            entries = list(self._in_file(file, worksheet))
            self._open.pop()
            if not entries:
                self._draft.note(place, f"{quoted(os.path.basename(file))} has nothing in it to take")
            yield from entries

    def _in_file(self, file: str, worksheet: str) -> Iterator[tuple[Location, Any]]:
        if file.lower().endswith(SHEETS):
            for at, row in sheet_rows(file, self._variables, worksheet):
                yield at, self._from_row(at, row)
        elif file.lower().endswith(JSON_LINES):
            yield from ((at, with_references(it, file)) for at, it in read_json_lines(file, ()))
        else:
            yield from self._entries(read_data(file), Location(file))

    def _tests(self, written: Any, place: Location) -> Iterator[Test]:
        for at, entry in self._entries(written, place):
            listed: list[tuple[Location, Any]] = []
            if isinstance(entry, dict):
                listed = self._assertions(entry.get("assert"), at.at("assert"))
                variables = self._vars(entry.get("vars"), at)
                entry = entry | {"assert": [it for _, it in listed], "vars": variables}
            if test := validate(_Written, entry, at, self._draft.problems):
                placed = [(where, it) for (where, _), it in zip(listed, test.assertions, strict=True)]
                if isinstance(test.vars.get("assert"), list):
                    self._refuse(at.at("vars", "assert"), "is indented too far; put it beside vars")
                yield replace(Test(at, **vars(test)), assertions=placed, others=test.others())

    def _assertions(self, written: Any, place: Location) -> list[tuple[Location, Any]]:
        count = len(self.lost)
        listed = list(self._entries(written, place))
        listed += [(at, {"type": "javascript", "value": name}) for at, name, _ in self.lost[count:]]
        del self.lost[count:]
        # A `$ref` to another file, or to nothing.
        return [
            (at, {"type": "$ref", "value": it["$ref"]} if isinstance(it, dict) and "$ref" in it else it)
            for at, it in listed
        ]

    def _vars(self, written: Any, place: Location) -> Any:
        if not isinstance(written, str | list):
            return written
        variables: Map = {}
        for reference in written if isinstance(written, list) else [written]:
            try:
                files = existing(reference, os.path.dirname(place.file)) if isinstance(reference, str) else []
            except CannotCarry:
                return written
            if not (found := list(map(read_data, files))) or not all(isinstance(it, dict) for it in found):
                return written
            variables |= {key: value for it in found for key, value in it.items()}
        return variables

    def _from_row(self, place: Location, row: dict[str, str]) -> Map:
        test: Map = {"vars": {}, "options": {}, "metadata": {}, "assert": []}
        thresholds = {}
        for column, cell in row.items():
            if not column.startswith("__"):
                test["vars"][column] = cell
                if re.match(r"(?i)_expected", column):
                    self._refuse(place, f"the column {quoted(column)} needs two underscores")
            elif not cell.strip():
                continue
            elif column.lower().startswith("__expected"):
                test["assert"].append(from_cell(cell.strip()))
            elif key := next((it[2:] for it in _KEY_COLUMNS if it.lower() == column.lower()), None):
                test[key] = cell.strip().replace(",", ".") if key == "threshold" else cell.strip()
            elif column.lower() in _OPTION_COLUMNS:
                test["options"][column[2:].lower()] = cell
            elif found := re.fullmatch(r"(?s)__metadata:(.+?)(\[\])?", column):
                items = [it.strip().replace("\\,", ",") for it in re.split(r"(?<!\\),", cell)]
                test["metadata"][found[1]] = items if found[2] else cell
            elif found := re.fullmatch(r"__config:__expected(\d{0,9}):threshold", column):
                thresholds[int(found[1] or 1) - 1] = cell.strip().replace(",", ".")
            elif column.lower() == "__metric":
                self._draft.note(None, "named metrics are left out; results are grouped by tags")
            else:
                self._refuse(place, f"the column {quoted(column)} is not one of promptfoo's")
        for index, assertion in enumerate(test["assert"]):
            assertion["threshold"] = thresholds.get(index, assertion.get("threshold"))
        return test
