import random

import pytest

from sparring_domain.stats import Trials, pass_rate_interval
from sparring_domain.stats.intervals import mean_share, reliability
from sparring_report.charts.of_run import Tally, run_charts
from tests.report.samples import error, failed_check, low_score, passed, result, run


def charts_of(results):
    tally = Tally()
    for each in results:
        tally.add(each)
    return {chart.title: chart for chart in run_charts(run(), tally)}


def test_the_pass_rate_counts_errors_and_not_skips_and_has_wilsons_interval():
    results = [*(passed(case=f"p{n}") for n in range(8)), failed_check(), error(case="e"), result("skipped")]
    (dot,) = charts_of(results)["Pass rate"].dots
    # Wilson's interval for 8 of 10 is 0.4902 to 0.9433.
    assert (dot.at, dot.span, dot.interval) == (80, [49.02, 94.33], "49% to 94.3%")


def test_repetitions_add_reliability_consistency_and_the_weakest_cases():
    tries = {"a": [passed] * 3, "b": [passed, passed, failed_check], "c": [failed_check] * 3}
    charts = charts_of(make(case=case) for case, makers in tries.items() for make in makers)
    # 5 of 9; then (1 + 1/3 + 0) / 3; then 1 of 3.
    assert [dot.value for dot in charts["Pass rate and reliability"].dots] == ["55.6%", "44.4%", "33.3%"]
    assert [bar.count for bar in charts["How often a case passes"].bars] == ["1", "1", "1"]
    assert [(dot.label, dot.value) for dot in charts["Weakest cases"].dots] == [("c", "0%"), ("b", "66.7%")]


def test_scores_fall_into_tens_and_one_case_gives_a_metric_no_interval():
    charts = charts_of(low_score(score) for score in (0, 69.9, 79.99999999999, 100))
    assert "".join(bar.count for bar in charts["Scores"].bars) == "1000001011"
    assert [(dot.label, dot.value, dot.span) for dot in charts["Metrics"].dots] == [
        ("tool_routing", "0", []),
        ("response_delivery", "4", []),
    ]


def test_latency_is_of_whole_rounds_and_one_stall_does_not_flatten_the_rest():
    stalled = passed()
    stalled.transcript[3].latency_ms = 600_000
    bars = charts_of([*[passed()] * 200, stalled])["Latency"].bars
    # A round is 250 ms for the tool call and 1,000 for the reply.
    assert [(bar.label, bar.count) for bar in bars if bar.height] == [("1200+", "200"), ("1400+", "1")]


def test_a_run_with_no_result_has_no_chart():
    assert charts_of([]) == {}


def test_the_interval_of_pass_hat_one_is_that_of_the_pass_rate():
    trials = Trials([(0, 4), (1, 4), (4, 4), (3, 4), (4, 4)])
    assert reliability(trials, 1)[1] == pytest.approx(pass_rate_interval(trials))


def test_a_metrics_interval_covers_the_truth_when_repetitions_go_together():
    draw = random.Random(1)
    covered = 0
    for _ in range(400):
        # Each case scores the same in its 4 repetitions, and the true mean is 3.5 of 5.
        _, (low, high) = mean_share([(4 * draw.choice((2, 3, 4, 5)) / 5, 4) for _ in range(15)])
        covered += low <= 0.7 <= high
    assert 0.92 <= covered / 400 <= 0.98
