"""The files that a promptfoo configuration names, and its `$ref`s."""

import glob
import os
import re
from collections.abc import Collection, Iterator
from itertools import zip_longest
from typing import Any

from jsonpath import JSONPointer, JSONPointerError

from sparring_domain.suite.bad_input import BadInput, Location, quoted
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.files.sheet import field_name, read_tables
from sparring_domain.suite.files.tree import read_whole_tree
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import pack, unpack

FILE = "file://"
TREES = (".json", ".yaml", ".yml")
_CODE = re.compile(r"(?i)^(exec|package):|\.([cm]?[jt]s|py|rb|go|sh|bash|pl|exe|bat|cmd|ps1)(:[\w.]+)?$")
_MOST_REFERENCES = 100_000


class CannotCarry(Exception):
    """Its message says why, as a sentence of a note."""


def matching(reference: str, folder: str) -> list[str]:
    """The files of a path or a glob. Raises CannotCarry for what would have to be run or fetched."""
    name = unpack(reference).removeprefix(FILE)
    if _CODE.search(name):
        raise CannotCarry(f"{quoted(name)} is code, which is not run")
    if "://" in name:
        raise CannotCarry(f"{name.partition('://')[0]}:// is not fetched; save it as a file")
    if os.path.isfile(path := os.path.normpath(os.path.join(folder, name))):
        return [path]
    found = [] if "\0" in name else glob.glob(name.replace("\\", "/"), root_dir=folder or ".", recursive=True)
    return sorted(filter(os.path.isfile, (os.path.normpath(os.path.join(folder, it)) for it in found)))


def existing(reference: str, folder: str) -> list[str]:
    if not (files := matching(reference, folder)):
        name = os.path.join(folder, unpack(reference).removeprefix(FILE))
        raise BadInput(f"{name}: no such file, although the configuration names it")
    return files


def read_data(file: str) -> Any:
    return with_references(read_whole_tree(file), file)


def with_references(root: Any, file: str) -> Any:
    """With numbers as numbers, and each `{$ref: "#/key"}` replaced. A schema's own are left alone."""
    budget = iter(range(_MOST_REFERENCES))

    def target(pointer: str) -> Any:
        try:
            return JSONPointer(pointer.removeprefix("#"), unicode_escape=False).resolve(root)
        except JSONPointerError:
            return None

    def resolved(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(resolved, value))
        if not isinstance(value, dict):
            return value
        pointer = value.get("$ref")
        if isinstance(pointer, str) and pointer.startswith("#/") and (found := target(pointer)) is not None:
            if next(budget, None) is None:
                raise RecursionError
            beside = {key: it for key, it in value.items() if key != "$ref"}
            return resolved(found | beside if isinstance(found, dict) else found)
        return {key: resolved(it) for key, it in value.items()}

    try:
        return json_value(resolved(root))
    except RecursionError:
        raise BadInput(f"{file}: its $ref entries refer to themselves, or expand too far") from None
    except ValueError as error:
        raise BadInput(f"{file}: the file {error}") from None


def loaded(value: Any, folder: str) -> Any:
    """A `file://` text as that file's data or text, also within lists and maps."""
    if isinstance(value, list):
        return [loaded(it, folder) for it in value]
    if isinstance(value, dict):
        return {key: loaded(it, folder) for key, it in value.items()}
    if not (isinstance(value, str) and value.startswith(FILE)):
        return value
    file, *others = existing(value, folder)
    if others:
        raise CannotCarry(f"{quoted(value)} matches several files")
    return read_data(file) if file.lower().endswith(TREES) else pack(read_text(file)).strip()


def sheet_rows(
    file: str, variables: Collection[str], worksheet: str = ""
) -> Iterator[tuple[Location, dict[str, str]]]:
    """Each row by its columns' names. `variables` help to find the header, and give their spelling to it."""
    spellings, problems = {field_name(it): it for it in variables}, Problems()

    def count_known(cells: list[str]) -> int:
        return sum(it.strip().startswith("__") or field_name(it) in spellings for it in cells)

    tables = read_tables(file, count_known)
    named = {str(number): it for number, it in enumerate(tables.values(), 1)} | tables
    if worksheet and worksheet not in named:
        raise BadInput(f"{file}: there is no worksheet {quoted(worksheet)}")
    if not tables:
        return
    table = named[worksheet] if worksheet else max(tables.values(), key=lambda it: it.recognised)
    typed = [pack(it.strip().lstrip("\ufeff")) for it in table.header]

    def spelled(column: str) -> str:
        variable = spellings.get(field_name(column), column)
        return column if column.startswith("__") or variable in typed or column in variables else variable

    names = list(map(spelled, typed))
    if twice := [it for index, it in enumerate(names) if it and it in names[:index]]:
        raise BadInput(f"{table.place.prefix()}: the column {quoted(twice[0])} is given twice")
    for place, cells in table.rows(names, problems):
        yield place, {name: pack(cell) for name, cell in zip_longest(names, cells, fillvalue="") if name}
    problems.raise_any()
