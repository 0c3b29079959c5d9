"""An evaluator that has both a prompt and a pattern."""

import re
from typing import Any

from sparring_kinds.benchmark import patterns
from sparring_kinds.benchmark.answer_text import excerpt, folded, numbers_in
from sparring_kinds.benchmark.evaluators.custom import Custom
from sparring_kinds.benchmark.evaluators.regex import evaluators_pattern
from sparring_kinds.benchmark.scoring import Attempt, EvaluatorFailed, Score

_WORD_BEFORE, _WORD_AFTER = re.compile(r"\w+\W*\Z"), re.compile(r"\W*+\w++")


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
