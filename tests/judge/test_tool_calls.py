import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from sparring_domain.checks.assignment import best_assignment
from tests.judge.conversations import (
    agent,
    calls,
    case,
    check,
    conversation,
    decide_by_checks,
    expects,
    finding,
    user,
)


async def compare(expected, made, mode=""):
    return await finding(check("tool_calls", mode=mode), conversation(user(), *made, agent()), tools=expected)


@pytest.mark.parametrize(
    ("expected", "made", "modes"),
    [
        ("ab", "ab", "includes ordered exact"),
        ("ab", "axb", "includes ordered"),
        ("ab", "bab", "includes ordered"),
        ("ab", "ba", "includes"),
        ("ab", "a", ""),
        ("aa", "a", ""),
        ("aba", "aab", "includes"),
    ],
)
async def test_each_mode_is_stricter_than_the_last(expected, made, modes):
    for mode in ("includes", "ordered", "exact"):
        result = await compare([expects(tool) for tool in expected], [calls(tool) for tool in made], mode)
        assert result.passed == (mode in modes), mode


@pytest.mark.parametrize(
    ("params", "arguments", "passed"),
    [
        ({"a": 1, "b": 2}, '{"c": 3, "b": 2.0, "a": 1}', True),
        ({"a": 1}, '{"a": true}', False),
        ({"a": None}, "{}", False),
        ({"a": 1}, '{"a": 1', False),
        (None, "not JSON", True),
    ],
)
async def test_arguments_are_compared_as_parsed_json(params, arguments, passed):
    assert (await compare([expects("f", params)], [calls("f", arguments)])).passed == passed


async def test_the_best_assignment_counts_not_the_first():
    made = [calls("f", '{"id": 1}'), calls("f", '{"id": 2}')]
    assert (await compare([expects("f"), expects("f", {"id": 1})], made)).passed


@given(st.lists(st.sets(st.integers(0, 6), max_size=3).map(sorted), min_size=1, max_size=8))
def test_the_assignment_is_as_large_as_scipy_can_find(fits):
    table = [[call in row for call in range(7)] for row in fits]
    most = sum(
        table[row][call] for row, call in zip(*linear_sum_assignment(table, maximize=True), strict=True)
    )
    assigned = best_assignment(fits)

    assert len(assigned) == len(set(assigned.values())) == most
    assert all(call in fits[expectation] for expectation, call in assigned.items())


async def test_a_mismatch_names_the_turn_and_both_calls():
    result = await compare(
        [expects("refund", {"id": "A"}), expects("mail")], [calls("refund", '{"id": "B"}')]
    )
    assert result.turns == [1]
    assert result.detail == (
        'expected refund {"id":"A"}, but turn 1 called refund {"id":"B"}; '
        "expected mail, but it was never called"
    )


@pytest.mark.parametrize(
    ("legs", "should", "did"),
    [
        ([{"seats": 1}, {"seats": 3}], "legs[1].seats 2", "legs[1].seats 3"),
        ([{"seats": True}, {"seats": 2}], "legs[0].seats 1", "legs[0].seats true"),
        ([{"seats": 1}], 'legs[1] {"seats":2}', "no legs[1]"),
        ([{"seats": 1, "pet": None}, {"seats": 2}], "no legs[0].pet", "legs[0].pet null"),
    ],
)
async def test_a_mismatch_of_long_arguments_names_their_difference(legs, should, did):
    wanted = {"note": "n" * 200, "legs": [{"seats": 1}, {"seats": 2}]}
    made = json.dumps({"unasked": 1, **wanted, "legs": legs})
    result = await compare([expects("book", wanted)], [calls("book", made)])
    assert result.detail == f"expected book with {should}, but turn 1 called it with {did}"


async def test_a_thousand_stray_calls_are_reported_briefly():
    result = await compare([], [calls("f")] * 1000, "exact")
    assert (len(result.turns), result.detail.endswith("and 995 more")) == (1000, True)


@pytest.mark.parametrize(("arguments", "passed"), [('{"all": true}', False), ('{"all": false}', True)])
async def test_a_forbidden_entry_with_arguments_forbids_only_those(arguments, passed):
    rule = expects("delete", {"all": True}, forbidden=True)
    assert (await compare([rule], [calls("delete", arguments)])).passed == passed


async def test_with_no_judge_the_comparison_decides_beside_the_checks():
    expecting = case(check("contains", "Hi"), tools=[expects("refund")])
    verdict = (await decide_by_checks(expecting, conversation(user(), agent()))).verdict

    assert [(each.type, each.passed) for each in verdict.checks] == [
        ("contains", True),
        ("tool_calls", False),
    ]
    assert (verdict.passed, verdict.tool_call_comparison) == (False, verdict.checks[1])
    assert not verdict.HasField("overall_score")
