import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from tests.support.command_line import SPARRING
from tests.support.mock_model import READABLE, UNREADABLE
from tests.support.suites import MODELS, essence, one_liner, statuses, talk, talks

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_what_init_writes_runs_and_passes_with_no_key(sparring):
    keyless = sparring.using(OPENAI_API_KEY=None, OPENAI_BASE_URL=None)
    keyless("init")
    assert statuses(keyless("run", "suite.yaml", "--json").json) == ["passed", "passed"]
    assert "exists already" in keyless("init", code=2).err


def test_the_support_example_passes_with_no_key(sparring):
    result = sparring.using(OPENAI_API_KEY=None)("run", EXAMPLES / "support" / "suite.yaml", "--json").json
    assert set(statuses(result)) == {"passed"}
    assert any(turn["tool_calls"] for it in result["results"] for turn in it["transcript"])


def test_a_run_makes_eight_calls_a_conversation_and_reports_every_way(sparring, mock):
    sparring = sparring.fresh
    suite = sparring.suite(**MODELS, cases=talks(5), repetitions=2)
    run = sparring("run", suite, "--json", "out/result.json", "--junit", "junit.xml", code=1)

    assert mock.stats()["calls"] == {"agent": 40, "user": 30, "judge": 10}
    result = json.loads((sparring.folder / "out/result.json").read_text())
    assert [(it["case"], it["repetition"]) for it in result["results"]] == [
        (f"case {case}", repetition) for case in range(5) for repetition in range(2)
    ]
    assert statuses(result) == ["passed"] * 8 + ["failed"] * 2
    assert result["run"]["status"] == "completed"
    expected = {"pass_rate": 0.8, "avg_overall_score": 72, "cases_passed": False, "metrics_passed": False}
    assert {key: result["aggregate"][key] for key in expected} == expected
    assert result["aggregate"]["total_agent_token_usage"]["total_tokens"] == 40 * 120
    assert result["aggregate"]["total_estimated_cost_usd"] is None
    junit = ElementTree.parse(sparring.folder / "junit.xml")
    assert (len(junit.findall(".//testcase")), len(junit.findall(".//failure"))) == (10, 2)
    assert "case 4" in run.out

    assert sparring("show", run.run_id[:10], "--json").json == result
    assert sparring("runs", "--json", "--limit", 1).json == [result["run"]]
    assert "Reply 4 to" in sparring("show", run.run_id, "--case", "case 4").out


def test_the_terminal_gives_a_failure_its_reason_and_turn(sparring, mock):
    case = one_liner("Says sorry", "My parcel is late", expected="sorry")
    said = sparring("run", sparring.suite(agent={"endpoint": mock.endpoint}, cases=[case]), code=1).out
    assert "Says sorry" in said
    assert '"sorry"' in said
    assert "turn 1" in said
    assert "Reply 1 to: My parcel is late" in said


def test_a_crash_and_a_hang_are_errors_that_keep_their_turns(sparring, mock):
    cases = [
        one_liner("fine", "hello"),
        one_liner("crashes", "hello") | {"scripted_messages": ["#crash"]},
        one_liner("hangs", "#hang"),
    ]
    suite = sparring.suite(agent={"endpoint": mock.endpoint}, cases=cases, timeout_per_test_case_ms=3000)
    result = sparring("run", suite, "--json", code=3).json
    _, crashed, hung = result["results"]
    assert statuses(result) == ["passed", "error", "error"]
    assert (crashed["error"]["stage"], hung["error"]["stage"]) == ("agent", "timeout")
    assert (len(crashed["transcript"]), crashed["verdict"], crashed["stop_reason"]) == (3, None, "error")
    assert result["aggregate"]["pass_rate"] == pytest.approx(1 / 3)


def test_cases_are_chosen_by_tag_and_by_an_earlier_failure(sparring, mock):
    cases = [
        one_liner("good", "hello") | {"tags": ["a"]},
        one_liner("bad", "hello", expected="never") | {"tags": ["a"]},
        one_liner("other", "hello", expected="never"),
    ]
    suite = sparring.suite(agent={"endpoint": mock.endpoint}, cases=cases)
    first = sparring("run", suite, "--tag", "a", "--json", code=1).json
    again = sparring("run", suite, "--failed-from", first["run"]["id"], "--json", code=1).json
    assert [[it["case"] for it in run["results"]] for run in (first, again)] == [["good", "bad"], ["bad"]]


