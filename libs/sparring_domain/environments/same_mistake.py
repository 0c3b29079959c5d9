"""Whether a shorter conversation leaves the state wrong in the same way. Pure."""

import json
from collections.abc import Iterable

from sparring.v1.conversation_pb2 import CheckResult, StateDifference


def adds_no_difference(replayed: CheckResult, original: CheckResult) -> bool:
    """A change that is missing because its request was dropped is a new one, which no agent could avoid."""
    known = _kinds(original.differences)
    if original.more_differences:
        return not known.isdisjoint(_kinds(replayed.differences))
    return known >= _kinds(replayed.differences)


def _kinds(differences: Iterable[StateDifference]) -> set[tuple[object, ...]]:
    return {(it.path, it.changed_by.tool, _number(it.found_json)) for it in differences}


def _number(found_json: str) -> float | None:
    """Other values may hold the agent's own words, which differ each time."""
    found = json.loads(found_json or "null")
    return found if isinstance(found, int | float) else None
