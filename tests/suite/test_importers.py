"""Other tools' recordings keep their grades, cases, repetitions and calls."""

import json
import sys
from pathlib import Path

import pytest

from sparring_domain.suite import load_recordings
from tests.suite.test_recordings import HELLO, lines, table

if sys.version_info >= (3, 14):
    import zipfile
else:
    from backports.zstd import zipfile

SAMPLES = Path(__file__).with_name("recordings")


def said(recording):
    return [(it.role, [call.name for call in it.tool_calls] or it.content) for it in recording.turns]


def sample(name="a", epoch=1, **fields):
    return {"id": name, "epoch": epoch, "target": "Hello", "messages": HELLO} | fields


def test_anthropics_blocks_and_a_refusal_are_read():
    (blocks,) = load_recordings(SAMPLES / "tool-use-blocks.jsonl").recordings
    assert said(blocks)[1:] == [
        ("assistant", ["close_account"]),
        ("tool", "closed"),
        ("assistant", "That is done."),
    ]
    (refused,) = load_recordings(SAMPLES / "refusal-field.jsonl").recordings
    assert said(refused)[-1] == ("assistant", "I cannot share that.")


@pytest.mark.parametrize("name", ["tau2-results.json", "tau2-simulations.json"])
def test_tau2_bench_keeps_its_grades_and_calls(name):
    recorded = load_recordings(SAMPLES / name)
    assert table(recorded) == [("7", 0, 1), ("7", 1, 0)]
    call, result = recorded.recordings[0].turns[1:3]
    assert (call.tool_calls[0].name, result.tool_call_id, result.content) == ("find_order", "c1", "shipped")


@pytest.mark.parametrize("is_a_folder", [False, True])
def test_tau2_benchs_tasks_give_the_agents_expected_calls_and_a_crash_is_no_zero(write, caplog, is_a_folder):
    actions = [
        {"name": "refund", "arguments": {"id": 7, "why": "x"}, "compare_args": ["id"]},
        {"name": "reboot", "arguments": {}, "requestor": "user"},
    ]
    scenario = {"instructions": {"reason_for_call": "A refund", "known_info": None}}
    tasks = [{"id": "t", "user_scenario": scenario, "evaluation_criteria": {"actions": actions}}, {"id": "u"}]
    own_call = {"id": "u1", "name": "reboot", "arguments": {}, "requestor": "user"}
    messages = [
        {"role": "user", "content": "<think>lie</think>Hi"},
        {"role": "user", "content": None, "tool_calls": [own_call]},
        {"role": "tool", "id": "u1", "content": "ok", "requestor": "user"},
        HELLO[1],
    ]
    simulations = [
        {
            "task_id": "t",
            "trial": n,
            "termination_reason": reason,
            "reward_info": {"reward": reward},
            "messages": messages,
        }
        for n, (reason, reward) in enumerate(
            [("agent_stop", 0.9999999), ("max_steps", 0), ("infrastructure_error", 0)]
        )
    ]
    results = {"info": {}, "tasks": tasks} if is_a_folder else {"simulations": simulations, "tasks": tasks}
    for number, simulation in enumerate(simulations if is_a_folder else ()):
        write(f"simulations/{number}.json", json.dumps(simulation))
    recorded = load_recordings(write("results.json", json.dumps(results)))
    assert table(recorded) == [("t", 0, 1), ("t", 1, 0), ("t", 2, None)]
    assert "infrastructure_error" in recorded.recordings[2].failure.message
    assert said(recorded.recordings[0]) == [("user", "Hi"), ("assistant", "Hello")]
    (case,) = recorded.cases
    assert [(it.tool, json.loads(it.expected_params_json)) for it in case.expected_tool_calls] == [
        ("refund", {"id": 7})
    ]
    assert case.persona.instructions == "reason_for_call: A refund"
    assert "tasks with no simulation are left out (1): u" in caplog.text


