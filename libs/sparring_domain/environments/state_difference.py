"""A difference from the expected state: in words, in a result file, and beside another conversation's."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from sparring.v1.conversation_pb2 import CheckResult, StateDifference
from sparring_domain.judging.excerpt import shorten
from sparring_runtime.text import json_text

_LONGEST_VALUE = 110


def difference_text(difference: StateDifference) -> str:
    expected = shorten(difference.expected_json, _LONGEST_VALUE) or "nothing"
    found = shorten(difference.found_json, _LONGEST_VALUE) or "nothing"
    return f"{shorten(difference.path)}: expected {expected}, found {found} ({_cause(difference)})"


def _cause(difference: StateDifference) -> str:
    if difference.is_cause_unknown:
        return "a replay does not show which call changed it"
    if not difference.HasField("changed_by"):
        return "no call changed it"
    call = difference.changed_by
    whose = "the user's " if call.by_user else ""
    arguments = shorten(call.arguments_json, _LONGEST_VALUE)
    return f"changed in turn {call.turn} by {whose}{shorten(call.tool)} {arguments}"


def difference_object(difference: StateDifference) -> dict[str, Any]:
    """It has no `expected`, or no `found`, where there is no value. Null is a value."""
    sides = {"expected": difference.expected_json, "found": difference.found_json}
    call, changed_by = difference.changed_by, None
    if difference.HasField("changed_by"):
        arguments = json.loads(call.arguments_json)
        changed_by = {"tool": call.tool, "arguments": arguments, "turn": call.turn, "by_user": call.by_user}
    return {
        "path": difference.path,
        **{side: json.loads(text) for side, text in sides.items() if text},
        "changed_by": changed_by,
        "is_cause_unknown": difference.is_cause_unknown,
    }


def read_values(differences: Sequence[StateDifference], check: Any) -> None:
    """Adds the JSON values to differences whose other fields were read, by their names, from this check."""
    for place, difference in enumerate(differences):
        written = check["differences"][place] or {}
        for side in written.keys() & {"expected", "found"}:
            setattr(difference, f"{side}_json", json_text(written[side]))
        if difference.HasField("changed_by"):
            difference.changed_by.arguments_json = json_text(written["changed_by"].get("arguments", {}))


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
