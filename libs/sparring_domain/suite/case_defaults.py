"""A suite's `defaults`, which each of its cases starts from."""

from typing import Any

from sparring_domain.kinds import CASE_KINDS
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.case_vars import json_as_text, placeholders_in
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.case import Case
from sparring_domain.suite.written.validation import validate

_OWN_KEYS = ("name", "id", "vars")
_JOINED = ("tags", "checks", "expected_outcomes", "expected_tool_calls", "context")
_MERGED = ("persona", "user_context", "metadata", "expected_outcomes")
_OTHER_NAMES = {"persona": "persona_context", "initial_message": "first_message"}
_OTHER_NAMES |= {other: key for key, other in _OTHER_NAMES.items()}
# Whether these are right depends on the case that they join.
_CHECKED_WITH_THE_CASE = ("attachments", *CASE_KINDS)


def checked_defaults(written: Any, place: Location, problems: Problems, folder: str) -> dict[str, Any]:
    """Empty when they are faulty, so that a fault is reported once, and not for each case."""
    if not isinstance(written, dict):
        problems.add(place, "must be a map of a case's keys")
        return {}
    if own := [key for key in _OWN_KEYS if key in written]:
        problems.add(place.at(own[0]), "is each case's own; give it there")
        return {}
    settled = {
        key: value
        for key, value in written.items()
        if key not in _CHECKED_WITH_THE_CASE
        and not (key in Case.model_fields and any(placeholders_in(value)))
    }
    if validate(Case, settled | {"name": "defaults"}, place, problems, (folder,)) is None:
        return {}
    return {key: value for key, value in written.items() if value is not None}


def with_defaults(case: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The case's own items come first, so that an error's index is the one in its file."""
    merged = dict(case)
    for key, usual in defaults.items():
        if (own := case.get(key)) is None:
            if case.get(_OTHER_NAMES.get(key, key)) is None:
                merged[key] = usual
            continue
        if key == "persona":
            own, usual = ({"description": it} if isinstance(it, str) else it for it in (own, usual))
        if key in _MERGED and isinstance(own, dict) and isinstance(usual, dict):
            merged[key] = usual | {
                name: it for name, it in own.items() if it is not None or name not in usual
            }
        elif key in _JOINED and isinstance(own, list | str):
            own, usual = (_as_items(it) for it in (own, usual))
            merged[key] = [*own, *(item for item in usual if item not in own)]
        elif key == "expected_outcomes" and isinstance(own, dict):
            merged[key] = [*_as_items(own), *_as_items(usual)]
    return merged


def _as_items(value: Any) -> list[Any]:
    """Labelled outcomes become statements beside other statements, so that neither kind is lost."""
    if isinstance(value, dict):
        return [f"{label}: {json_as_text(state)}" for label, state in value.items()]
    return value if isinstance(value, list) else [value]
