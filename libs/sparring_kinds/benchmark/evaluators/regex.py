"""An evaluator that has a pattern and no prompt."""

import re
from dataclasses import replace
from typing import Any

from sparring_kinds.benchmark import patterns
from sparring_kinds.benchmark.answer_text import excerpt, folded, is_within, numbers_in
from sparring_kinds.benchmark.evaluators.two_pass import TOLERANCE, answered
from sparring_kinds.benchmark.scoring import Attempt, BadTest, EvaluatorFailed, Score, Unscorable
from sparring_kinds.benchmark.settings import amount, as_text, first_of, is_number, share_of

_COMPARISONS = ("exact", "exact_number")


class Regex:
    """A match is 1. A group is compared with `expected` or, with nothing to compare, is itself the score."""

    def __init__(self, pattern: str, expected: Any, config: dict[str, Any]) -> None:
        self._pattern = evaluators_pattern(pattern)
        tolerance, comparison = amount("evaluator", config, "tolerance"), config.get("comparison")
        self._tolerance = TOLERANCE if tolerance is None else tolerance
        if comparison is not None and comparison not in _COMPARISONS:
            cause = f'has {excerpt(as_text(comparison))} as config.comparison; use "exact" or "exact_number"'
            raise BadTest("evaluator", cause)
        wanted = first_of(expected, "expected", "answer", "value", "pattern")
        self._wanted = "" if wanted is None else as_text(wanted)
        self._number: float | None = None
        self._only_matches = not self._pattern.groups
        if config.get("use_expected_as_pattern"):
            if not self._wanted:
                raise Unscorable("has no pattern, which config.use_expected_as_pattern needs")
            self._pattern, self._only_matches = _expected_pattern(wanted), True
        elif self._only_matches:
            return
        elif comparison and not self._wanted:
            raise Unscorable("has nothing for config.comparison to compare with")
        elif comparison == "exact_number" or (not comparison and is_number(wanted)):
            numbers = [wanted] if is_number(wanted) else numbers_in(self._wanted)
            if len(numbers) != 1:
                raise BadTest("expected", f"is {excerpt(self._wanted)}, but exact_number needs one number")
            self._number = numbers[0]

    async def score(self, attempt: Attempt) -> Score:
        details: dict[str, Any] = {"pattern": self._pattern.pattern}
        match = await patterns.search(self._pattern, attempt.reply)
        if match is None:
            return Score(0, f"nothing matches {excerpt(self._pattern.pattern)}", details | {"matched": None})
        details["matched"] = match[0][:1000]
        if self._only_matches:
            return Score(1, f"matched {excerpt(match[0])}", details)
        value = (patterns.captured(match) or "").strip()
        details["extracted_value"] = value[:1000]
        if not self._wanted:
            if len(numbers := numbers_in(value)) != 1:
                raise EvaluatorFailed(
                    f"the pattern's group, {excerpt(value)}, is no score, and nothing is expected"
                )
            return Score(share_of(numbers[0], None), f"the reply's score is {value}", details)
        if self._number is None:
            is_right = folded(value) == folded(self._wanted)
        else:
            numbers = numbers_in(value)
            is_right = len(numbers) == 1 and is_within(numbers[0], self._number, self._tolerance)
        return replace(answered(value, self._wanted, is_right), details=details)


def evaluators_pattern(pattern: str) -> patterns.Pattern:
    try:
        return patterns.compiled(pattern)
    except ValueError as error:
        raise BadTest("evaluator", f"has an extraction_regex that {error}") from None


def _expected_pattern(wanted: Any) -> patterns.Pattern:
    if isinstance(wanted, list | dict):
        raise BadTest("expected", "is not a pattern; use text")
    try:
        # A number stands for itself, and 7 is not found in 17.
        number = rf"(?<![\d.]){re.escape(as_text(wanted))}(?:\.0+)?(?!\.?\d)"
        return patterns.compiled(number if is_number(wanted) else as_text(wanted))
    except ValueError as error:
        raise BadTest("expected", str(error)) from None
