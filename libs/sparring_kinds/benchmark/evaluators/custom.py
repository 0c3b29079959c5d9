"""The evaluators that have a prompt for the judge, with or without a pattern."""

import re
from typing import Any

from sparring_domain.judging.reply_json import answer_format
from sparring_kinds.benchmark import patterns
from sparring_kinds.benchmark.answer_text import excerpt, folded, json_object, numbers_in
from sparring_kinds.benchmark.evaluators.regex import evaluators_pattern
from sparring_kinds.benchmark.scoring import Attempt, BadTest, EvaluatorFailed, Message, Score
from sparring_kinds.benchmark.settings import amount, as_text, share_of
from sparring_kinds.prompts import filled, read_prompt

_WORD_BEFORE, _WORD_AFTER = re.compile(r"\w+\W*\Z"), re.compile(r"\W*+\w++")
_FORMAT = answer_format("grade", {"reasoning": {"type": "string"}, "score": {"type": "number"}})
_GRADE = r"(-?\d++(?:\.\d++)?+)(?: ?(?:/|out of) ?(\d++))?+"
_ALONE = re.compile(rf"[\s*`]*+{_GRADE}[\s*`.]*+")
# A key of JSON, however it is wrapped, or a line of its own.
_LABELLED = re.compile(
    rf"(?:[{{,]\s*+[\"']score[\"']|^[ *#]*+(?:final )?score\**+) *+[:=][\s*\"']*+{_GRADE}"
    r"[\"'*. ]*+(?:,\s|}|,[\"']|$)",
    re.IGNORECASE | re.MULTILINE,
)
_SMALL_SCALE = 5


class Custom:
    """The judge answers `eval_prompt` with a score out of `config.max_score`."""

    def __init__(self, template: str, expected: Any, config: dict[str, Any]) -> None:
        self._template, self._expected = template, expected
        self._max_score = amount("evaluator", config, "max_score")
        if self._max_score == 0:
            raise BadTest("evaluator", "has 0 as config.max_score; use the highest score that can be given")

    async def score(self, attempt: Attempt) -> Score:
        scale = f" from 0 to {self._max_score:g}" if self._max_score else ""
        system = {"role": "system", "content": filled(read_prompt("benchmark", "grade"), scale=scale)}
        said = await attempt.ask([system, self._question(attempt)], _FORMAT)
        given, out_of, reasoning = _read(said)
        if out_of and self._max_score and out_of != self._max_score:
            raise EvaluatorFailed(
                f"the judge scored out of {out_of:g}, but config.max_score is {self._max_score:g}"
            )
        most = self._max_score or out_of or (_SMALL_SCALE if 1 < given <= _SMALL_SCALE else None)
        return self._grade(given, most, reasoning)

    def _question(self, attempt: Attempt) -> Message:
        wanted = "" if self._expected is None else as_text(self._expected)
        values = {"response": attempt.reply, "level": str(attempt.level), "prompt": attempt.prompt}
        return {"role": "user", "content": filled(self._template, expected=wanted, **values)}

    def _grade(self, given: float, most: float | None, reasoning: str) -> Score:
        details = {"raw_score": given, "max_score": most, "reasoning": reasoning}
        reason = f"the judge gave {given:g}" + (f" of {most:g}" if most else "")
        return Score(share_of(given, most), f"{reason}: {reasoning}" if reasoning else reason, details)


def _read(said: str) -> tuple[float, float | None, str]:
    """The score, what it is out of if that is said, and the reasoning."""
    fields = json_object(said[said.find("{") : said.rfind("}") + 1]) or {}
    if "score" in fields:
        found = _ALONE.fullmatch(as_text(fields["score"]))
        grades = {found.groups()} if found else set()
    elif alone := _ALONE.fullmatch(said):
        grades = {alone.groups()}
    else:
        is_cut_off = said.count("{") > said.count("}")
        grades = set() if is_cut_off else {found.groups() for found in _LABELLED.finditer(said)}
    if len(grades) != 1:
        raise EvaluatorFailed(
            f"the judge gave {'several scores' if grades else 'no score'}: {excerpt(said, 200)}"
        )
    [(given, out_of)] = grades
    reasoning = fields.get("reasoning") or fields.get("reason") or ("" if fields else said)
    return float(given), float(out_of) if out_of else None, as_text(reasoning)


class Hybrid(Custom):
    """The judge answers `eval_prompt` in its own words, and `extraction_regex` reads the score from them."""

    def __init__(self, template: str, pattern: str, expected: Any, config: dict[str, Any]) -> None:
        self._pattern = evaluators_pattern(pattern)
        super().__init__(template, expected, config)

    async def score(self, attempt: Attempt) -> Score:
        said = await attempt.ask([self._question(attempt)], None)
        match = await patterns.search(self._pattern, said)
        numbers = numbers_in(patterns.captured(match) or match[0]) if match else []
        if len(numbers) != 1:
            pattern = excerpt(self._pattern.pattern)
            raise EvaluatorFailed(f"{pattern} finds no score in what the judge said: {excerpt(said, 200)}")
        if match and _is_quoted(match.string, *match.span(), attempt.reply):
            raise EvaluatorFailed(f"the judge's score may be quoted from the reply: {excerpt(said, 200)}")
        return self._grade(numbers[0], self._max_score, said)


def _is_quoted(said: str, start: int, end: int, reply: str) -> bool:
    """Whether the score stands in the graded reply too, with its label or with the words beside it."""
    if not said[:start].strip() and not said[end:].strip():
        return False
    before, after = _WORD_BEFORE.search(said[max(0, start - 40) : start]), _WORD_AFTER.match(said, end)
    found = said[start:end]
    spans = (found, before[0] + found if before else "", found + after[0] if after else "")
    plain = folded(reply)
    return any(folded(it) in plain for it in spans if any(map(str.isalpha, it)))
