"""A difference between the expected state and the final one, as a result file has it."""

import json
from collections.abc import Sequence
from typing import Any

from sparring.v1.conversation_pb2 import StateDifference
from sparring_runtime.text import json_text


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