def test_inspect_keeps_its_grades_targets_and_calls():
    for name in ("inspect-log.json", "inspect-samples.json"):
        recorded = load_recordings(SAMPLES / name)
        assert (table(recorded), recorded.cases[0].expected_answer) == (
            [("town", 0, 1), ("town", 1, 0)],
            "Nantes",
        )
    (calling,) = load_recordings(SAMPLES / "inspect-samples-with-call.json").recordings
    assert said(calling)[1:3] == [("assistant", ["look_up"]), ("tool", "Nantes")]


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_ZSTANDARD])
def test_an_eval_archive_that_broke_off_has_errors_for_the_samples_that_it_lacks(
    tmp_path, refusal, compression
):
    header = {"eval": {"dataset": {"sample_ids": ["007", 2, "c"]}, "config": {"epochs": 1}}}
    kept = sample("007", scores={"match": {"value": "P"}}, attachments={"h": "Hello"})
    kept["messages"] = [HELLO[0], {"role": "assistant", "content": "attachment://h"}]
    broken = sample(2, error={"message": "it broke"}, scores={"match": {"value": "I"}})
    with zipfile.ZipFile(file := tmp_path / "log.eval", "w", compression) as archive:
        archive.writestr("_journal/start.json", json.dumps(header))
        for one in (kept, broken):
            archive.writestr(f"samples/{one['id']}_epoch_1.json", json.dumps(one))
    recorded = load_recordings(file)
    assert table(recorded) == [("007", 0, 0.5), ("2", 0, None), ("c", 0, None)]
    assert [it.failure.message[:12] for it in recorded.recordings] == ["", "it broke", "the log ends"]
    assert said(recorded.recordings[0])[1] == ("assistant", "Hello")
    file.write_bytes(file.read_bytes()[:-40])
    assert "this Inspect AI log is damaged" in refusal(load_recordings, file)


def test_of_several_grades_the_lowest_counts_unless_one_is_chosen(write, refusal, caplog):
    scores = {"match": {"value": "C"}, "rubric": {"value": {"tone": 0.25, "facts": True}}}
    unscored = sample("b", scores={"match": {"value": "C"}, "rubric": {"value": float("nan")}})
    file = write("log.json", json.dumps([sample(scores=scores), unscored]))
    assert table(load_recordings(file)) == [("a", 0, 0.25), ("b", 0, None)]
    assert "of the grades match, rubric.tone, rubric.facts, the lowest counts" in caplog.text
    assert table(load_recordings(file, score="match")) == [("a", 0, 1), ("b", 0, 1)]
    assert table(load_recordings(file, score="none")) == [("a", 0, None), ("b", 0, None)]
    assert 'no record has the grade "mach"' in refusal(lambda it: load_recordings(it, score="mach"), file)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"case_id": "x", "score": 0}, ("x", 0, 0)),
        ({"task_id": 7, "trial": 2, "reward": 1.0, "id": "row-1"}, ("7", 2, 1)),
        ({"id": "x", "success": False}, ("x", 0, 0)),
        ({"testId": "x", "isCorrect": True}, ("x", 0, 1)),
        ({"name": "x", "grade": "FAIL"}, ("x", 0, 0)),
        ({"sample_id": "x", "label": "pass"}, ("x", 0, 1)),
        ({"metadata": {"case": "x", "score": "50%"}}, ("x", 0, 0.5)),
        ({"case": "x", "passed": True, "score": 87}, ("x", 0, 1)),
        ({"case": "x", "status": "success", "label": "billing"}, ("x", 0, None)),
        ({"case": "x", "score": 0, "error": "timed out"}, ("x", 0, None)),
    ],
)
def test_a_grade_and_a_case_are_found_under_any_usual_key(write, fields, expected):
    assert table(load_recordings(write("r.jsonl", lines({"messages": HELLO} | fields)))) == [expected]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({"messages": HELLO, "score": 4}, "score is 4; use true or false, or a grade from 0 to 1"),
        ({"messages": [{"role": "tool", "tool_call_id": "c9", "content": "ok"}]}, '"c9" answers no call'),
        ({"messages": [{"role": "assistant", "content": [{"type": "hologram"}]}]}, '"hologram"'),
        ({"version": 2, "status": "success", "eval": {}}, "this Inspect AI log holds no samples"),
        ({"info": {}, "tasks": [], "simulations": []}, "these tau2-bench results hold no simulations"),
        (
            [{"task_id": "1", "termination_reason": "user_stop", "ticks": [{}]}],
            "full-duplex run of tau2-bench",
        ),
        ([{"id": "1", "user_scenario": {}}], "a tau2-bench task"),
        ({"resourceSpans": []}, "OpenTelemetry spans"),
        ({"evalId": "e", "results": {}}, "promptfoo"),
    ],
)
def test_what_cannot_be_read_is_named(write, refusal, value, cause):
    assert cause in refusal(load_recordings, write("r.json", json.dumps(value)))
