"""Unquoted scalars such as `1.10`, kept as typed until the field's type is known."""

import math
import re
from collections.abc import Callable
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import KeyPath, quoted

JSON_LITERAL = re.compile(r"true|false|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
TOO_DEEP = f"nested deeper than the limit of {limits.NESTING} levels"
TOO_MANY = f"over the limit of {limits.VALUES:,} values in one item"

# Gets each item of a long list as it is read, with its path.
TakeItem = Callable[[KeyPath, Any], None]


class UnquotedScalar(str):
    """A number, `true` or `false` that was written without quotes."""

    __slots__ = ()


def as_typed(value: Any) -> str:
    """For a message: in quotes, unless it was written without."""
    return value[:40] if isinstance(value, UnquotedScalar) else quoted(value)


def json_value(value: Any) -> Any:
    """With each unquoted scalar as its number or boolean. Raises ValueError for NaN and infinity."""
    kind = type(value)
    if kind is dict:
        return {key: item if type(item) is str else json_value(item) for key, item in value.items()}
    if kind is list:
        return [item if type(item) is str else json_value(item) for item in value]
    return _literal(value) if kind is UnquotedScalar else value


def _literal(text: str) -> bool | int | float:
    if text in ("true", "false"):
        return text == "true"
    if len(text) > 1000:
        raise ValueError("holds a number of more than 1,000 digits; put it in quotes to make it text")
    if text.lstrip("-").isdigit():
        return int(text)
    if not math.isfinite(number := float(text)):
        raise ValueError(f"holds {text[:40]}, which is not a finite number; put it in quotes to make it text")
    return number


def levels(value: Any) -> int:
    """How many maps and lists lie inside one another."""
    count, layer = 0, [value]
    while layer := [item for item in layer if isinstance(item, dict | list)]:
        count += 1
        layer = [inner for item in layer for inner in (item.values() if isinstance(item, dict) else item)]
    return count
