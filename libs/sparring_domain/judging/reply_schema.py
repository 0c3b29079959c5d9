"""The form in which the judge is asked to answer."""

from collections.abc import Sequence
from typing import Any

from sparring_domain.judging.metrics import TOP_SCORE, Metric
from sparring_domain.judging.reply_json import answer_format, object_schema

_TEXT = {"type": "string"}
# Models write keys in order, so the reasons come first and the decision follows from them.
_REASONS = {"justification": _TEXT, "turns": {"type": "array", "items": {"type": "integer"}}}
_PASSED = {"passed": {"type": "boolean"}}
_SCORE = {"score": {"type": "integer", "enum": list(range(TOP_SCORE + 1))}}
_FAILURE_CODE = {"failure_code": {"type": ["string", "null"]}}
# Claude refuses a schema with more.
_MOST_UNIONS = 16


def outcome_key(place: int) -> str:
    """Outcomes go by number, since their own words may repeat, or be unfit for a key."""
    return f"outcome_{place + 1}"


def response_format(metrics: Sequence[Metric], outcome_count: int) -> dict[str, Any]:
    """A strict schema with a required key for each metric and outcome, so that none can be left out."""
    code = _FAILURE_CODE if len(metrics) <= _MOST_UNIONS else {"failure_code": _TEXT}
    scored, binary = object_schema(_REASONS | _SCORE | code), object_schema(_REASONS | _PASSED | code)
    parts = {"metrics": object_schema({it.name: binary if it.is_binary else scored for it in metrics})}
    if outcome_count:
        keys = map(outcome_key, range(outcome_count))
        parts["outcomes"] = object_schema(dict.fromkeys(keys, object_schema(_REASONS | _PASSED)))
    return answer_format("verdict", parts | {"summary": _TEXT})
