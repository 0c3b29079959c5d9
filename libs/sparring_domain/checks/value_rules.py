"""Whether a JSON value meets a rule: a pattern, a range, a subset or one of several values."""

import re
from functools import lru_cache
from typing import Any

from sparring_domain.checks.assignment import best_assignment
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.tool_arguments import are_equal
from sparring_runtime.text import json_text

ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def values_at(path: str, value: Any) -> list[Any]:
    """What a JSONPath finds. A key that is spelled like the whole path comes first."""
    if isinstance(value, dict) and path in value:
        return [value[path]]
    return _compiled(path).matches(value)


@lru_cache(maxsize=1024)
def _compiled(path: str) -> ResponsePath:
    return ResponsePath(path, "path")


def meets_rule(rule: dict[str, Any], value: Any, *, reads_numbers_in_text: bool = False) -> bool:
    """`rule` is a ValueRule as JSON. Each of its parts must hold."""
    if "pattern" in rule and not _matches(rule["pattern"], value):
        return False
    if "one_of" in rule and not any(are_equal(choice, value) for choice in rule["one_of"]):
        return False
    if "subset" in rule and not _holds(rule["subset"], value):
        return False
    for key in rule.keys() & {"min", "max"}:
        found = _comparable_with(rule[key], value, reads_numbers_in_text)
        if found is None or not (found >= rule[key] if key == "min" else found <= rule[key]):
            return False
    return True


def _matches(pattern: str, value: Any) -> bool:
    from sparring_runtime.text.patterns import compile_pattern

    text = json_text(value) if type(value) in (int, float) else value
    return isinstance(text, str) and compile_pattern(pattern)(text)


def _comparable_with(bound: float | str, value: Any, reads_numbers_in_text: bool) -> Any:
    """None for a value of another kind."""
    if isinstance(bound, str):
        # Any time on the last day is within a range that ends on that day.
        return value[: len(bound)] if isinstance(value, str) and ISO_DATE.match(value) else None
    if isinstance(value, str) and reads_numbers_in_text:
        try:
            return float(value)
        except ValueError:
            return None
    return value if type(value) in (int, float) else None


def _holds(part: Any, whole: Any) -> bool:
    """At any depth, a map may have further keys, and a list further items and another order."""
    if isinstance(part, dict):
        return isinstance(whole, dict) and all(k in whole and _holds(v, whole[k]) for k, v in part.items())
    if not isinstance(part, list):
        return are_equal(part, whole)
    if not isinstance(whole, list):
        return False
    fits = [[place for place, item in enumerate(whole) if _holds(wanted, item)] for wanted in part]
    return len(best_assignment(fits)) == len(part)
