"""Which of the user's turns ask for what a failed conversation lacks. Pure.

An agent that is not asked for a refund offers none. So for an omission, "it still fails" cannot tell which
turns matter, and their words have to.
"""

import re
from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.suite_pb2 import Case, Check

_PROHIBITIONS = ("not_", "forbidden_", "max_")
_WANTING_TEXT = ("contains", "contains_any", "contains_all", "contains_words", "says", "regex")
_WORD = re.compile(r"[^\W_]+")
# Words that begin alike are taken for one: "refunds" and "refunded".
_STEM = 5
_FILLER = """
    the and for you your that this with are not was has have its can will from what when their about agent
    user get true false null
"""
_COMMON = frozenset(_FILLER.split())


def request_places(case: Case, verdict: Verdict, said: Sequence[Turn], target: str) -> list[int]:
    """Places in `said`: all of them if none can be picked out, and none if something forbidden was done."""
    kind, _, which = target.partition(":")
    # A check of expected calls may be in the verdict alone.
    check = next(iter(case.checks[int(which) :]), Check()) if kind == "check" else Check()
    name = verdict.checks[int(which)].type if kind == "check" else ""
    if kind == "finding" or name.startswith(_PROHIBITIONS) != check.negate:
        return []
    every = list(range(len(said)))
    if check.HasField("turn"):
        # Its round must stay the round of that number.
        return every[: check.turn] if check.turn > 0 else every[check.turn :]
    reads_last_reply = False
    if kind == "outcome":
        demand = case.expected_outcomes[int(which)].statement
    elif check.value_json:
        demand, reads_last_reply = check.value_json, check.scope in ("", "last")
    elif name == "state" and case.expected_state_json:
        demand = case.expected_state_json
    else:
        calls = (it for it in case.expected_tool_calls if not it.forbidden)
        demand = " ".join([case.expected_answer, *(f"{it.tool} {it.expected_params_json}" for it in calls)])
    if not (places := _places_naming(demand, said)):
        return every
    return sorted(places | {len(said) - 1} if reads_last_reply else places)


def is_request_certain(case: Case, said: Sequence[Turn], target: str) -> bool:
    """Whether the user spoke of the very text that a check wants.

    Then a greeting proves nothing by passing: an agent may greet with "I can help with refunds".
    """
    kind, _, which = target.partition(":")
    check = next(iter(case.checks[int(which) :]), Check()) if kind == "check" else Check()
    wants_text = check.type.removeprefix("not_") in _WANTING_TEXT
    is_wanted = check.type.startswith("not_") == check.negate
    return wants_text and is_wanted and bool(_places_naming(check.value_json, said))


def _places_naming(demand: str, said: Sequence[Turn]) -> set[int]:
    wanted = _stems(demand)
    return {place for place, turn in enumerate(said) if wanted & _stems(turn.content)}


def _stems(text: str) -> set[str]:
    words = (it for it in _WORD.findall(text.casefold()) if it not in _COMMON)
    return {it.removesuffix("s")[:_STEM] for it in words if len(it) > 2 or it.isdecimal()}
