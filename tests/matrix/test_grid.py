import io

import pytest

from benchmarks.matrix_alarms import World, simulate
from sparring_domain.comparison.digest import Observation, RunDigest
from sparring_domain.comparison.grid import Entrant, compare_several
from sparring_domain.stats.holm import holm
from sparring_domain.suite.matrix import cell_of
from sparring_report.grid import grid_markdown, write_grid_html

STATUSES = {"+": "passed", "-": "failed", "!": "error"}


def run(name, marks, scores=None, domains=None, evidence=""):
    digest = RunDigest()
    digest.name = name
    for case, mark in enumerate(marks):
        seen = Observation(
            str(case), "", "", "", 0, STATUSES[mark], False, scores and scores[case], (), [5], 1
        )
        seen = seen._replace(weighting=domains and (domains[case], 1, 1))
        digest.add_observation(seen).add_evidence(evidence, seen.status)
    return Entrant(digest)


def test_holm_gives_the_values_worked_out_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_lead_that_is_real_between_two_is_not_among_three():
    old, new = run("old", "-" * 6), run("new", "+" * 6)
    two = compare_several([old, new])
    [only] = two.comparisons
    assert (two.winner, only.p_value, only.lead, only.ahead) == ("new", 2 / 2**6, 100, "new")
    assert only.interval[0] > 0
    three = compare_several([old, new, run("third", "-" * 6)])
    assert (three.winner, three.comparisons[0].adjusted_p_value) == ("", 3 * 2 / 2**6)
    assert three.summary.startswith("No difference is beyond chance")


def test_a_cell_with_only_errors_has_no_rate_and_is_not_beaten():
    grid = compare_several([run("down", "!" * 20), run("up", "+" * 20)])
    assert not (grid.cells[0].HasField("pass_rate") or grid.comparisons or grid.winner)
    assert "With errors" in grid.warnings[0]


def test_a_benchmarks_lead_is_that_of_its_overall_scores():
    grid = compare_several(
        [run(name, "---", it, "aab") for name, it in (("a", [0, 0, 0]), ("b", [0, 0, 100]))]
    )
    assert [(it.measure, it.lead) for it in grid.comparisons] == [("score", pytest.approx(50))]
    assert grid.cells[1].score == pytest.approx(50)


def test_cases_are_paired_by_id_and_then_by_name():
    old, new = run("old", "+-"), run("new", "-+-")
    old.run.cases[0].id = new.run.cases[1].id = "moved"
    old.run.cases[1].name = "0"
    grid = compare_several([old, new])
    assert (grid.comparisons[0].cases, grid.comparisons[0].lead, grid.differing_case_count) == (2, 0, 0)
    assert "not graded on the same cases" in grid.warnings[0]


def test_a_catalogues_case_that_was_edited_between_the_runs_is_warned_of():
    entrants = [run(it, "++") for it in ("old", "new")]
    for it in entrants:
        it.run.cases[0].fingerprint, it.run.cases[1].fingerprint = "same", it.run.name
    assert not compare_several(entrants).warnings
    for it in entrants:
        it.run.is_of_catalogue = True
    [warning] = compare_several(entrants).warnings
    assert warning.startswith("Edited between these runs") and warning.endswith(": 1 case.")


def test_conversations_that_two_runs_share_through_reuse_prove_no_likeness():
    [shared] = compare_several([run(it, "+" * 50, evidence="ab") for it in "xy"]).comparisons
    assert list(shared.interval) == [-100, 100]


def test_an_axis_is_compared_over_the_whole_grid():
    marks = {("p", "a"): "++++----", ("p", "b"): "----++++", ("q", "a"): "-" * 8, ("q", "b"): "-" * 8}
    entrants = [run("s", it * 2) for it in marks.values()]
    for it, (prompt, model) in zip(entrants, marks, strict=True):
        it.run.cell = cell_of({"prompt": prompt, "model": model})
    real = [it for it in compare_several(entrants).comparisons if it.conclusion == "better"]
    assert [(it.axis, it.ahead, it.lead, it.p_value) for it in real] == [("prompt", "p", 50, 2 / 2**16)]


def test_names_stay_text():
    grid = compare_several([run("<b>@a|`", "+" * 9), run("[b](c)", "-" * 9)])
    write_grid_html(page := io.BytesIO(), grid)
    assert b"<b>@a" not in page.getvalue() and b"&lt;b&gt;@a" in page.getvalue()
    assert "| `` <b>@a¦` `` |" in grid_markdown(grid)


def test_false_alarms_are_rare_only_thanks_to_the_correction():
    counts = simulate(World((2, 3), 20, 2, has_judge=True), 200)
    assert counts["false alarm"] <= 10 and counts["uncorrected"] > 60
