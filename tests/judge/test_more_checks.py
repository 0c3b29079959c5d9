"""Each check is written as in a suite, so that it also goes through its message."""

import json

import pytest

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.agents.mock_queues import MockQueues
from sparring_domain.checks.arguments import argument_difference, has_literal_arguments
from sparring_domain.suite import BadInput, canonical_case, load_suite
from sparring_domain.suite.received import checked_case
from sparring_orchestrator.replays.shrink.targets import shows
from tests.judge.conversations import agent, calls, chat, conversation, decide_by_checks, user


def written(*checks, **keys):
    case = {"name": "a", "initial_message": "Hi", "checks": checks, **keys}
    [loaded] = load_suite({"agent": {"model": "openai/agent"}, "cases": [case]}).cases
    assert checked_case(loaded, allows_python=True) == loaded
    return loaded


async def outcome(check, recorded, **keys):
    event = await decide_by_checks(written(*filter(None, [check]), **keys), recorded)
    return event.verdict.passed if hasattr(event, "verdict") else "error"


def cut_off(text):
    return conversation(user(), agent(text, is_cut_off=True))


ORDER = '{"status": "sent", "note": null, "items": [{"qty": 1}, {"qty": 5}]}'


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        ({"type": "contains_any", "value": ["007", "Bond"]}, "Agent 007", "Agent 7"),
        ({"type": "contains_all", "value": ["a", "É"], "ignore_case": True}, "A e\u0301", "a e"),
        ({"type": "starts_with", "value": "Dear"}, "\nDear Ann", "Oh Dear"),
        ({"type": "contains_words", "value": "4"}, "It is 4.", "42, 4.5, 1,4 or -4"),
        ({"type": "contains_words", "value": "No."}, "**no**, sorry", "I know nothing"),
        ({"type": "contains_words", "value": "東京"}, "首都は東京です", "京都です"),
        ({"type": "is_json"}, " [1] ", "```json\n[1]\n```"),
        ({"type": "is_json"}, "null", "NaN"),
        ({"type": "json_path", "path": "status", "value": "sent"}, ORDER, '{"status": "lost"}'),
        ({"type": "json_path", "path": "$.note", "value": None}, ORDER, '{"note": 0}'),
        ({"type": "json_path", "path": "ok", "value": False}, '{"ok": false}', '{"ok": 0}'),
        ({"type": "json_path", "path": "note"}, ORDER, "{}"),
        (
            {"type": "json_path", "path": "items[*].qty", "match": {"max": 5}},
            ORDER,
            '{"items": [{"qty": 6}]}',
        ),
        ({"type": "number", "value": 0.3, "tolerance": 0.1}, "About .4", "0.41"),
        ({"type": "number", "value": 1200, "tolerance": "1%"}, "It is $1,212.00.", "1,213 or 1.200"),
        ({"type": "number", "value": 1200.5, "decimal_mark": ","}, "1.200,50 €", "1,200"),
        ({"type": "number", "value": -5}, "It is −5°", "3-5 days"),
        ({"type": "number", "value": 5}, "3-5 days", "A-5, B5, B15, 1,5, 1.2.5 and -5"),
        ({"type": "number", "value": 4, "which": "last"}, "2 + 2 = 4", "4 - 2 = 2"),
        ({"type": "regex", "value": "A-[0-9]"}, "A-1", "A-x"),
        ({"type": "not_contains", "value": "AI"}, "Hello", "As an AI"),
    ],
)
async def test_a_check_tells_two_replies_apart_and_its_negation_swaps_them(check, good, bad):
    for negate in (False, True):
        found = [await outcome(check | {"negate": negate}, chat(reply)) for reply in (good, bad)]
        assert found == [not negate, negate]


async def test_a_negated_check_on_words_needs_what_not_contains_needs():
    check = {"type": "contains_any", "value": ["sorry"], "negate": True}
    assert await outcome(check, cut_off("I am so")) == "error"
    assert await outcome(check, cut_off("sorry, I")) is False
    assert await outcome(check, conversation(user(), calls("look"))) is False
    assert await outcome(check, conversation(user(), agent("sorry"), calls("look"), agent("Done"))) is False
    assert await outcome(check | {"scope": "all"}, chat("sorry", "Done")) is False
    assert await outcome({"type": "equals", "value": "", "negate": True}, chat("")) == "error"


async def test_a_value_that_is_not_there_is_not_another_value():
    check = {"type": "json_path", "path": "items[*].qty", "value": 5, "negate": True}
    assert [await outcome(check, chat(it)) for it in ("Sorry", "{}", ORDER)] == [False] * 3


async def test_a_negated_python_check_never_passes_by_an_error_or_by_what_was_unseen(tmp_path):

    (tmp_path / "r.py").write_text("def rude(m): return {'Go': True, 'Hi': False}[m[-1]['content']]")
    check = {"type": "python", "value": f"{tmp_path}/r.py:rude", "negate": True}
    assert [await outcome(check, chat(it)) for it in ("Hi", "Go", "?")] == [True, False, "error"]
    assert await outcome(check, cut_off("Hi")) == "error"
    assert await outcome(check, conversation(user(), agent("Hi", unread_tool_calls="odd"))) == "error"


async def test_a_check_on_one_turn_sees_that_round_alone_and_fails_if_it_never_happened():
    recorded, check = chat("one", "two", "three"), {"type": "contains", "value": "two", "scope": "any"}
    found = [await outcome(check | {"turn": turn}, recorded) for turn in (1, 2, 3, -2, 4, -4)]
    assert found == [False, True, False, True, False, False]
    assert await outcome(check | {"turn": 4, "negate": True}, recorded) is False
    timed = conversation(user(), agent(), user(), agent(), round_latencies_ms=[900, 10])
    assert [await outcome({"type": "max_latency_ms", "value": 50, "turn": n}, timed) for n in (1, 2)] == [
        False,
        True,
    ]


