"""What counts as a difference when two states, or two results of a tool, are compared."""

import json
from collections.abc import Iterable
from typing import Any

from sparring_providers.user_code.child.state_changes import Change, changes_between
from sparring_providers.user_code.child.state_paths import Ignore


def differences(expected: Any, found: Any, ignore: Ignore) -> list[Change]:
    """Each has what was expected as `before`, and what was found as `after`."""
    return changes_between(expected, found, ignore, allows_rounding=True)


def counts(change: Change, ignore: Ignore) -> bool:
    """Whether it is more than a rounding error, and outside the ignored paths."""
    return bool(differences(change.before, change.after, ignore.at(*change.path)))


def result_differences(recorded: str, replayed: str, ignored_paths: Iterable[str]) -> list[Change]:
    """Results that are JSON are compared as values, and others as text."""
    if recorded == replayed:
        return []
    return differences(json_or_text(recorded), json_or_text(replayed), Ignore(ignored_paths).in_results())


def json_or_text(result: str) -> Any:
    try:
        return json.loads(result)
    except (ValueError, RecursionError):
        return result
