"""Turns a sheet's row, in which everything is text, into a written case."""

import re
from typing import Any

from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.files.json_tree import parse_cell
from sparring_domain.suite.files.sheet import Columns, Row
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case, Persona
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


_READERS = {
    "name": _trimmed,
    "id": _trimmed,
    "difficulty": _word,
    "status": _word,
    "first_turn": _word,
    "tags": _tags,
    "scripted_messages": lines_in_cell,
    "expected_outcomes": lines_in_cell,
    "context": _passages,
    "persona": _json_or_text,
    "user_context": _json_or_text,
    "expected_tool_calls": _json_list,
    "checks": _json_list,
    "metadata": parse_cell,
    "max_turns": _whole_number,
    "repetitions": _whole_number,
    "weight": _number,
}
