"""Which of a case's keys each column of a sheet, or each key of a JSON line, stands for."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from sparring_domain.suite.bad_input import Location, quoted, suggestion
from sparring_domain.suite.files.sheet import field_name
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case, Persona

PERSONA_PARTS = {f"persona_{part}": part for part in Persona.model_fields}
KEYS = (*Case.model_fields, "vars", *PERSONA_PARTS, *sorted(Case.ignored))

# For each key, groups of names from the surest down. Beside `ground_truth`, `answer` is what some model said.
_USUAL_NAMES = {
    "name": ["case_name test_name", "test_case case"],
    "id": ["case_id test_id"],
    "initial_message": [
        "question questions user_input user_message user_query",
        "input query",
        "prompt message utterance q",
    ],
    "expected_answer": [
        "expected_output expected_response expected_result ground_truth reference_answer correct_answer "
        "gold_answer golden_answer ideal_answer",
        "expected ideal target gold",
        "answer answers",
        # Beside `answer`, it is often a source. Ragas has it beside `response`.
        "reference",
        "output response a",
    ],
    "context": ["reference_contexts", "contexts"],
}
_USUAL = {
    name: (key, rank)
    for key, groups in _USUAL_NAMES.items()
    for rank, group in enumerate(groups, 1)
    for name in group.split()
}
NAMES = frozenset({*KEYS, *_USUAL})
QUESTION_NAMES = frozenset(name for name, (key, _) in _USUAL.items() if key == "initial_message")
_ROW_NAMES = QUESTION_NAMES | {"initial_message", "first_message", "name"}
_ROW_NAMES |= {name for name, (key, _) in _USUAL.items() if key == "name"}
_NEAR = 0.8

# A column and what it stands for, which is nothing for one that is to be ignored.
ColumnMap = Sequence[tuple[str, str]]


def checked_columns(written: Any, place: Location, problems: Problems) -> ColumnMap:
    """A suite's `columns`. A pair may be written either way round, so both readings are kept."""
    if not isinstance(written, dict):
        problems.add(
            place, "must be a map of each column to the key that it stands for, such as {Frage: question}"
        )
        return ()
    pairs = []
    for key, value in written.items():
        if not isinstance(value, str | None):
            problems.add(place.at(key), "must be a case's key, or null to ignore the column")
            continue
        left, right = field_name(key), field_name(value or "")
        readings = [(left, right)] if not right or right in NAMES else []
        readings += [(right, left)] if right and left in NAMES else []
        if not readings:
            problems.add(
                place.at(key), f"is {quoted(value)}, which is no case's key{suggestion(right, NAMES)}"
            )
        pairs += readings
    return pairs


class ColumnReader:
    """Reads the headers of one file, and gathers the columns that it ignores."""

    def __init__(self, mapped: ColumnMap, problems: Problems) -> None:
        self.ignored: dict[str, None] = {}
        # A header is recognised by these.
        self.names = NAMES | {column for column, _ in mapped}
        self.maps_any = bool(mapped)
        # With one of these, a row can be named.
        self.row_names = _ROW_NAMES | {column for column, meant in mapped if meant in _ROW_NAMES}
        # What `keys_for` last gave: of a workbook, for the worksheet that is being read.
        self.latest_keys: dict[str, str] = {}
        self._mapped = mapped
        self._problems = problems
        self._read: dict[tuple[str, ...], dict[str, str]] = {}

    def keys_for(self, header: tuple[str, ...], place: Location) -> dict[str, str]:
        """The key of each column that is used. Faults are reported once for each header."""
        if header not in self._read:
            self._read[header] = keys = dict(self._keys(header, place))
            for column in (it for it in header if it and it not in keys and not it.startswith("x_")):
                if column not in self.names and (remedy := _remedy(column, set(keys.values()))):
                    self._problems.add(place, f"the column {quoted(column)} is not known{remedy}")
                else:
                    self.ignored[column] = None
        self.latest_keys = self._read[header]
        return self.latest_keys

    def _keys(self, header: tuple[str, ...], place: Location) -> Iterator[tuple[str, str]]:
        mapped: dict[str, str] = {}
        for column, meant in self._mapped:
            if column in header and mapped.get(meant) != column:
                mapped.setdefault(column, meant)
        claims: dict[str, list[tuple[int, str]]] = {}
        for column in dict.fromkeys(header):
            name = mapped.get(column, column)
            if name in NAMES:
                key, rank = _USUAL.get(name, (name, 0))
                claims.setdefault(key, []).append((-1 if column in mapped else rank, column))
        for key, columns in claims.items():
            (rank, column), *others = sorted(columns)
            if others and others[0][0] == rank:
                both = f"the columns {quoted(column)} and {quoted(others[0][1])} could both be {key}"
                self._problems.add(
                    place, f"{both}; choose one under columns, or start the other's name with x-"
                )
            yield column, key


def _remedy(column: str, given: set[str]) -> str:
    """For a column that looks meant for us. To ignore it would drop an expectation, or the question."""
    own = [key for key in KEYS if key not in Case.ignored]
    wanted = own + [name for name, (key, _) in _USUAL.items() if key not in given and len(name) > 1]
    swapped = [name for name in wanted if sorted(name) == sorted(column)]
    if near := swapped or get_close_matches(column, wanted, 1, _NEAR):
        return f"; did you mean {quoted(near[0])}? If not, start its name with x-"
    if column.startswith(("expected", "assert")):
        return "; map it under columns, or start its name with x- to ignore it"
    return ""
