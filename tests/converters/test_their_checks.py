"""The checks that converted suites brought in."""

import random

import pytest

from sparring.v1.suite_pb2 import Case, UserSimulator
from sparring_domain.checks.text import distance
from sparring_domain.suite import BadInput, canonical_case, load_suite
from sparring_domain.suite.received import checked_case
from sparring_domain.users.modes import PersonaMode
from tests.judge.conversations import agent, calls, conversation, decide_by_checks, user

PARTS = [{"type": "contains", "value": "42", "weight": 3}, {"type": "is_json", "negate": True}]


def written(check, **keys):
    case = {"name": "a", "initial_message": "Hi", "checks": [check], **keys}
    [loaded] = load_suite({"agent": {"model": "openai/agent"}, "cases": [case]}).cases
    assert checked_case(loaded, allows_python=False) == loaded
    return loaded


async def outcome(check, recorded):
    event = await decide_by_checks(written(check), recorded)
    return event.verdict.passed if hasattr(event, "verdict") else "error"


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        ({"type": "weighted", "threshold": 0.75, "value": PARTS}, "42", "no"),
        ({"type": "contains_json"}, 'So {not this} but {"a": 1}.', "{a: 1} [1]"),
        ({"type": "contains_json", "value": {"required": ["b"]}}, '{"a": 1} {"b": 1}', '{"a": {"b": 1}}'),
        ({"type": "edit_distance", "value": "kitten", "max_edits": 2}, "sittin", "sitting"),
    ],
)
async def test_a_check_passes_and_fails(check, good, bad):
    for text, passes in ((good, True), (bad, False)):
        said = conversation(user(), agent(text))
        assert await outcome(check, said) is passes
        assert await outcome(check | {"negate": True}, said) is not passes


async def test_silence_does_not_pass_a_negated_weighted_check():
    check = {"type": "weighted", "threshold": 0.5, "value": PARTS[:1], "negate": True}
    assert await outcome(check, conversation(user(), calls("look_up"))) == "error"


@pytest.mark.parametrize("negate", [False, True])
async def test_the_users_own_calls_do_not_count_against_the_agents_limit(negate):
    toggle = {"name": "toggle", "arguments_json": "{}", "by_user": True, "result": "On."}
    said = conversation(user(observed_calls=[toggle]), calls("look_up"), agent())
    limit = {"type": "max_tool_calls", "value": 1, "negate": negate}
    event = await decide_by_checks(written(limit, expected_tool_calls=[{"tool": "toggle"}]), said)
    assert event.verdict.passed is not negate


@pytest.mark.parametrize("negate", [False, True])
async def test_a_todo_is_an_error(negate):
    check = {"type": "todo", "value": "tone", "negate": negate}
    assert await outcome(check, conversation(user(), agent("Hi"))) == "error"


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({"type": "python", "value": "a.py:b"}, r"value\[0\].type must be a built-in check on the reply"),
        ({"type": "regex", "value": "("}, r"value\[0\].value is not a valid regular expression"),
        ({"type": "is_json", "weight": 0}, "needs a check with a weight above 0"),
    ],
)
def test_a_weighted_check_refuses_what_it_cannot_run(part, cause):
    with pytest.raises(BadInput, match=cause):
        written({"type": "weighted", "threshold": 0.5, "value": [part]})


def test_the_distance_is_that_of_the_whole_table():
    generator = random.Random(1)
    for _ in range(300):
        one, other = ("".join(generator.choices("abc", k=generator.randrange(9))) for _ in range(2))
        row = list(range(len(other) + 1))
        for number, a in enumerate(one, 1):
            above, row = row, [number]
            for place, b in enumerate(other):
                row.append(min(above[place] + (a != b), above[place + 1] + 1, row[-1] + 1))
        assert distance(one, other) == row[-1]


def test_a_cases_system_prompt_is_its_setup_and_is_written_back():
    case = written({"type": "is_json"}, system_prompt="Be brief.")
    assert case.agent_setup.system_prompt == canonical_case(case)["system_prompt"] == "Be brief."


@pytest.mark.parametrize(
    ("keys", "goes_on"), [({}, False), ({"max_turns": 3}, True), ({"persona": {"type": "curt"}}, True)]
)
def test_a_graded_question_is_one_round_unless_its_user_has_more_to_go_on(keys, goes_on):
    case = Case(initial_message="Capital?", expected_answer="Lima", grade_answer=True, **keys)
    settings = UserSimulator(mode="persona", model={"model": "openai/user"})
    assert (PersonaMode.join(settings, case, None) is not None) is goes_on
