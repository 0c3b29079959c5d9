import json

import pytest

from sparring_domain.suite import BadInput, load_recordings, load_suite


def text(words):
    return {"parts": [{"text": words}]}


def kinds(case):
    return [it["type"] for it in case["checks"]]


def calls(case):
    return [(it["tool"], it["expected_params"]) for it in case["expected_tool_calls"]]


ROLL = {"name": "roll", "args": {"sides": 6, "code": "007"}}
TURNS = [
    {"userContent": text("Roll"), "finalResponse": text("4"), "intermediateData": {"toolUses": [ROLL]}},
    {"userContent": text("Thanks"), "intermediateData": {"invocationEvents": [{"content": text("Bye")}]}},
]
EVALSET = {"evalSetId": "dice", "evalCases": [{"evalId": "rolls", "conversation": TURNS}]}
TASK = {
    "id": "7",
    "user_scenario": {"instructions": {"reason_for_call": "Cancel", "unknown_info": None}},
    "evaluation_criteria": {
        "actions": [{"name": "cancel", "arguments": {"id": "A", "why": "x"}, "compare_args": ["id"]}],
        "communicate_info": ["327"],
        "nl_assertions": ["The agent cancels"],
    },
}


def test_an_evalset_keeps_its_turns_answers_and_each_turns_calls(converted):
    made, _, (case,) = converted({"dice.evalset.json": EVALSET})
    assert (case["name"], case["initial_message"], case["scripted_messages"]) == ("rolls", "Roll", ["Thanks"])
    assert calls(case) == [("roll", {"sides": 6, "code": "007"})]
    assert case["expected_outcomes"] == ["The agent's answer to message 1 agrees with this one: 4"]
    assert case["checks"][0]["mode"] == "exact"
    assert [(it["turn"], it["value"]) for it in case["checks"][1:]] == [(1, 1), (2, 0)]
    assert not made.unchecked


def test_an_evalsets_criteria_are_followed_and_one_with_no_like_is_not_dropped(converted):
    trajectory = {"threshold": 1, "matchType": "IN_ORDER", "ignoreArgs": True}
    criteria = {"criteria": {"tool_trajectory_avg_score": trajectory, "safety_v1": 0.8}}
    made, _, (case,) = converted({"dice.test.json": EVALSET, "test_config.json": criteria})
    assert (kinds(case), case["checks"][0]["mode"]) == (["tool_calls", "todo"], "ordered")
    assert (calls(case), made.unchecked) == ([("roll", None)], ["rolls"])


def test_adks_first_format_is_read(converted):
    turn = {"query": "Roll", "reference": "4", "expected_tool_use": [{"tool_name": "roll", "tool_input": {}}]}
    _, _, (case,) = converted({"dice.test.json": [turn]})
    assert (case["name"], case["expected_answer"], case["grade_answer"]) == ("dice", "4", True)


TOOLS = [{"name": "look", "inputParameters": {"n": 1}}]
GOLDEN = {"input": "007?", "expected_output": "1.10", "context": ["a", "b"], "expected_tools": TOOLS}


@pytest.mark.parametrize(
    "files",
    [
        {"g.json": [GOLDEN | {"actual_output": None}]},
        {
            "g.json": {
                "goldens": [
                    {"input": "007?", "expectedOutput": "1.10", "context": "a|b", "expectedTools": TOOLS}
                ]
            }
        },
        {"g.jsonl": json.dumps(GOLDEN | {"context": "a|b"})},
        {"g.csv": f"Input\tExpected Output\tcontext\texpected_tools\n007?\t1.10\ta|b\t{json.dumps(TOOLS)}\n"},
    ],
)
def test_a_golden_is_the_same_case_in_each_format(converted, files):
    _, _, (case,) = converted(files)
    assert (case["initial_message"], case["expected_answer"], case["grade_answer"]) == ("007?", "1.10", True)
    assert (case["context"], calls(case), kinds(case)) == (["a", "b"], [("look", {"n": 1})], ["tool_calls"])


def test_a_conversational_golden_is_played_by_a_model(converted):
    turns = json.dumps([{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}])
    golden = {"scenario": "Wants a refund", "user_description": "Curt", "expected_outcome": "Refunded"}
    made, settings, (case,) = converted({"g.json": [golden | {"turns": turns}]})
    assert case["persona"] == {"type": "", "description": "Curt", "instructions": "Wants a refund"}
    assert (case["initial_message"], case["expected_outcomes"]) == ("Hi", ["Refunded"])
    assert settings.user_simulator.model.model
    assert any("only the user's opening is kept" in it for it in made.notes)


@pytest.mark.parametrize(("basis", "last"), [(None, "todo"), (["ACTION", "COMMUNICATE"], "tool_calls")])
def test_a_tau2_task_cannot_pass_without_the_database_that_its_reward_needs(converted, basis, last):
    task = TASK | {"evaluation_criteria": TASK["evaluation_criteria"] | {"reward_basis": basis}}
    _, _, (case,) = converted({"tasks.json": [task]})
    assert (case["name"], case["persona"]["instructions"]) == ("7", "Reason for call: Cancel")
    assert (calls(case), kinds(case)) == ([("cancel", {"id": "A"})], ["says", last])
    assert case["expected_outcomes"] == ["The agent cancels"]


@pytest.mark.parametrize("load", [load_suite, load_recordings])
@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("p.yaml", "description: a\nprompts: [Hi]\n", "a promptfoo configuration"),
        ("p.json", '{"providers": ["echo"], "tests": []}', "a promptfoo configuration"),
        ("e.json", json.dumps(EVALSET), "an ADK evalset"),
        ("g.json", json.dumps([GOLDEN]), "a DeepEval golden"),
        ("t.json", json.dumps([TASK]), "a tau2-bench task"),
    ],
)
def test_another_tools_tests_are_named_where_they_cannot_be_used(tmp_path, load, name, content, what):
    (tmp_path / name).write_text(content)
    with pytest.raises(BadInput, match=f"this is {what}.*sparring init --from"):
        load(tmp_path / name)
