"""Reads the values of `expected` and of an evaluator's `config`, where null is the same as left out."""

from collections.abc import Mapping
from typing import Any, TypeGuard

from sparring_kinds.benchmark.scoring import BadTest, EvaluatorFailed
from sparring_runtime.text import json_text

_LARGEST = 1e300


def is_number(value: Any) -> TypeGuard[int | float]:
    return type(value) in (int, float) and abs(value) < _LARGEST


def first_of(expected: Any, *keys: str) -> Any:
    """The value under the first of `keys` that a map has. Anything but a map stands for itself."""
    if not isinstance(expected, dict):
        return expected
    return next((expected[key] for key in keys if expected.get(key) is not None), None)


def as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else json_text(value)


def texts(value: Any, name: str) -> list[str]:
    """A list of words under `expected`. One word stands for a list of it."""
    items = [] if value is None else value if isinstance(value, list) else [value]
    if not all(is_number(item) or (isinstance(item, str) and item.strip()) for item in items):
        raise BadTest("expected", f"has {name} that are not all text; use a list of words, none empty")
    return [as_text(item) for item in items]


def amount(owner: str, values: Mapping[str, Any], name: str) -> float | None:
    """A number that is not negative. `owner` is "expected" or "evaluator"."""
    if (value := values.get(name)) is None:
        return None
    if not is_number(value) or value < 0:
        place = name if owner == "expected" else f"config.{name}"
        raise BadTest(owner, f"has {json_text(value)[:40]} as {place}; use a number, 0 or more")
    return value


def share_of(score: float, max_score: float | None) -> float:
    """With no `max_score`, a score above 1 is in percent. One outside the scale is never cut to fit."""
    most = max_score or (100 if score > 1 else 1)
    if not 0 <= score <= most:
        raise EvaluatorFailed(f"the score is {score:g}, which is outside 0 to {most:g}")
    return score / most