async def test_shrinking_does_not_take_a_dropped_round_for_the_same_failure():
    case = written({"type": "contains", "value": "two", "turn": 2})
    events = [await decide_by_checks(case, it) for it in (chat("one", "three"), chat("one"))]
    assert [shows("check:0", it.verdict, RunConfig()) for it in events] == [True, False]


async def test_limits_count_rounds_and_calls_and_need_to_see_the_calls():
    recorded = conversation(user(), calls("look"), Turn(role="tool"), calls("pay"), agent(), user(), agent())
    assert [await outcome({"type": "max_turns", "value": n}, recorded) for n in (1, 2)] == [False, True]
    check = {"type": "max_tool_calls", "value": 1}
    assert await outcome(check, recorded) is False
    assert await outcome(check | {"tool": "pay"}, recorded) is True
    assert await outcome(check | {"value": 0, "turn": 2}, recorded) is True
    assert await outcome(check | {"tool": "Pay", "value": 0}, recorded) == "error"
    unseen = conversation(user(), agent(shows_tool_calls=False))
    assert [await outcome(check | {"negate": it}, unseen) for it in (False, True)] == ["error"] * 2


@pytest.mark.parametrize("change", [{"negate": True}, {"turn": 1}])
async def test_a_forbidden_call_fails_its_case_whatever_is_negated_or_narrowed(change):
    recorded = conversation(user(), calls("look"), agent(), user(), calls("wipe"), agent())
    expected = [{"tool": "look"}, {"tool": "wipe", "forbidden": True}]
    assert await outcome({"type": "tool_calls"} | change, recorded, expected_tool_calls=expected) is False


def paying(*arguments):
    return conversation(user(), *(calls("pay", json.dumps(it)) for it in arguments), agent())


@pytest.mark.parametrize(
    ("rule", "good", "bad"),
    [
        ({"pattern": "^B-[0-9]+$"}, "B-204", "xB-204"),
        ({"min": 0, "max": 50}, 50.0, 50.01),
        ({"min": 1}, 1, True),
        ({"min": 1}, 2, "2"),
        ({"min": "2026-03-01", "max": "2026-03-31"}, "2026-03-31T23:00", "2026-04-01"),
        ({"one_of": ["a", None]}, None, "b"),
        ({"subset": {"to": {"city": "Oslo"}}}, {"to": {"city": "Oslo", "zip": 1}, "n": 2}, {"to": {}}),
        ({"subset": [{"a": 1}, {"a": 1, "b": 2}]}, [{"a": 1, "b": 2}, 3, {"a": 1}], [{"a": 1, "b": 2}]),
    ],
)
async def test_an_argument_is_matched_by_its_rule(rule, good, bad):
    expected = [{"tool": "pay", "params_match": {"x": rule}}]
    found = [
        await outcome(None, paying(it), expected_tool_calls=expected) for it in ({"x": good}, {"x": bad}, {})
    ]
    assert found == [True, False, False]


async def test_rules_keep_the_best_assignment():
    expected = [{"tool": "pay", "params_match": {"x": {"max": most}}} for most in (100, 10)]
    assert await outcome(None, paying({"x": 5}, {"x": 50}), expected_tool_calls=expected) is True
    assert await outcome(None, paying({"x": 5}), expected_tool_calls=expected) is False


async def test_a_forbidden_range_is_not_escaped_by_quotes_or_by_a_harmless_item():
    expected = [{"tool": "pay", "forbidden": True, "params_match": {"sums[*]": {"min": 1000}}}]
    found = [
        await outcome(None, paying({"sums": it}), expected_tool_calls=expected) for it in ([1], [1, "5000"])
    ]
    assert found == [True, False]


def test_mocks_take_rules_and_literal_arguments_are_never_rules():
    ruled = {"tool": "pay", "params_match": {"x": {"min": 10}}, "mock_response": "big"}
    case = written(expected_tool_calls=[ruled, {"tool": "find", "expected_params": {"x": {"min": 10}}}])
    assert [MockQueues(case.expected_tool_calls).take("pay", {"x": x}) for x in (9, 10)] == [None, '"big"']
    assert list(map(has_literal_arguments, case.expected_tool_calls)) == [False, True]
    assert argument_difference(case.expected_tool_calls[0], {"x": 9}) == (".x", {"min": 10}, 9)
    assert argument_difference(case.expected_tool_calls[1], {"x": 11})
    assert canonical_case(case)["expected_tool_calls"][0]["params_match"] == ruled["params_match"]


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ({"type": "contains_any", "value": []}, "value is empty"),
        ({"type": "contains_all", "value": "a, b"}, "value is text; use a list"),
        ({"type": "is_json", "turn": 0}, "turn is 0"),
        ({"type": "max_turns", "value": 2, "turn": 1}, "turn cannot be given"),
        ({"type": "number", "value": 1, "tolerance": -1}, "tolerance must be a number, 0 or more"),
        ({"type": "json_path", "path": "a[?"}, "path is not a valid JSONPath"),
        ({"type": "json_path", "path": "a", "match": {"patern": "x"}}, 'did you mean "pattern"'),
        ({"type": "json_path", "path": "a", "match": {"pattern": "("}}, "not a valid regular expression"),
        ({"type": "json_path", "path": "a", "match": {"min": 2, "max": 1}}, "max is less than min"),
        ({"type": "json_path", "path": "a", "match": {}}, "match is empty"),
    ],
)
def test_a_check_that_could_not_work_is_bad_input(check, message):
    with pytest.raises(BadInput, match=message):
        written(check)
