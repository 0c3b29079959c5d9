import pytest

from sparring.v1.comparison_pb2 import ComparisonOptions
from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case
from sparring_domain.comparison import BadOption, compare
from sparring_domain.simulation.case_digest import case_digest
from sparring_report.comparison_json import comparison_exit_code as exit_code
from sparring_report.comparison_json import comparison_object
from tests.comparison.runs import case, compared, digest, suite


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        (("PP", 80), ("PF", 95), "regression"),
        (("FF",), ("FP",), "improvement"),
        (("PF",), ("PPFF",), "unchanged"),
        (("P", 80), ("P", 75), "unchanged"),
        (("P", 80), ("P", 74), "regression"),
        (("F", 40), ("F", 46), "improvement"),
        (("PP",), ("AA",), "error"),
        (("JU",), ("PP",), "error"),
        (("PP",), ("PA",), "regression"),
        (("PP",), ("PJ",), "unchanged"),
    ],
)
def test_a_cases_status_follows_errors_then_passes_then_its_score(old, new, status):
    assert compared(case("a", *old), case("a", *new)).cases[0].status == status


def test_each_side_points_at_a_conversation_that_shows_the_change():
    (fell,) = compared(case("a", "FPP"), case("a", "JPF")).cases
    assert (fell.baseline.repetition, fell.candidate.repetition) == (1, 2)


def test_the_pass_rate_is_the_mean_over_the_cases_in_common():
    old = case("a", "PPPP") + case("b", "F") + case("gone", "F")
    found = compared(old, case("new", "P") + case("b", "F") + case("a", "PF"))
    assert (found.pass_rate.baseline, found.pass_rate.candidate, found.pass_rate.delta) == (0.5, 0.25, -0.25)
    assert (found.only_in_baseline, found.only_in_candidate) == (["gone"], ["new"])


def test_an_id_pairs_a_renamed_case_before_a_name_can():
    found = compared(case("a", "P", case_id="1"), case("a", "F") + case("b", "P", case_id="1"))
    assert [(it.baseline.case_name, it.case_name) for it in found.cases] == [("a", "b")]
    assert found.only_in_candidate == ["a"]


@pytest.mark.parametrize(
    ("new", "options", "broken"),
    [
        (suite("P" * 10, score=75, latency=120), {}, []),
        (suite("P" * 9 + "A"), {}, ["pass rate fell by 10 points"]),
        (suite("P" * 7 + "FFF"), {"max_pass_rate_drop": 30}, []),
        (suite("P" * 10, score=74, latency=121), {}, ["score fell by 6 points", "latency grew by 21%"]),
        (
            suite("P" * 10, score=74, latency=150),
            {"max_avg_score_drop": 6, "max_latency_increase_pct": 50},
            [],
        ),
    ],
)
def test_the_threshold_rule_fails_only_past_a_limit(new, options, broken):
    found = compared(suite("P" * 10, score=80, latency=100), new, **options)
    assert all(words in reason for words, reason in zip(broken, found.reasons, strict=True))
    assert found.regression_detected == bool(broken) == exit_code(found)


@pytest.mark.parametrize(
    ("losses", "options", "code"),
    [(5, {}, 0), (6, {}, 1), (0, {"margin": 5}, 0), (3, {"margin": 5}, 1), (6, {"margin": 50}, 1)],
)
def test_the_significance_gate_fails_on_worse_or_on_a_margin_not_ruled_out(losses, options, code):
    found = compared(
        suite("P" * 100), suite("F" * losses + "P" * (100 - losses)), gate="significance", **options
    )
    assert exit_code(found) == code


def test_a_suite_too_small_ever_to_fail_is_warned_of():
    found = compared(suite("P" * 5), suite("P" * 5), gate="significance")
    assert exit_code(found) == 0 and "too small" in found.warnings[0]


def test_errors_of_the_judge_are_left_out_and_past_5_percent_nothing_is_trusted():
    found = compared(suite("P" * 20), suite("P" * 19 + "J"))
    assert (found.pass_rate.cases, found.pass_rate.delta, exit_code(found)) == (19, 0, 0)
    assert found.candidate.left_out_errors == 1 and "1 error" in found.warnings[0]
    assert exit_code(compared(suite("P" * 18 + "U"), suite("P" * 19))) == 3


@pytest.mark.parametrize(("awaited", "pairs"), [("agent", 1), ("user", 0)])
def test_a_timeout_counts_against_whoever_was_awaited(awaited, pairs):
    error = {"stage": "timeout", "waiting_for": awaited}
    assert (
        compared(case("a", "P"), [Result(case_name="a", status="error", error=error)]).pass_rate.cases
        == pairs
    )


