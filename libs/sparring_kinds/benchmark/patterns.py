"""A benchmark's regular expressions. They are Python's, look-around included, so each has a time limit."""

import asyncio
import re
from functools import lru_cache

import regex

from sparring_kinds.benchmark.answer_text import excerpt
from sparring_kinds.benchmark.scoring import EvaluatorFailed
from sparring_runtime.text.normal_form import comparable

SECONDS = 2.0
# Nearly every search ends within this, and so is spared a thread.
_SECONDS_IN_PLACE = 0.005
_LONGEST = 10_000
_MOST_REPEATS = 100_000
_PIECE = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*+\]|\{(\d{1,12})[\d,]*+\}|.", re.DOTALL)

Pattern = regex.Pattern[str]


@lru_cache(maxsize=4096)
def compiled(pattern: str) -> Pattern:
    """It ignores case, and its dot matches newlines. Raises ValueError, to follow a key's name."""
    if len(pattern) > _LONGEST:
        raise ValueError(f"is longer than the limit of {_LONGEST:,} characters for a pattern")
    if "{" in pattern and _written_out(pattern) > _MOST_REPEATS:
        raise ValueError(f"is a pattern that repeats more than the limit of {_MOST_REPEATS:,} times")
    try:
        return regex.compile(comparable(pattern), regex.IGNORECASE | regex.DOTALL)
    except (regex.error, ValueError, KeyError, OverflowError, RecursionError) as error:
        raise ValueError(f"is not a valid regular expression: {error}, in {excerpt(pattern)}") from None


async def search(pattern: Pattern, text: str) -> regex.Match[str] | None:
    """Raises EvaluatorFailed when the time is up."""
    text = comparable(text)
    try:
        return pattern.search(text, timeout=_SECONDS_IN_PLACE)
    except TimeoutError:
        pass
    try:
        return await asyncio.to_thread(pattern.search, text, concurrent=True, timeout=SECONDS)
    except (TimeoutError, MemoryError):
        raise EvaluatorFailed(
            f"the pattern {excerpt(pattern.pattern)} took longer than {SECONDS:g} s"
        ) from None


def captured(match: regex.Match[str]) -> str | None:
    """The first group that took part in the match."""
    return next((group for group in match.groups() if group is not None), None)


def _written_out(pattern: str) -> int:
    """Its length with every `{n}` spelt out, which is what compiling does, with no time limit."""
    sizes, last = [0], 0
    for piece in _PIECE.finditer(pattern):
        if piece[1]:
            sizes[-1] += last * max(int(piece[1]) - 1, 0)
            last *= max(int(piece[1]), 1)
        elif piece[0] == "(":
            sizes.append(0)
        else:
            last = sizes.pop() if piece[0] == ")" and len(sizes) > 1 else 1
            sizes[-1] += last
    return sum(sizes)
