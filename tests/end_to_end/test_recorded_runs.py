import json

import pytest

from tests.support.suites import statuses


def test_tau_bench_is_imported_whole_and_judged_with_no_call_to_an_agent(sparring, mock, public_data):
    path = public_data / "tau-bench" / "gpt-4o-airline.json"
    imported = sparring("import", path, "--json").json

    recorded = {(str(it["task_id"]), it["trial"]): it["traj"] for it in json.loads(path.read_text())}
    assert sum(len(it["transcript"]) for it in imported["results"]) == 5308
    for result in imported["results"]:
        said = [(turn["role"], turn["content"]) for turn in result["transcript"]]
        assert said == [(it["role"], it["content"]) for it in recorded[result["case"], result["repetition"]]]
    aggregate = imported["aggregate"]
    assert list(aggregate["pass_hat_k"].values()) == pytest.approx([0.420, 0.273, 0.220, 0.200], abs=5e-4)
    assert list(aggregate["pass_at_k"].values()) == pytest.approx([0.420, 0.567, 0.660, 0.720], abs=5e-4)
    assert aggregate["pass_rate_se"] == pytest.approx(0.0522, abs=5e-5)

    suite = sparring.suite(judge={"model": "openai/judge"})
    # The cases have no outcomes, so each trial that missed an expected call fails.
    judged = sparring("judge", imported["run"]["id"], "--suite", suite, "--json", code=1).json
    assert all(
        (it["status"] == "passed") == all(c["passed"] for c in it["checks"]) for it in judged["results"]
    )
    assert mock.stats()["calls"] == {"judge": 200}
    assert {it["verdict"]["overall_score"] for it in judged["results"]} == {80}
    assert [it["transcript"] for it in judged["results"]] == [it["transcript"] for it in imported["results"]]


def test_a_recording_with_no_grade_is_unjudged_until_a_suite_checks_it(sparring):
    def line(case, reply, **more):
        messages = [{"role": "user", "content": "hi"}, {"role": "assistant", "content": reply}]
        return json.dumps({"case": case, "messages": messages, **more})

    lines = [line("greets", "hello", repetition=3), line("greets", "go away", repetition=7, passed=True)]
    (sparring.folder / "log.jsonl").write_text("\n".join(lines))
    imported = sparring("import", "log.jsonl", "--json").json
    assert [(it["repetition"], it["status"]) for it in imported["results"]] == [
        (3, "unjudged"),
        (7, "passed"),
    ]

    suite = sparring.suite(cases=[{"name": "greets", "checks": [{"type": "equals", "value": "hello"}]}])
    judged = sparring("judge", imported["run"]["id"], "--suite", suite, "--json", code=1).json
    assert statuses(judged) == ["passed", "failed"]


def test_scores_alone_import_but_cannot_be_judged(sparring):
    (sparring.folder / "scores.csv").write_text("case,repetition,score\na,0,1\na,1,0.5\nb,0,0\n")
    imported = sparring("import", "scores.csv", "--json").json
    assert statuses(imported) == ["passed", "failed", "failed"]
    suite = sparring.suite(judge={"model": "openai/judge"})
    assert "no transcripts" in sparring("judge", imported["run"]["id"], "--suite", suite, code=2).err
