"""Turns a sheet's row, in which everything is text, into a written case."""

import re
from collections.abc import Callable
from typing import Any, Literal, get_origin

from sparring.v1 import suite_pb2
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.canonical import WrittenField, written_fields
from sparring_domain.suite.files.json_tree import parse_cell
from sparring_domain.suite.files.sheet import Columns, Row
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case, Persona
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import pack

_PERSONA_PARTS = {f"persona_{part}": part for part in Persona.model_fields}
CASE_COLUMNS = Columns(known=(*Case.model_fields, *_PERSONA_PARTS, *sorted(Case.ignored)), required=("name",))

_STARTS_AS_JSON = re.compile(r"""\s*(?:\{|\[\s*["'“{\[\]])""")


def case_from_row(row: Row, problems: Problems) -> dict[str, Any] | None:
    """None when a cell could not be read."""
    case: dict[str, Any] = {}
    for column, cell in row.cells.items():
        try:
            case[column] = _READERS.get(column, pack)(cell)
        except ValueError as error:
            problems.add(row.place.at(column), str(error))
    if len(case) != len(row.cells):
        return None
    if parts := {part: case.pop(column) for column, part in _PERSONA_PARTS.items() if column in case}:
        if "persona" in case:
            problems.add(row.place.at("persona"), "is also given in parts, in other columns; keep one form")
            return None
        case["persona"] = parts
    return case


def _number(cell: str) -> str:
    text = pack(cell.strip())
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        whole, fraction = text.split(",")
        raise ValueError(
            f"is {quoted(text)}, which is ambiguous; write {whole}{fraction} or {whole}.{fraction}"
        )
    return text.replace(",", ".") if re.fullmatch(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?", text) else text


def _whole_number(cell: str) -> str:
    if found := re.fullmatch(r"([1-9][0-9]{0,2})[.,](000)", cell.strip()):
        raise ValueError(f"is {quoted(found[0])}, which is ambiguous; write {found[1]} or {found[1]}000")
    return _number(cell)


def _word(cell: str) -> str:
    return pack(cell.strip().lower())


def _trimmed(cell: str) -> str:
    return pack(cell.strip())


def _json_or_text(cell: str) -> Any:
    return parse_cell(cell) if _STARTS_AS_JSON.match(cell) else pack(cell)


def _json_or_split(cell: str, separators: str) -> Any:
    if _STARTS_AS_JSON.match(cell):
        return parse_cell(cell)
    return [pack(item.strip()) for item in re.split(separators, cell) if item.strip()]


def lines_in_cell(cell: str) -> Any:
    """Sentences hold commas and semicolons, so only a line break parts them."""
    return _json_or_split(cell, "\n")


def _passages(cell: str) -> Any:
    """A passage may run over several lines, so an empty line parts them."""
    return _json_or_split(cell, r"\n\s*\n")


def _tags(cell: str) -> Any:
    return parse_cell(cell) if cell.lstrip().startswith("[") else _json_or_split(cell, "[,;|\n]")


def _json_list(cell: str) -> Any:
    value = parse_cell(cell)
    return [value] if isinstance(value, dict) else value


# By the names that `(written).cell` takes.
_NAMED_READERS = {
    "name": _trimmed,
    "tags": _tags,
    "lines": lines_in_cell,
    "passages": _passages,
    "json": parse_cell,
}


def _reader_of(written: WrittenField) -> Callable[[str], Any]:
    field = written.descriptor
    if written.form.cell:
        return _NAMED_READERS[written.form.cell]
    if is_repeated(field):
        return _json_list if field.message_type else lines_in_cell
    if field.message_type or field.name.endswith("_json"):
        return _json_or_text
    if field.type == field.TYPE_STRING:
        return _word if get_origin(Case.model_fields[written.key].annotation) is Literal else pack
    return {field.TYPE_BOOL: _word, field.TYPE_DOUBLE: _number}.get(field.type, _whole_number)


_READERS = {field.key: _reader_of(field) for field in written_fields(suite_pb2.Case.DESCRIPTOR)}
_READERS["attachments"] = lines_in_cell
