import pytest

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.suite_pb2 import Case
from sparring_orchestrator.replays.shrink.request import is_request_certain, request_places
from sparring_orchestrator.replays.shrink.search import NOTHING, Search

SAID = [Turn(content=it) for it in ("Hi.", "Please get it refunded.", "Cancel my seat.", "Thanks.")]


@pytest.mark.parametrize(
    ("check", "places"),
    [
        ({"type": "contains", "value_json": '"Refund"', "scope": "any"}, [1]),
        ({"type": "contains", "value_json": '"refund"'}, [1, 3]),
        ({"type": "contains", "value_json": '"30 days"'}, [0, 1, 2, 3]),
        ({"type": "contains", "value_json": '"refund"', "negate": True}, []),
        ({"type": "contains", "value_json": '"seat"', "turn": 2}, [0, 1]),
        ({"type": "tool_calls"}, [2]),
        ({"type": "not_contains", "value_json": '"refund"'}, []),
    ],
)
def test_the_request_is_in_the_turns_that_name_what_is_missing_or_else_in_all(check, places):
    case = Case(checks=[check], expected_tool_calls=[{"tool": "cancel_booking"}])
    assert request_places(case, Verdict(checks=[{"type": check["type"]}]), SAID, "check:0") == places


@pytest.mark.parametrize(("needs", "shortest"), [(set(), (1, 3)), ({4}, (4,))])
def test_the_request_stays_only_when_a_mere_greeting_fails_too(needs, shortest):
    search = Search(6, 100, request=(1, 3))
    while step := search.next_step():
        for kept, count in step.replays.items():
            search.observe(kept, count, count * needs.issubset(kept), is_measurement=step.is_measurement)
    assert (search.shortest, search.is_minimal, search.tallies[NOTHING].replays) == (shortest, True, 1)


@pytest.mark.parametrize(
    ("check", "is_certain"),
    [
        ({"type": "contains", "value_json": '"refund"'}, True),
        ({"type": "contains", "value_json": '"30 days"'}, False),
        ({"type": "contains", "value_json": '"refund"', "negate": True}, False),
        ({"type": "not_contains", "value_json": '"refund"'}, False),
        ({"type": "json_schema", "value_json": '{"required": ["seat"]}'}, False),
    ],
)
def test_a_request_is_certain_when_the_user_names_the_text_that_is_wanted(check, is_certain):
    assert is_request_certain(Case(checks=[check]), SAID, "check:0") == is_certain


def test_a_certain_request_stays_though_the_agent_greets_with_the_wanted_word():
    search = Search(6, 100, request=(1,), is_request_certain=True)
    while step := search.next_step():
        for kept, count in step.replays.items():
            search.observe(kept, count, count * (kept != NOTHING), is_measurement=step.is_measurement)
    assert (search.shortest, search.is_minimal) == ((1,), True)
