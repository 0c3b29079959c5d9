"""Compares a tool call's arguments with literal ones."""

from itertools import zip_longest
from typing import Any, NamedTuple

from sparring_runtime.text.normal_form import comparable

ABSENT = object()


class Difference(NamedTuple):
    # Such as `.flights[1].date`. Empty for the arguments as a whole.
    path: str
    expected: Any
    actual: Any


def are_equal(left: Any, right: Any) -> bool:
    """As JSON values, with accents composed."""
    return _difference("", left, right) is None


def first_difference(expected: Any, actual: Any) -> Difference | None:
    """The innermost place at which an expected key is missing or differs. `None` expects nothing.

    Only the top level may have further keys: a nested value must be equal as a whole.
    """
    if expected is None or expected == {}:
        return None
    if isinstance(expected, dict) and isinstance(actual, dict):
        actual = {key: actual[key] for key in expected if key in actual}
    return _difference("", expected, actual)


def _difference(path: str, left: Any, right: Any) -> Difference | None:
    if isinstance(left, dict) and isinstance(right, dict):
        parts = [(f"{path}.{key}", left.get(key, ABSENT), right.get(key, ABSENT)) for key in left | right]
    elif isinstance(left, list) and isinstance(right, list):
        parts = [(f"{path}[{n}]", *pair) for n, pair in enumerate(zip_longest(left, right, fillvalue=ABSENT))]
    elif isinstance(left, str) and isinstance(right, str):
        return None if comparable(left) == comparable(right) else Difference(path, left, right)
    else:
        # JSON's equality: 1 equals 1.0, but unlike in Python, true does not equal 1.
        is_equal = left is right if isinstance(left, bool) or isinstance(right, bool) else left == right
        return None if is_equal else Difference(path, left, right)
    for part in parts:
        if found := _difference(*part):
            return found
    return None
