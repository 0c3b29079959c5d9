"""The `two_pass` evaluator."""

import re
from dataclasses import replace
from typing import Any

from sparring_kinds.benchmark import extraction
from sparring_kinds.benchmark.answer_text import bare, excerpt, is_within, numbers_in
from sparring_kinds.benchmark.evaluators.keyword import share_found
from sparring_kinds.benchmark.scoring import Attempt, BadTest, EvaluatorFailed, Score, Unscorable
from sparring_kinds.benchmark.settings import amount, as_text, first_of, is_number, texts

TOLERANCE = 0.01
# With the names that Evonic's manual also uses.
_TYPES = {"numeric": "numeric", "exact_match": "exact_match", "string": "exact_match"}
_TYPES |= {"text": "text", "contains": "text"}
_FORMS = {"numeric": extraction.NUMBER, "exact_match": extraction.WORDS, "text": extraction.STATEMENT}
_NOT_IN_REPLY = "The judge extracted a number that the reply does not hold in digits; try a stronger judge."


class TwoPass:
    """The judge extracts the bare answer, and code compares it with `answer` or `keywords`."""

    def __init__(self, expected: Any, config: dict[str, Any]) -> None:
        tolerance = amount("evaluator", config, "tolerance")
        fields = expected if isinstance(expected, dict) else {}
        own_tolerance = amount("expected", fields, "tolerance")
        self._tolerance = next(it for it in (own_tolerance, tolerance, TOLERANCE) if it is not None)
        answer = first_of(expected, "answer", "value", "expected")
        self._keywords = texts(fields.get("keywords"), "keywords")
        self._answer = ", ".join(map(as_text, answer)) if isinstance(answer, list) else as_text(answer)
        has_answer = answer is not None and bool(self._answer.strip())
        if not has_answer and not self._keywords:
            raise Unscorable("has no answer and no keywords")
        by_shape = "numeric" if is_number(answer) else "text" if self._keywords else "exact_match"
        self._type = _TYPES.get(str(fields.get("type")), by_shape) if has_answer else "text"
        numbers = [answer] if is_number(answer) else numbers_in(self._answer)
        if self._type == "numeric" and len(numbers) != 1:
            raise BadTest("expected", f"is numeric, but its answer {excerpt(self._answer)} is not one number")
        self._number = numbers[0] if numbers else 0

    async def score(self, attempt: Attempt) -> Score:
        extracted = await extraction.extract(attempt, _FORMS[self._type])
        if extracted is None:
            # "None" may be the very answer.
            is_right = bare(self._answer) == "none" and _holds(attempt.reply, "none")
            score = (
                answered("none", self._answer, True) if is_right else Score(0, "the reply gives no answer")
            )
        elif self._type == "numeric":
            score = self._as_number(extracted, attempt.reply)
        elif self._type == "exact_match":
            score = answered(extracted, self._answer, _items(extracted) == _items(self._answer))
        elif self._keywords:
            score = share_found(self._keywords, extracted)
        else:
            score = answered(extracted, self._answer, _holds(extracted, self._answer))
        return replace(score, details={"type": self._type, "extracted_answer": extracted} | score.details)

    def _as_number(self, extracted: str, reply: str) -> Score:
        numbers, in_reply = numbers_in(extracted), numbers_in(reply)
        if not numbers and not in_reply:
            return Score(0, "the reply gives no number")
        if len(numbers) != 1:
            raise EvaluatorFailed(
                f"the judge, asked for the one number that the reply gives, said {excerpt(extracted)}"
            )
        score = answered(extracted, self._answer, is_within(numbers[0], self._number, self._tolerance))
        is_invented = bool(in_reply) and not any(is_within(it, numbers[0], TOLERANCE) for it in in_reply)
        return replace(score, details={"tolerance": self._tolerance}, warning=_NOT_IN_REPLY * is_invented)


def answered(given: str, wanted: str, is_right: bool) -> Score:
    ending = "as expected" if is_right else f"where {excerpt(wanted)} was expected"
    return Score(float(is_right), f"answered {excerpt(given)}, {ending}")


def _holds(text: str, words: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(bare(words))}(?!\w)", bare(text)))


def _items(text: str) -> list[str]:
    """So that the spacing of a list does not count."""
    return [item.strip() for item in bare(text).split(",")]
