import random

import pytest

from sparring.v1.run_pb2 import Result
from sparring_report.comparison_json import comparison_exit_code as exit_code
from sparring_report.comparison_markdown import comparison_markdown
from tests.comparison.runs import case, compared, suite

GATES = pytest.mark.parametrize("gate", ["threshold", "significance"])


def named(prefix, letters):
    return [result for index, letter in enumerate(letters) for result in case(f"{prefix}{index}", letter)]


def timed(latencies):
    return [result for index, ms in enumerate(latencies) for result in case(f"c{index}", "P", latency=ms)]


@GATES
@pytest.mark.parametrize("renamed", [49, 20, 6])
def test_renamed_cases_that_fail_pass_no_gate(gate, renamed):
    new = suite("P" * (50 - renamed)) + named("renamed", "F" * renamed)
    found = compared(suite("P" * 50), new, gate=gate)
    assert exit_code(found) == 3
    assert f"no result for {renamed} of the candidate's 50 cases" in found.gate.reason


@GATES
def test_a_suite_whose_cases_nearly_all_have_new_names_is_not_compared(gate):
    assert exit_code(compared(suite("P" * 50), suite("P") + named("renamed", "P" * 49), gate=gate)) == 3


@GATES
@pytest.mark.parametrize(
    "new",
    [
        suite("P" * 20) + named("added", "PPF"),
        suite("P" * 20) + named("added", "P" * 40),
        suite("P" * 3),
        suite("P" * 18) + named("renamed", "PP"),
    ],
    ids=["a few added", "many added that pass", "some cases only", "a few renamed that pass"],
)
def test_the_usual_changes_to_a_suite_still_pass(gate, new):
    assert exit_code(compared(suite("P" * 20), new, gate=gate)) == 0


@GATES
@pytest.mark.parametrize("old", ["A" * 50, "A" * 45 + "P" * 5])
def test_a_baseline_of_crashes_is_no_standard(gate, old):
    found = compared(suite(old), suite("F" * 45 + "P" * 5), gate=gate)
    assert exit_code(found) == 3 and "of the baseline's 50 conversations" in found.gate.reason


@pytest.mark.parametrize("old", ["PPPPP", "FFFFF"])
def test_five_crashes_of_five_pass_no_significance_gate(old):
    found = compared(suite(old), suite("A" * 5), gate="significance")
    assert exit_code(found) == 3 and "error in 5 of the candidate's 5" in found.gate.reason


def test_a_drop_in_a_suite_too_small_to_test_is_undecided():
    found = compared(suite("P" * 5), suite("PPFFF"), gate="significance")
    assert exit_code(found) == 3 and "fell from 100% to 40%" in found.gate.reason


@GATES
def test_a_candidate_that_was_hardly_judged_passes_no_gate(gate):
    unjudged = [Result(case_name=f"c{index}", status="unjudged") for index in range(10, 50)]
    found = compared(suite("P" * 50), suite("P" * 10) + unjudged, gate=gate)
    assert exit_code(found) == 3 and "40 of the candidate's 50" in found.gate.reason


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ([1.1] * 20, [2.1] * 20, 0),
        ([400] * 10, [400] * 9 + [4000], 0),
        ([400, 900, 300, 700], [1200, 500, 900, 600], 0),
        ([400], [600], 1),
        ([400, 401, 399], [603, 598, 600], 1),
        ([100, 400, 1600], [150, 600, 2400], 1),
        ([100, 400, 1000], [300, 601, 1199], 1),
    ],
)
def test_latency_fails_the_gate_only_when_it_is_noticeable_and_beyond_noise(old, new, code):
    found = compared(timed(old), timed(new))
    assert (exit_code(found), found.regression_detected) == (code, True)


def test_an_unchanged_agent_with_noisy_latency_seldom_fails_the_gate():
    draw = random.Random(1)

    def noisy():
        return timed([800 * draw.lognormvariate(0, 0.6) for _ in range(8)])

    comparisons = [compared(noisy(), noisy()) for _ in range(200)]
    assert sum(it.regression_detected for it in comparisons) > 40
    assert sum(map(exit_code, comparisons)) <= 10


def test_the_gates_reason_names_each_limit_that_was_exceeded_and_no_other():
    slow = compared(suite("PP", latency=400), suite("PF", latency=600))
    assert slow.gate.reason == (
        "the pass rate fell by 50 points (100% to 50%); the limit is 0, and "
        "the mean latency grew by 50% (400 ms to 600 ms); the limit is 20%"
    )
    assert "latency grew" not in comparison_markdown(compared(suite("PP", latency=1), suite("PF", latency=2)))
