"""Turns a sheet's row, in which everything is text, or a JSON line into a written case."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, get_origin

from sparring.v1 import suite_pb2
from sparring_domain.suite.bad_input import BadInput, Location, quoted
from sparring_domain.suite.canonical import WrittenField, written_fields
from sparring_domain.suite.case_columns import KEYS, PERSONA_PARTS, QUESTION_NAMES, ColumnReader
from sparring_domain.suite.files.json_tree import parse_cell
from sparring_domain.suite.files.sheet import Columns, Row, field_name, read_rows
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.text import pack

_OWN_KEYS = frozenset(KEYS) - PERSONA_PARTS.keys()
_ADVICE = "; a suite can map others, as in columns: {Frage: question, Antwort: answer}"

_STARTS_AS_JSON = re.compile(r"""\s*(?:\{|\[\s*["'“{\[\]])""")


def cases_in_sheet(file: str, reader: ColumnReader, problems: Problems) -> Iterator[tuple[Location, Any]]:
    columns = Columns(
        reader.names,
        ("name", "question"),
        others_allowed=True,
        keys_for=reader.keys_for,
        one_needed=reader.row_names,
        advice=_ADVICE,
        check_header=partial(_refuse_promptfoos, file),
    )
    for row in read_rows(file, columns, problems):
        keys = reader.latest_keys
        if "name" not in keys.values() and row.cells.keys().isdisjoint(("initial_message", "first_message")):
            problems.add(row.place, "this row has no question")
        elif (case := _case_from_row(row, problems)) is not None:
            yield row.place, _graded(case, keys)


def _refuse_promptfoos(file: str, header: list[str]) -> None:
    """Or a cell such as `contains: Paris` would be taken for the answer."""
    if any(it.strip().lower().startswith("__expected") for it in header):
        remedy = "make a suite with `sparring init --from` on its configuration"
        raise BadInput(f"{file}: this is a sheet of promptfoo's tests, by its column __expected; {remedy}")


def case_from_line(line: Any, place: Location, reader: ColumnReader, problems: Problems) -> Any:
    """None when it could not be read. Its keys are read as a header is."""
    if not isinstance(line, dict) or ("name" in line and not reader.maps_any and line.keys() <= _OWN_KEYS):
        return line
    header = tuple(key if key in _OWN_KEYS else field_name(key) for key in line)
    if twice := [key for index, key in enumerate(line) if header[index] in header[:index]]:
        problems.add(place.at(twice[0]), "is given twice, in two spellings")
        return None
    keys = reader.keys_for(header, place)
    case = {keys[name]: value for name, value in zip(header, line.values(), strict=True) if name in keys}
    return _with_persona(_graded(case, keys), place, problems)


def asks_a_question(entry: Any) -> bool:
    """Whether an entry of a YAML or JSON list is written as a sheet's row is."""
    if not isinstance(entry, dict) or "initial_message" in entry:
        return False
    return any(key not in _OWN_KEYS and field_name(key) in QUESTION_NAMES for key in entry)


def _graded(case: dict[str, Any], keys: dict[str, str]) -> dict[str, Any]:
    """An answer is there to be met, unless the file has the columns of a case, `name` among them."""
    is_as_a_case = {"name", "expected_answer"} <= keys.keys() and QUESTION_NAMES.isdisjoint(keys)
    if isinstance(answer := case.get("expected_answer"), bool):
        case["expected_answer"] = str(answer).lower()
    return case if is_as_a_case or answer is None else {"grade_answer": True} | case


def _case_from_row(row: Row, problems: Problems) -> dict[str, Any] | None:
    """None when a cell could not be read."""
    case: dict[str, Any] = {}
    for column, cell in row.cells.items():
        try:
            case[column] = _READERS.get(column, pack)(cell)
        except ValueError as error:
            problems.add(row.place.at(column), str(error))
    return _with_persona(case, row.place, problems) if len(case) == len(row.cells) else None


def _with_persona(case: dict[str, Any], place: Location, problems: Problems) -> dict[str, Any] | None:
    if parts := {part: case.pop(column) for column, part in PERSONA_PARTS.items() if column in case}:
        if "persona" in case:
            problems.add(place.at("persona"), "is also given in parts, in other columns; keep one form")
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
_READERS["vars"] = _json_or_text
_READERS["attachments"] = lines_in_cell
