"""A difference between the expected state and the final one, in the words that every report uses."""

from sparring.v1.conversation_pb2 import StateDifference
from sparring_domain.judging.excerpt import shorten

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
