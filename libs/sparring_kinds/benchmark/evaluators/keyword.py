"""The `keyword` evaluator."""

from collections.abc import Sequence
from typing import Any

from sparring_kinds.benchmark.answer_text import excerpt, folded
from sparring_kinds.benchmark.scoring import Attempt, Score, Unscorable
from sparring_kinds.benchmark.settings import first_of, texts


class Keyword:
    """The share of `keywords` that the reply holds, in any letter case, also inside a longer word."""

    def __init__(self, expected: Any, config: dict[str, Any]) -> None:
        self._keywords = texts(first_of(expected, "keywords"), "keywords")
        if not self._keywords:
            raise Unscorable("has no keywords")

    async def score(self, attempt: Attempt) -> Score:
        return share_found(self._keywords, attempt.reply)


def share_found(keywords: Sequence[str], text: str) -> Score:
    plain = folded(text)
    missing = [word for word in keywords if folded(word) not in plain]
    found = [word for word in keywords if word not in missing]
    reason = f"found {len(found)} of {len(keywords)} keywords"
    if missing:
        reason += f"; missing {', '.join(map(excerpt, missing))}"
    return Score(len(found) / len(keywords), reason, {"found": found, "missing": missing})
