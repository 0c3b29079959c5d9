import json
from itertools import permutations

import pytest
from click.testing import CliRunner
from scipy import stats

from sparring.cli.exits import Refused, explain
from sparring.cli.main import sparring as group
from sparring.errors import BadOption
from sparring_domain.suite import BadInput
from tests.comparison.runs import suite, write_file


@pytest.fixture
def command(tmp_path):
    """The exit code and JSON of a command that runs in this process."""

    def call(*arguments):
        out = tmp_path / "out.json"
        out.unlink(missing_ok=True)
        words = [*map(str, arguments), "--json", str(out)]
        done = CliRunner().invoke(group, words, standalone_mode=False, catch_exceptions=False)
        return done.return_value, json.loads(out.read_bytes())

    return call


def test_four_trials_of_one_agent_trip_the_threshold_five_times_and_the_test_never(
    sparring, command, public_data, tmp_path
):
    whole = sparring("import", public_data / "tau-bench" / "gpt-4o-airline.json", "--json").json
    # Transcripts are most of the file, and would be read 25 times.
    whole["results"] = [it | {"transcript": []} for it in whole["results"]]

    def trials(*numbers):
        path = tmp_path / f"trials-{''.join(map(str, numbers))}.json"
        path.write_text(
            json.dumps(whole | {"results": [it for it in whole["results"] if it["repetition"] in numbers]})
        )
        return path

    files, passes = [trials(number) for number in range(4)], (21, 22, 20, 21)
    flagged = 0
    for old, new in permutations(range(4), 2):
        code, found = command("compare", files[old], files[new])
        assert (found["pass_rate"]["baseline"], found["pass_rate"]["candidate"]) == (
            passes[old] / 50,
            passes[new] / 50,
        )
        assert code == found["regression_detected"]
        flagged += code
        code, found = command("compare", files[old], files[new], "--gate", "significance")
        assert (code, found["conclusion"]) == (0, "inconclusive")
        assert "could have seen" in found["summary"] and "would settle" in found["summary"]
    assert flagged == 5

    passed = [it["status"] == "passed" for it in whole["results"]]
    halves = [[sum(passed[at : at + 2]) / 2 for at in range(start, 200, 4)] for start in (2, 0)]
    expected = stats.ttest_rel(*halves)
    rate = command("compare", trials(0, 1), trials(2, 3))[1]["pass_rate"]
    assert (rate["p_value"], *rate["interval"]) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )


@pytest.mark.parametrize(("passes", "interval"), [(8, [0.4902, 0.9433]), (10, [0.7225, 1])])
def test_ten_single_runs_get_wilsons_interval(sparring, passes, interval):
    rows = "".join(f"c{index},{int(index < passes)}\n" for index in range(10))
    (sparring.folder / "scores.csv").write_text(f"case,score\n{rows}")
    aggregate = sparring("import", "scores.csv", "--json").json["aggregate"]
    assert aggregate["pass_rate_interval"] == pytest.approx(interval, abs=5e-5)


def test_agreement_on_llmbar_is_as_published(command, public_data):
    pairs = command("agreement", public_data / "llmbar" / "labels.csv")[1]["pairs"]
    assert [(*it["raters"], it["agreement"], round(it["kappa"], 4)) for it in pairs] == [
        ("human", "gpt-4", 0.95, 0.8977),
        ("human", "gpt-4-swapped", 0.96, 0.9179),
        ("gpt-4", "gpt-4-swapped", 0.95, 0.8977),
    ]
    for pair in pairs:
        assert pair["kappa_interval"][0] < pair["kappa"] < pair["kappa_interval"][1] <= 1
        assert sum(sum(row.values()) for row in pair["confusion"].values()) == pair["items"] == 100


def test_a_run_by_its_id_is_compared_with_a_file_and_an_edited_case_is_noticed(sparring):
    (sparring.folder / "agent.py").write_text("def reply(messages):\n    return 'hello'\n")
    cases = [
        {"name": "greets", "scripted_messages": ["Hi"], "checks": [{"type": "contains", "value": "bye"}]}
    ]
    file = sparring.suite(
        agent={"python": "agent.py:reply"}, user_simulator={"mode": "scripted"}, cases=cases
    )
    run = sparring("run", file, "--json", code=1).json
    run["results"][0] |= {"status": "passed", "case_digest": run["results"][0]["case_digest"] + "0"}
    (sparring.folder / "old.json").write_text(json.dumps(run))

    found = sparring(
        "compare", "old.json", run["run"]["id"][:8], "--json", "--markdown", "pr.md", code=1
    ).json
    assert [(it["case"], it["status"]) for it in found["cases"]] == [("greets", "regression")]
    assert [(it["field"], it["cases"]) for it in found["config_changes"]] == [("cases.changed", ["greets"])]
    assert "| `greets` | regression |" in (sparring.folder / "pr.md").read_text()


def test_files_are_compared_with_no_home_and_mistakes_are_refused(command, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARRING_HOME", str(tmp_path / "home"))
    old, new = write_file(tmp_path / "a.json", suite("PP")), write_file(tmp_path / "b.json", suite("PF"))
    assert command("compare", old, new, "--max-pass-rate-drop", "50")[0] == 0
    assert command("compare", old, new, "--margin", "5")[1]["gate"]["name"] == "significance"
    with pytest.raises(BadInput, match="no such file"):
        command("compare", old, "missing.json")
    with pytest.raises(BadOption) as refusal:
        command("compare", old, new, "--max-avg-score-drop", "nan")
    assert "--max-avg-score-drop must be" in explain(refusal.value)[1]
    with pytest.raises(Refused, match="is an input"):
        command("compare", old, new, "--markdown", new)
    assert not (tmp_path / "home").exists()
