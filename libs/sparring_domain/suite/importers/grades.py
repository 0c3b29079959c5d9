"""One score from 0 to 1, out of whatever grades a record has. None is passed over without a word."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from sparring_domain.suite.bad_input import BadInput, KeyPath, Location, one_of, quoted
from sparring_domain.suite.files.scalars import as_typed
from sparring_domain.suite.problems import Problems

NO_GRADE = "none"
PASS_WORDS = ("true", "yes", "pass", "passed", "correct")
FAIL_WORDS = ("false", "no", "fail", "failed", "incorrect")
_WORDS = {
    **dict.fromkeys((*PASS_WORDS, "y", "t", "on", "success", "good"), 1.0),
    **dict.fromkeys((*FAIL_WORDS, "n", "f", "off", "failure", "wrong", "bad"), 0.0),
    # Inspect AI's: correct, partly correct and incorrect. Its "N" is no answer.
    "c": 1.0,
    "p": 0.5,
    "i": 0.0,
}
# By name, where it is in its record and its value.
Grades = dict[str, tuple[KeyPath, Any]]


def plain_number(text: str) -> str:
    """No score reaches a thousand, so a comma can only be a decimal one."""
    if percent := re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?)\s?%", text):
        return percent[1].replace(",", ".") + "e-2"
    return text.replace(",", ".") if re.fullmatch(r"[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?", text) else text


def grades_in(name: str, path: KeyPath, value: Any) -> Grades:
    """A grade may be a map or a list of several, each perhaps beside its reasons."""
    grades: Grades = {}
    if isinstance(value, dict):
        key = next((it for it in ("passed", "pass", "value", "score", "reward") if it in value), None)
        for inner in [key] if key else value:
            named = name if key else inner if name == "scores" else f"{name}.{inner}"
            grades |= grades_in(named, (*path, inner), value[inner])
    elif isinstance(value, list):
        for index, item in enumerate(value):
            label = item.get("name") if isinstance(item, dict) else None
            grades |= grades_in(label if isinstance(label, str) else f"{name}.{index}", (*path, index), item)
    elif value is not None and value != "":
        grades[name] = path, value
    return grades


class Grader:
    def __init__(
        self, file: str, chosen: str | None, problems: Problems, note: Callable[[str], None]
    ) -> None:
        self._file = file
        self._chosen = chosen
        self.has_choice = chosen is not None
        self._problems = problems
        self._note = note
        self._seen: dict[str, None] = {}

    def score(self, place: Location, grades: Grades, verdicts: Grades | None = None) -> float | None:
        """The lowest of `verdicts`, which say pass or fail, or with none of those the lowest of `grades`."""
        every = {**(verdicts or {}), **grades}
        self._seen.update(dict.fromkeys(every))
        if self._chosen is not None:
            used = {name: it for name, it in every.items() if self._is_chosen(name)}
        else:
            used = verdicts or grades
            if len(every) > 1:
                lowest_of = f"the lowest of {', '.join(used)}" if verdicts else "the lowest"
                which = one_of(list(used)) if len(used) == 1 else lowest_of
                self._note(f"of the grades {', '.join(every)}, {which} counts; --score NAME chooses one")
        numbers = [self._number(place.at(*path), value, len(every)) for path, value in used.values()]
        lowest = min((it for it in numbers if it is not None), default=None)
        # A pass needs every grade.
        return None if lowest == 1 and None in numbers else lowest

    def chosen_in(self, record: Mapping[str, Any]) -> Grades:
        """A key that is no usual one is a grade when the user names it."""
        return grades_in(self._chosen, (self._chosen,), record.get(self._chosen)) if self._chosen else {}

    def finish(self) -> None:
        if self._chosen not in (None, NO_GRADE) and not any(map(self._is_chosen, self._seen)):
            others = f"; use {one_of(list(self._seen)[:20])}" if self._seen else ""
            raise BadInput(f"{self._file}: no record has the grade {quoted(self._chosen)}{others}")

    def _is_chosen(self, name: str) -> bool:
        return name == self._chosen or name.startswith(f"{self._chosen}.")

    def _number(self, place: Location, value: Any, count: int) -> float | None:
        text = str(value).strip().lower()
        try:
            number = _WORDS[text] if text in _WORDS else float(plain_number(text))
        except ValueError:
            number = math.inf
        # Inspect AI marks what its scorer could not grade with NaN.
        if math.isnan(number):
            return None
        if not 0 <= number <= 1:
            other = "choose another with --score NAME" if count > 1 else "leave it out with --score none"
            remedy = f"use true or false, or a grade from 0 to 1, or {other}"
            self._problems.add(place, f"is {as_typed(value)}; {remedy}")
            return None
        return number
