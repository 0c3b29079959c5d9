"""The files that a promptfoo configuration names, and its `$ref`s."""

import glob
import os
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Location, quoted
from sparring_domain.suite.files.csv_grid import csv_rows, possible_separators, with_line_feeds
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.files.sheet import WORKBOOKS, field_name
from sparring_domain.suite.files.tree import read_whole_tree
from sparring_runtime.text import pack, unpack

FILE = "file://"
TREES = (".json", ".yaml", ".yml")
_CODE = re.compile(r"(?i)^(exec|package):|\.([cm]?[jt]s|py|rb|go|sh|bash|pl|exe|bat|cmd|ps1)(:[\w.]+)?$")
_MOST_REFERENCES = 100_000

_Grid = list[tuple[int, list[str]]]


class CannotCarry(Exception):
    """Its message says why, as a sentence of a note."""


def is_code(reference: str) -> bool:
    return bool(_CODE.search(reference))


def matching(reference: str, folder: str) -> list[str]:
    """The files of a path or a glob. Raises CannotCarry for what would have to be run or fetched."""
    name = unpack(reference).removeprefix(FILE)
    if is_code(name):
        raise CannotCarry(f"{quoted(name)} is code, which is not run")
    if "://" in name:
        raise CannotCarry(f"{name.partition('://')[0]}:// is not fetched; save it as a file")
    if os.path.isfile(path := os.path.normpath(os.path.join(folder, name))):
        return [path]
    found = (
        glob.glob(name.replace("\\", "/"), root_dir=folder or ".", recursive=True) if "\0" not in name else []
    )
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
        value = root
        for key in (it.replace("~1", "/").replace("~0", "~") for it in pointer.split("/")[1:]):
            if isinstance(value, list):
                value = dict(enumerate(value)).get(int(key)) if key.isdecimal() else None
            else:
                value = value.get(key) if isinstance(value, dict) else None
        return value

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
    spellings = {field_name(it): it for it in variables}

    def header_of(grid: _Grid) -> tuple[int, int, int]:
        """How well it fits, how wide it is, and its line, negated so that the first one wins."""
        fits = (
            (
                sum(it.strip().startswith("__") or field_name(it) in spellings for it in cells),
                sum(bool(it.strip()) for it in cells),
                -line,
            )
            for line, cells in islice((it for it in grid if any(it[1])), limits.ROWS_ABOVE_HEADER + 1)
        )
        first = next(fits, (0, 0, 0))
        best = max([first, *fits], key=lambda it: (it[0], it[2]))
        return best if best[0] else first

    if file.lower().endswith(WORKBOOKS):
        from sparring_domain.suite.files.xlsx_grid import worksheets

        grids = worksheets(file)
        named = dict(zip(map(str, range(1, len(grids) + 1)), grids.values(), strict=True)) | grids
        if worksheet and worksheet not in named:
            raise BadInput(f"{file}: there is no worksheet {quoted(worksheet)}")
        grid = (
            named[worksheet]
            if worksheet
            else max(grids.values(), key=lambda it: header_of(it)[0], default=[])
        )
        start = -header_of(grid)[2]
    else:
        text = with_line_feeds(read_text(file))
        tops = {
            it: list(islice(csv_rows(text, file, it, strict=False), limits.ROWS_ABOVE_HEADER + 1))
            for it in possible_separators(text)
        }
        separator = max(tops, key=lambda it: header_of(tops[it])[:2])
        start = -header_of(tops[separator])[2]
        spaced = any(it.startswith(" ") for it in dict(tops[separator]).get(start, ()))
        grid = list(csv_rows(text, file, separator, spaced=spaced))
    yield from _rows(file, [it for it in grid if it[0] >= start], spellings)


def _rows(file: str, grid: _Grid, spellings: dict[str, str]) -> Iterator[tuple[Location, dict[str, str]]]:
    line, header = grid[0] if grid else (1, [])
    typed = [pack(it.strip().lstrip("\ufeff")) for it in header]
    names = [
        it if it.startswith("__") or it in spellings.values() else spellings.get(field_name(it), it)
        for it in typed
    ]
    names = [new if new not in typed or new == old else old for old, new in zip(typed, names, strict=True)]
    if twice := [it for index, it in enumerate(names) if it and it in names[:index]]:
        raise BadInput(f"{file}:{line}: the column {quoted(twice[0])} is given twice")
    for line, cells in grid[1:]:
        if (
            not any(map(str.strip, cells))
            or cells == ["```"]
            or [it.strip("\ufeff") for it in cells] == header
        ):
            continue
        # A first column with no name holds row numbers.
        if stray := [n for n, it in enumerate(cells) if n and it.strip() and not "".join(names[n : n + 1])]:
            cause = f"cell {stray[0] + 1} is under no header; if a cell holds the separator, put it in quotes"
            raise BadInput(f"{file}:{line}: {cause}")
        padded = zip(names, [*cells, *[""] * len(names)], strict=False)
        yield Location(file, line=line), {name: pack(cell) for name, cell in padded if name}
