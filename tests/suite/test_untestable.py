"""Suites that would pass without testing what they say are refused, with the file and the line."""

import pytest

from sparring_domain.suite import Selection, load_cases, load_suite
from tests.scenario.graphs import chain, node, say

ENDPOINT = {"endpoint": "http://127.0.0.1:1/"}
SCRIPT = {"name": "t", "mock_response": "print(1)", "mock_response_type": "python"}
KEYWORD = {"domain": "d", "level": 1, "evaluator": "keyword", "expected": {"keywords": ["a"]}}


def one_case(**keys):
    return [{"name": "a", "initial_message": "Hi"} | keys]


@pytest.mark.parametrize(
    ("tools", "case", "place"),
    [
        ([], {"expected_tool_calls": [{"tool": "t", "mock_response": 0}]}, "cases[0].expected_tool_calls[0]"),
        (
            [],
            {"expected_tool_calls": [{"tool": "t", "mock_responses": [{"response": None}]}]},
            "cases[0].expected_tool_calls[0]",
        ),
        ([{"name": "t", "mock_response": "down"}], {}, "agent.tools[0]"),
        ([SCRIPT], {}, "agent.tools[0]"),
        ([], {"benchmark": KEYWORD | {"tools": [SCRIPT]}}, 'cases[0] "a"'),
    ],
)
@pytest.mark.parametrize("kind", [ENDPOINT, {"python": "agent.py:respond"}])
def test_a_mock_that_the_agent_would_never_get_is_refused(
    write, suite_file, refusal, kind, tools, case, place
):
    write("agent.py", "def respond(messages): return 'Hi'")
    agent, cases = kind | {"tools": tools}, one_case(**case)
    for load in (load_suite, load_cases):
        message = refusal(load, suite_file(agent=agent, cases=cases))
        file, line, cause = message.split(":", 2)
        assert (file, line.isdigit()) == ("suite.json", True)
        assert cause.startswith(f' {place} mocks "t"')
        assert "agent.mocks: ignore" in cause
    assert load_suite(suite_file(agent=agent, cases=cases), for_judging=True).cases
    assert load_suite(suite_file(agent=agent | {"mocks": "ignore"}, cases=cases)).cases
    assert load_suite(suite_file(agent={"model": "m", "tools": tools}, cases=cases)).cases


@pytest.mark.parametrize(
    ("case", "user", "rounds"),
    [
        ({"scripted_messages": ["a", "b"]}, None, 2),
        ({"initial_message": "Hi", "scripted_messages": ["a", "b"]}, None, 3),
        ({"first_turn": "agent", "scripted_messages": ["a", "b"]}, None, 3),
        ({}, {"scripted_messages": ["a", "b"]}, 2),
    ],
)
def test_a_max_turns_that_would_cut_a_script_is_refused(suite_file, refusal, case, user, rounds):
    def suite(max_turns):
        return suite_file(cases=[{"name": "a", "max_turns": max_turns} | case], user_simulator=user)

    assert f"cases[0].max_turns is {rounds - 1}, which would cut" in refusal(load_suite, suite(rounds - 1))
    assert load_suite(suite(rounds)).cases


@pytest.mark.parametrize("mode", ["includes", "ordered"])
def test_a_tool_calls_check_with_nothing_to_check_is_refused(suite_file, refusal, mode):
    checks = [{"type": "tool_calls", "mode": mode}]
    graph = chain(say("ask", "Hi"), node("calls", "expectation", checks=checks))
    for case in ({"checks": checks}, {"scenario": graph}):
        assert "nothing to check" in refusal(load_suite, suite_file(cases=one_case(**case)))
    assert load_suite(suite_file(cases=one_case(checks=[{"type": "tool_calls", "mode": "exact"}]))).cases


def test_a_forbidden_call_that_a_benchmark_would_not_check_is_refused(suite_file, refusal):
    cases = one_case(benchmark=KEYWORD, expected_tool_calls=[{"tool": "t", "forbidden": True}])
    assert "would not be checked" in refusal(load_suite, suite_file(cases=cases))


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection(tags=["smoke", "billng"]), '--tag "billng"; did you mean "billing"?'),
        (Selection(tags=["smoke", "later"]), '--tag "later"'),
        (Selection(levels=[1, 4]), "--level 4"),
    ],
)
def test_each_tag_and_level_must_match_a_case(suite_file, refusal, selection, message):
    cases = [
        *one_case(tags=["smoke"], benchmark=KEYWORD),
        *one_case(name="b", tags=["billing"]),
        *one_case(name="c", tags=["later"], status="draft"),
    ]
    assert (
        refusal(load_suite, suite_file(cases=cases), selection)
        == f"suite.json: no active case matches {message}"
    )