def test_failures_are_taken_from_every_cell_and_a_cell_that_never_ran_is_no_pass(sparring):
    # A call of the mock's 120 tokens costs a cent.
    agent, matrix = {"price": {"input": 100, "output": 0}}, {"model": ["openai/agent", "openai/echo"]}
    suite = sparring.suite(
        agent=agent, matrix=matrix, cases=[one_liner("reply", "Hi"), one_liner("both", "Reply")]
    )
    sparring("run", suite, "--json", "whole.json", code=1)
    again = sparring("run", suite, "--failed-from", "whole.json", "--json", code=1).json
    assert [[it["case"] for it in run["results"]] for run in again["runs"]] == [["reply"], ["reply"]]

    sparring("run", suite, "--max-cost", "0.02", "--json", "half.json", code=3)
    half = json.loads((sparring.folder / "half.json").read_text())
    assert [it["status"] for it in half["cells"]] == ["completed", "pending"]
    for earlier in ("half.json", half["matrix"]["id"]):
        assert "some cases never finished" in sparring("run", suite, "--failed-from", earlier, code=2).err


def test_a_matrix_is_shown_alike_from_its_id_and_from_its_file(sparring, mock):
    suite = sparring.suite(matrix={"model": ["openai/agent", "openai/echo"]}, cases=[one_liner("one", "Hi")])
    written = sparring("run", suite, "--json", code=1).json
    (sparring.folder / "matrix.json").write_text(json.dumps(written))
    for name in (written["matrix"]["id"], "matrix.json"):
        assert sparring("show", name, "--json").json == written
        assert "== openai/echo" in sparring("show", name, "--case", "one").out


def test_markdown_may_not_share_its_file(sparring):
    said = sparring("run", "suite.yaml", "--baseline", "--json", "out", "--markdown", "out", code=2).err
    assert "--json and --markdown both name out" in said


def test_json_is_alone_on_standard_output_even_if_the_agent_prints(sparring):
    (sparring.folder / "agent.py").write_text(
        "print('loading')\ndef respond(_):\n    print('hi')\n    return 'Reply'"
    )
    suite = sparring.suite(agent={"python": "agent.py:respond"}, cases=[one_liner("one", "hello")])
    assert statuses(sparring("run", suite, "--json", "-").json) == ["passed"]


def test_a_reader_that_leaves_early_does_not_look_like_a_failed_gate(sparring, mock):
    run = sparring("run", sparring.suite(agent={"endpoint": mock.endpoint}, cases=[one_liner("one", "hi")]))
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as out:
        command = [SPARRING, "events", run.run_id]
        ended = subprocess.run(command, env=sparring.environment, stdout=out, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (141, b"")


@pytest.mark.parametrize("shape", ["schema-1", "schema-2"])
def test_connexity_cases_run_unchanged(sparring, public_data, shape):
    suite = sparring.suite(
        **MODELS | {"user_simulator": {"model": "openai/user-stop"}},
        cases=str(public_data / "connexity" / shape / "*.json"),
    )
    results = sparring("run", suite, "--json").json["results"]
    decisions = [
        (it["status"], it["verdict"]["decided_by"], it["verdict"]["overall_score"]) for it in results
    ]
    assert decisions == [("passed", "outcomes", 80)] * 4
    assert {it["transcript"][2]["content"] for it in results} == {"Yes, go ahead."}


def test_each_readable_flaw_gives_the_plain_verdict_and_each_unreadable_one_an_error(sparring, mock):
    plain = sparring(
        "run", sparring.suite(**MODELS, cases=[talk(0, "#tool_routing=0")]), "--json", code=1
    ).json
    assert plain["results"][0]["verdict"]["overall_score"] == 68

    def scores(result):
        return [(it["metric"], it["score"]) for it in result["results"][0]["verdict"]["metric_scores"]]

    def judge_with(flaw):
        suite = sparring.suite(f"{flaw}.yaml", judge={"model": f"openai/judge-{flaw}"})
        return sparring.start("judge", plain["run"]["id"], "--suite", suite, "--json")

    for process in [judge_with(flaw) for flaw in READABLE]:
        assert scores(process.finish(1).json) == scores(plain)
    for process in [judge_with(flaw) for flaw in UNREADABLE]:
        result = process.finish(3).json
        assert (result["results"][0]["verdict"], result["results"][0]["error"]["stage"]) == (None, "judge")
        assert result["aggregate"]["avg_overall_score"] is None
    assert mock.stats()["calls"]["agent"] == 4


def test_the_same_suite_twice_gives_the_same_results_from_fresh_calls(sparring, mock):
    suite = sparring.suite(**MODELS, cases=talks(2))
    first, second = (it("run", suite, "--json").json for it in (sparring, sparring.fresh))
    assert essence(first) == essence(second)
    assert mock.stats()["total"] == 32
