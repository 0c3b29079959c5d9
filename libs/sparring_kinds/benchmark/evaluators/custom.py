"""An evaluator that has a prompt and no pattern."""

import re
from typing import Any

from sparring_kinds.benchmark.answer_text import excerpt, json_object
from sparring_kinds.benchmark.scoring import Attempt, EvaluatorFailed, Message, Score
from sparring_kinds.benchmark.settings import as_text, max_score_of, share_of
from sparring_kinds.prompts import answer_format, filled, read_prompt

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
        self._max_score = max_score_of(config)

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
