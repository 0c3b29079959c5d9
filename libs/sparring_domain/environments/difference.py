"""What counts as a difference when two states, or two results of a tool, are compared."""

import json
from collections.abc import Iterable
from typing import Any

from sparring_providers.user_code.child.state_changes import Change, changes_between
from sparring_providers.user_code.child.state_paths import Ignore


def differences(expected: Any, found: Any, ignore: Ignore) -> list[Change]:
    """Each has what was expected as `before`, and what was found as `after`."""
    return changes_between(expected, found, ignore, allows_rounding=True)


def results_differ(recorded: str, replayed: str, ignored_paths: Iterable[str]) -> bool:
    return bool(result_differences(recorded, replayed, ignored_paths))


def result_differences(recorded: str, replayed: str, ignored_paths: Iterable[str]) -> list[Change]:
    """Results that are JSON are compared as values, and others as text."""
    if recorded == replayed:
        return []
    return differences(_value(recorded), _value(replayed), Ignore(ignored_paths).in_results())


def _value(result: str) -> Any:
    try:
        return json.loads(result)
    except (ValueError, RecursionError):
        return result
