"""What a case expects of the final state, and proofs from the changes alone that it was met.

A proof needs no whole state, so a pass costs no more than what changed. Without one, the states are compared.
"""

from collections.abc import Sequence
from typing import Any

from sparring_domain.environments.difference import counts, differences
from sparring_providers.user_code.child.state_changes import ABSENT, Change
from sparring_providers.user_code.child.state_paths import Ignore, path_text

# In `expected_state`, the value of a key that must be gone.
REMOVED = "$removed"


def with_values(state: Any, values: Any) -> Any:
    """Maps are merged key by key. Any other value, a list or an empty inner map too, replaces the old one."""
    if not isinstance(values, dict):
        return ABSENT if values == REMOVED else values
    merged = dict(state) if isinstance(state, dict) else {}
    for key, value in values.items():
        merged[key] = {} if value == {} else with_values(merged.get(key, ABSENT), value)
        if merged[key] is ABSENT:
            del merged[key]
    return merged


def has_only_these_values(values: Any, named_part: Any, changes: Sequence[Change], ignore: Ignore) -> bool:
    """`named_part` is what the final state has where `values` names something."""
    if differences(with_values(named_part, values), named_part, ignore):
        return False
    return all(_is_asked_for(change, values, ignore) for change in changes)


def are_the_same_changes(expected: Sequence[Change], found: Sequence[Change], ignore: Ignore) -> bool:
    wanted, made = _that_count(expected, ignore), _that_count(found, ignore)
    return len(wanted) == len(made) and all(
        one.path == other.path
        and (one.before is ABSENT) == (other.before is ABSENT)
        and not differences(one.after, other.after, ignore.at(*one.path))
        for one, other in zip(wanted, made, strict=True)
    )


def _is_asked_for(change: Change, values: Any, ignore: Ignore) -> bool:
    for key in change.path:
        if key not in values:
            return not counts(change, ignore)
        values = values[key]
        if not (values and isinstance(values, dict)):
            # It lies in a value that was compared whole.
            return True
    return not differences(with_values(change.before, values), change.after, ignore.at(*change.path))


def _that_count(changes: Sequence[Change], ignore: Ignore) -> list[Change]:
    return sorted((it for it in changes if counts(it, ignore)), key=lambda it: path_text(it.path))
