import json
import secrets
import zipfile
from pathlib import Path

import pytest

import sparring as sdk
from sparring_domain.result_files.reading import read_run_file
from sparring_domain.suite import BadInput, load_recordings, load_suite
from tests.support.suites import MODELS, one_liner, talk

RELEASES = sorted((Path(__file__).parents[1] / "backup" / "releases").glob("*/said.json"))
KEPT = ("case", "case_id", "case_digest", "repetition", "status", "error", "checks", "tool_call_comparison")


def released_file(said):
    answers = json.loads(said.read_text())
    return answers["answers"][f"show {answers['finished']}"]


def kept(result_file):
    return [
        (
            {key: it.get(key) for key in (*KEPT, "expected_tool_calls", "agent_cost_usd", "tags")},
            [
                (turn["role"], turn["content"], turn["tool_calls"], turn["latency_ms"])
                for turn in it["transcript"]
            ],
            it["verdict"] and [it["verdict"][key] for key in ("passed", "overall_score", "metric_scores")],
        )
        for it in result_file["results"]
    ]


@pytest.mark.parametrize("said", RELEASES, ids=lambda it: it.parent.name)
async def test_a_released_result_file_is_imported_with_its_verdicts(said, client, tmp_path):
    written = released_file(said)
    (tmp_path / "old.json").write_text(json.dumps(written))

    imported = await client.import_run("old.json")

    assert kept(imported.to_dict()) == kept(written) == kept((await client.report("old.json")).to_dict())
    assert imported.pass_rate == written["aggregate"]["pass_rate"]


async def test_a_result_file_works_wherever_its_run_does(client, sparring, paid, tmp_path):
    calling = one_liner("calls", '#call look {"id": 7}', "found") | {"id": "c-1", "tags": ["tools"]}
    calling["expected_tool_calls"] = [{"tool": "look", "expected_params": {"id": 7}}]
    agent = MODELS["agent"] | {"tools": [{"name": "look", "mock_response": "found"}]}
    cases = [calling, one_liner("fails", "Hi \ud800", "never"), one_liner("passes", "Hi")]
    suite = {"name": secrets.token_hex(6), "agent": agent, "cases": cases, "repetitions": 2}
    report = await client.run(suite | {"judge": {"model": "openai/judge"}})
    written = report.to_dict()
    report.write_json("result.json")

    assert (await client.report("result.json")).to_dict() == written
    (tmp_path / "result.json").write_text(json.dumps(written), encoding="utf-16")
    assert kept((await client.import_run("result.json")).to_dict()) == kept(written)
    assert written["results"][0]["expected_tool_calls"] == calling["expected_tool_calls"]
    again = await client.run(suite, failed_from="result.json")
    assert {it.case for it in again.results} == {"fails"}
    shown = sparring.using(SPARRING_HOME=tmp_path / "no home")("show", "result.json", "--html", "page.html")
    assert "sparring show result.json --case fails" in shown.out
    assert not (tmp_path / "no home").exists()

    paid()
    (tmp_path / "suite.json").write_text(json.dumps(suite))
    arguments = (
        "--failed-from",
        "result.json",
        "--case",
        "passes",
        "--json",
        "none.json",
        "--junit",
        "none.xml",
    )
    assert "nothing to run" in sparring("run", "--reuse", "suite.json", *arguments).out
    assert json.loads((tmp_path / "none.json").read_text())["results"] == []
    assert (await client.run(suite, failed_from=report.id, cases=["passes"])).passed
    assert paid() == {}
    with pytest.raises(sdk.BadInput, match="none of the selected cases has a verdict"):
        await client.run(suite | {"cases": [one_liner("other", "Hi")]}, failed_from="result.json")


async def test_a_conversation_that_its_judge_failed_can_be_judged_from_the_file(client, tmp_path):
    suite = {**MODELS, "cases": [talk(0) | {"max_turns": 1}]}
    written = (await client.run(suite | {"judge": {"model": "openai/judge-empty"}})).to_dict()
    written["run"]["id"] = secrets.token_hex(8)
    (tmp_path / "ci.json").write_text(json.dumps(written))

    assert [it.status for it in (await client.judge("ci.json", suite)).results] == ["passed"]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda it: it.update(status="won"), r'results\[0\].status is "won"'),
        (lambda it: it.update(verdict=None), r"results\[0\].verdict is missing"),
        (
            lambda it: it["verdict"].update(passed=not it["verdict"]["passed"]),
            "does not agree with the status",
        ),
        (lambda it: it["verdict"].update(overall_score=float("nan")), "overall_score must be a number"),
        (lambda it: it["transcript"][0].update(content=7), r"transcript\[0\].content must be text"),
        (lambda it: it.update(repetition=0.5), "repetition must be a whole number"),
    ],
)
def test_a_damaged_result_file_is_refused_with_the_place(spoil, said, tmp_path):
    written = released_file(RELEASES[-1])
    spoil(written["results"][0])
    (tmp_path / "r.json").write_text(json.dumps(written))
    with pytest.raises(BadInput, match=f"r.json:1: .*{said}"):
        read_run_file(tmp_path / "r.json")


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ('{"version": 2, "eval": {}, "plan": {}, "results": {}}', "a log of Inspect AI"),
        ('{"timestamp": "", "tasks": [], "simulations": []}', "tau2-bench's results"),
        ('{"evalId": "e", "results": {}}', "promptfoo's output"),
        ('<?xml version="1.0"?>\n<testsuites>', "a JUnit report"),
        ("\ufeffcase,case_id,repetition,status,reason,score\n", "Sparring's CSV report"),
        ("# Mine\nagent:\n  model: x\n", "a suite"),
        (None, "a log of Inspect AI"),
    ],
)
def test_another_kind_of_file_is_named_for_what_it_is(content, what, tmp_path):
    if content is None:
        with zipfile.ZipFile(tmp_path / "file", "w") as archive:
            archive.writestr("header.json", "{}")
    else:
        (tmp_path / "file").write_text(content)
    with pytest.raises(BadInput, match=f"this is {what}.*not a result file"):
        read_run_file(tmp_path / "file")


def test_a_report_given_as_a_suite_or_as_recordings_is_named(tmp_path):
    (tmp_path / "r.json").write_text(json.dumps(released_file(RELEASES[0])))
    (tmp_path / "junit.xml").write_text("<testsuites/>")
    with pytest.raises(BadInput, match="a Sparring result file, not a suite"):
        load_suite(tmp_path / "r.json")
    with pytest.raises(BadInput, match="a JUnit report"):
        load_recordings(tmp_path / "junit.xml")