def test_no_case_in_common_is_said_plainly_and_passes_no_gate():
    found = compared(case("a", "P"), case("b", "P"))
    written = comparison_object(found)
    assert {written["pass_rate"][key] for key in ("baseline", "delta", "interval", "p_value")} == {None}
    assert "no graded case in common" in found.summary
    assert (found.conclusion, found.regression_detected, exit_code(found)) == ("inconclusive", False, 3)


def test_one_case_shows_nothing_however_often_it_ran():
    found = compared(case("a", "P" * 50), case("a", "F" * 50))
    assert found.pass_rate.p_value == 1 and "one case cannot show a change" in found.summary


def test_an_unfinished_candidate_passes_no_gate_unless_a_sequential_test_stopped_it():
    old, new = digest(suite("P" * 20)), digest(suite("F" * 8 + "PP" + "S" * 10))
    assert exit_code(compare(old, new)) == exit_code(compare(old, new, stopped_after=["c0", "c1"])) == 3
    stopped = compare(old, new, stopped_after=[f"c{index}" for index in range(8)])
    assert (stopped.conclusion, stopped.pass_rate.test, stopped.pass_rate.cases) == ("worse", "sequential", 8)
    assert exit_code(stopped) == 1 and not stopped.config_changes


def test_latency_is_by_round_and_cost_is_the_agents_when_every_call_had_a_price():
    def talk(nano_usd, unpriced=0):
        usage = {"cost_nano_usd": nano_usd, "priced_calls": 1, "unpriced_calls": unpriced}
        turns = [("user", 900), ("assistant", 100), ("tool", 50), ("user", 900), ("assistant", 250)]
        return case("a", "P", transcript=[{"role": it, "latency_ms": ms, "usage": usage} for it, ms in turns])

    found = compared(talk(10**6), talk(3 * 10**6))
    assert (found.latency.baseline, found.cost.delta) == (200, pytest.approx(0.006))
    assert not compared(talk(1), talk(1, unpriced=1)).cost.HasField("delta")


def test_each_metric_has_its_own_change():
    tone = compared(suite("P" * 8, score=80), suite("P" * 8, score=60)).metrics["tone"]
    assert (tone.baseline, tone.candidate, tone.p_value) == (4, 3, 2 / 2**8) and tone.interval[1] < 0


@pytest.mark.parametrize(
    "options",
    [{"gate": "luck"}, {"margin": 0}, {"gate": "threshold", "margin": 5}, {"case_score_delta": float("nan")}],
)
def test_an_impossible_option_is_refused_by_name(options):
    with pytest.raises(BadOption, match=list(options)[-1]):
        compare(digest([]), digest([]), ComparisonOptions(**options))


def test_what_changed_in_prompt_tools_models_judge_and_cases_is_listed():
    def run(results, model, prompt, tools):
        agent = {"model": {"model": model}, "system_prompt": prompt, "tools": tools}
        return digest(results, config={"agent": agent, "judge": {"model": {"model": model}}})

    hooked = {"name": "refund", "webhook": {"url": "http://127.0.0.1:1", "headers": {"x": "hush"}}}
    old = run(case("a", "P", case_digest="1") + case("b", "P"), "m1", "Hi.\nBe kind.", [{"name": "look"}])
    new = run(case("a", "P", case_digest="2"), "m2", "Hi.\nBe brief.", [{"name": "look"}, hooked])
    found = compare(old, new)
    assert [(it.kind, it.field, it.description) for it in found.config_changes] == [
        ("model", "agent.model", '"m1" → "m2"'),
        ("prompt", "agent.system_prompt", "changed"),
        ("tools", "agent.tools.refund", "added"),
        ("judge", "judge.model", '"m1" → "m2"'),
        ("cases", "cases.removed", "1 case removed"),
        ("cases", "cases.changed", "1 case changed"),
    ]
    assert found.config_changes[1].diff.endswith(" Hi.\n-Be kind.\n+Be brief.")
    assert "judge changed" in found.warnings[0] and "hush" not in str(found)
    assert not compare(old, old).config_changes


def test_a_cases_digest_follows_its_substance_and_not_its_labels_or_folder():
    def of(folder="/a", **fields):
        return case_digest(
            Case(checks=[{"type": "python", "value_json": f'"{folder}/rules.py:f"'}], **fields)
        )

    assert of(name="a") == of("/b", name="b", tags=["x"], repetitions=3) != of(name="a", initial_message="Hi")
