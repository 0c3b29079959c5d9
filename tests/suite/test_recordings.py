import json

import pytest

from sparring_domain.suite import load_recordings
from sparring_runtime.text import unpack

HELLO = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}]


def lines(*records):
    return "\n".join(map(json.dumps, records))


def table(recorded):
    return [
        (recorded.cases[one.case_index].name, one.repetition, one.score if one.HasField("score") else None)
        for one in recorded.recordings
    ]


def test_tau_bench_keeps_every_message_and_grade(public_data):
    file = public_data / "tau-bench" / "gpt-4o-airline.json"
    trials = sorted(json.loads(file.read_bytes()), key=lambda trial: (trial["task_id"], trial["trial"]))
    recorded = load_recordings(file)
    turns = [turn for recording in recorded.recordings for turn in recording.turns]

    assert (recorded.name, len(recorded.cases), len(turns)) == ("gpt-4o-airline", 50, 5308)
    assert sum(len(turn.tool_calls) for turn in turns) == 1164
    assert table(recorded) == [(str(trial["task_id"]), trial["trial"], trial["reward"]) for trial in trials]
    assert [(turn.role, turn.content if turn.HasField("content") else None) for turn in turns] == [
        (message["role"], message["content"]) for trial in trials for message in trial["traj"]
    ]
    task, case = trials[0]["info"]["task"], recorded.cases[0]
    assert case.persona.instructions == task["instruction"]
    assert json.loads(case.expected_tool_calls[0].expected_params_json) == task["actions"][0]["kwargs"]
    assert recorded.config.agent.system_prompt == trials[0]["traj"][0]["content"]


def test_a_tau_bench_trial_that_crashed_is_an_error_not_a_zero(write):
    crashed = {"task_id": 0, "trial": 0, "reward": 0.0, "traj": [], "info": {"error": "timed out"}}
    fine = {"task_id": 0, "trial": 1, "reward": 1.0, "traj": HELLO, "info": {"task": {"instruction": "Fly"}}}
    recorded = load_recordings(write("r.json", [crashed, fine]))

    assert table(recorded) == [("0", 0, None), ("0", 1, 1)]
    assert recorded.recordings[0].failure.message == "timed out"
    assert recorded.cases[0].persona.instructions == "Fly"


def test_conversations_are_grouped_by_case_and_numbered_where_they_are_not(write):
    file = write(
        "r.jsonl",
        lines(
            {"messages": HELLO, "case": "b", "passed": False},
            {"messages": HELLO, "model": "any"},
            {"messages": HELLO, "Case": "b", "Repetition": 0, "Passed": True},
            {"messages": HELLO, "case": 7, "passed": None},
        ),
    )
    recorded = load_recordings(file)
    assert table(recorded) == [("b", 0, 1), ("b", 1, 0), ("conversation 2", 0, None), ("7", 0, None)]
    assert (recorded.config.concurrency, recorded.config.HasField("judge")) == (5, False)


def test_a_system_prompt_is_the_agents_only_if_every_recording_has_it(write):
    first, second = ({"messages": [{"role": "system", "content": text}, *HELLO]} for text in "ab")
    assert load_recordings(write("r.jsonl", lines(first, first))).config.agent.system_prompt == "a"
    assert load_recordings(write("r.jsonl", lines(first, second, first))).config.agent.system_prompt == ""


def test_awkward_text_in_a_recording_is_kept(write):
    reply = "\0\ud800😀\u2028" + "x" * 5_000_000
    file = write("r.jsonl", lines({"messages": [{"role": "assistant", "content": reply}]}).encode())
    assert unpack(load_recordings(file).recordings[0].turns[0].content) == reply


def test_scores_are_read_from_a_sheet_as_a_spreadsheet_saves_it(write):
    text = "Results\nCase;Repetition;Score;Note\n007;2;0,25;x\nb;1;100%\n007;1;1\nb;2;;not graded\n"
    recorded = load_recordings(write("r.csv", text.encode("utf-16")))
    assert table(recorded) == [("007", 1, 1), ("007", 2, 0.25), ("b", 1, 1), ("b", 2, None)]


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        (
            "r.csv",
            "case,repetition,score\na,0,1\na,0,0",
            'r.csv:3: case "a", repetition 0 is a duplicate of r.csv:2',
        ),
        ("r.csv", "case,score\na,80", 'r.csv:2: score is "80"; use at most 1'),
        ("r.csv", "case,score\na,nan", 'r.csv:2: score is "nan"; use a finite number'),
        ("r.csv", "case,grade\na,1", 'r.csv:1: the header has no column "score"'),
        ("r.csv", "case,score\n", "r.csv: there are no recordings"),
        ("r.jsonl", lines({"messages": HELLO}, {"text": "Hi"}), "r.jsonl:2: messages is missing"),
        ("r.jsonl", lines({"messages": []}), "r.jsonl:1: messages is empty"),
        (
            "r.jsonl",
            lines({"messages": [{"role": "robot"}]}),
            "r.jsonl:1: messages[0] is not a usable message",
        ),
        ("r.jsonl", lines({"messages": HELLO, "passed": "maybe"}), 'r.jsonl:1: passed is "maybe"'),
        ("r.txt", "Hi", "r.txt: recordings are read from"),
    ],
)
def test_a_faulty_recording_is_refused_with_its_place(write, refusal, name, text, start):
    assert refusal(load_recordings, write(name, text)).startswith(start)
