import random
import tracemalloc

import pytest

from sparring.v1.conversation_pb2 import ConversationRef, MetricScore, Usage
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned
from sparring.v1.suite_pb2 import RunConfig
from sparring_orchestrator.tally import MAX_WARNINGS, Tally


def talked(slot, attempt=0, **summary):
    return ConversationRecorded(conversation=ConversationRef(slot=slot, attempt=attempt), summary=summary)


def result(slot, status, score=None, attempt=0, usage=None, metrics=None, warnings=()):
    scores = [MetricScore(metric=name, score=value) for name, value in (metrics or {}).items()]
    verdict = {"overall_score": score, "metric_scores": scores, "warnings": warnings}
    return ResultRecorded(
        conversation=ConversationRef(slot=slot, attempt=attempt),
        status=status,
        verdict=verdict if status in ("passed", "failed") else None,
        judge_usage=usage,
    )


def aggregate_of(
    repetitions, events, *, weights=(), unsettled="pending", gated=True, judge=True, gates=(100, 80)
):
    config = RunConfig(
        judge={"pass_threshold": 75} if judge else None,
        cases_pass_threshold=gates[0],
        metrics_pass_threshold=gates[1],
    )
    tally = Tally(config, RunPlanned(repetitions=repetitions, weights=weights))
    for event in events:
        (tally.add_result if isinstance(event, ResultRecorded) else tally.add_conversation)(event)
    return tally.aggregate(unsettled=unsettled, gated=gated)


def test_an_error_stays_in_the_pass_rate_and_out_of_the_mean_score():
    events = [result(0, "passed", 90), result(1, "failed", 60), result(2, "error"), result(3, "passed", 90)]
    found = aggregate_of([2, 2], events)

    assert (found.unique_test_case_count, found.total_executions) == (2, 4)
    assert (found.passed_count, found.failed_count, found.error_count) == (2, 1, 1)
    assert (found.pass_rate, found.cases_pass_rate_pct) == (0.5, 50)
    assert found.avg_overall_score == found.weighted_metrics_score_pct == 80
    assert (found.cases_passed, found.metrics_passed) == (False, True)


def test_repetitions_are_grouped_by_their_case():
    statuses = ["passed", "passed", "passed", "failed", "error"]
    found = aggregate_of([2, 3], [result(slot, status) for slot, status in enumerate(statuses)])

    assert list(found.pass_hat_k) == pytest.approx([2 / 3, 1 / 2])
    assert list(found.pass_at_k) == pytest.approx([2 / 3, 5 / 6])
    # The residuals from 3/5 are ±0.8: √(2 × 1.28) / 5.
    assert found.pass_rate_se == pytest.approx(0.32)


def test_one_case_has_an_interval_but_no_standard_error():
    found = aggregate_of([1], [result(0, "passed")])
    assert not found.HasField("pass_rate_se")
    assert list(found.pass_rate_interval) == pytest.approx([0.2065, 1], abs=5e-5)


def test_weights_give_a_second_rate_beside_the_plain_one():
    events = [result(0, "passed"), result(1, "failed")]
    found = aggregate_of([1, 1], events, weights=[3, 1])
    assert (found.pass_rate, found.weighted_pass_rate) == (0.5, 0.75)
    assert not aggregate_of([1, 1], events, weights=[0, 0]).HasField("weighted_pass_rate")


def test_a_score_exactly_on_a_threshold_passes():
    found = aggregate_of([3], [result(slot, "passed", 0.57 * 100) for slot in range(3)], gates=(100, 57))
    assert (found.cases_passed, found.metrics_passed) == (True, True)


def test_the_metrics_gate_is_absent_with_no_judge_and_fails_when_a_judge_gave_no_score():
    assert not aggregate_of([1], [result(0, "passed")], judge=False).HasField("metrics_passed")
    found = aggregate_of([1], [result(0, "error")], gates=(0, 0))
    assert found.HasField("metrics_passed")
    assert not found.metrics_passed
    assert not found.HasField("avg_overall_score")


@pytest.mark.parametrize(("unsettled", "counts"), [("skipped", (1, 0, 2)), ("pending", (3, 2, 0))])
def test_a_run_cut_short_passes_no_gate_and_its_missing_results_are_in_no_rate(unsettled, counts):
    found = aggregate_of([1, 2], [result(0, "passed", 100), talked(1)], unsettled=unsettled)

    assert (found.total_executions, found.pending_count, found.skipped_count) == counts
    assert (found.pass_rate, list(found.pass_hat_k)) == (1, [1])
    assert found.HasField("cases_passed")
    assert (found.cases_passed, found.metrics_passed) == (False, False)


def test_unjudged_conversations_are_in_no_rate_and_an_import_has_no_gates():
    found = aggregate_of([2], [result(0, "passed"), result(1, "unjudged")], gated=False)
    assert (found.total_executions, found.unjudged_count, found.pass_rate) == (2, 1, 1)
    assert not found.HasField("cases_passed")
    assert not found.HasField("metrics_passed")


def test_with_nothing_graded_there_are_no_rates_and_no_gate_passes():
    found = aggregate_of([1], [result(0, "unjudged")], gates=(0, 0))
    absent = ["pass_rate", "weighted_pass_rate", "cases_pass_rate_pct", "pass_rate_se", "latency_avg_ms"]
    assert not any(map(found.HasField, absent))
    assert not (found.pass_hat_k or found.pass_rate_interval or found.cases_passed)


def test_latency_is_over_all_the_agents_rounds():
    found = aggregate_of([2], [talked(0, round_latencies_ms=[400, 100]), talked(1, round_latencies_ms=[200])])
    assert (found.latency_p50_ms, found.latency_max_ms) == (200, 400)
    assert (found.latency_p95_ms, found.latency_avg_ms) == pytest.approx((380, 700 / 3))


def test_a_new_attempt_replaces_the_result_and_latency_but_both_are_paid_for():
    paid = Usage(total_tokens=10, cost_nano_usd=250_000_000, priced_calls=1)
    first = [talked(0, round_latencies_ms=[900], agent_usage=paid), result(0, "failed", 20, metrics={"a": 1})]
    again = talked(0, attempt=1, round_latencies_ms=[100], agent_usage=paid)

    between = aggregate_of([1], [*first, again])
    assert (between.pending_count, between.failed_count, dict(between.metric_averages)) == (1, 0, {})
    assert not between.HasField("avg_overall_score")

    found = aggregate_of([1], [*first, again, result(0, "passed", 80, attempt=1, metrics={"a": 4})])
    assert (found.passed_count, found.avg_overall_score, found.latency_max_ms) == (1, 80, 100)
    assert dict(found.metric_averages) == {"a": 4}
    assert (found.total_agent_token_usage.total_tokens, found.total_estimated_cost_usd) == (20, 0.5)


def test_a_zero_counts_in_a_metrics_average_and_an_error_does_not():
    events = [result(0, "failed", 0, metrics={"a": 0}), result(1, "passed", 100, metrics={"a": 5})]
    found = aggregate_of([3], [*events, result(2, "error")])
    assert (dict(found.metric_averages), found.avg_overall_score) == ({"a": 2.5}, 50)


def test_cost_is_absent_when_no_price_is_known_and_partial_when_some_are():
    unpriced = talked(0, user_usage=Usage(total_tokens=5, unpriced_calls=1))
    assert not aggregate_of([1], [unpriced]).HasField("total_estimated_cost_usd")

    judged = result(0, "error", usage=Usage(total_tokens=7, cost_nano_usd=10**9, priced_calls=1))
    found = aggregate_of([1], [unpriced, judged])
    assert (found.total_estimated_cost_usd, found.cost_is_partial) == (1, True)
    assert found.total_platform_token_usage.total_tokens == 12


def test_each_warning_is_listed_once_and_their_number_is_bounded():
    events = [talked(0, warnings=["b", "a"]), talked(1, warnings=["a"]), result(0, "passed", warnings=["c"])]
    assert list(aggregate_of([2], events).warnings) == ["a", "b", "c"]

    many = aggregate_of([500], [talked(slot, warnings=[f"w{slot}"]) for slot in range(500)]).warnings
    assert len(many) == MAX_WARNINGS + 1
    assert "more warnings" in many[-1]


def test_the_figures_do_not_depend_on_the_order_of_arrival():
    rng = random.Random(3)
    events = []
    for slot in range(120):
        for attempt in range(rng.randint(1, 3)):
            latencies = [rng.random() * 1e4 for _ in range(rng.randint(0, 4))]
            status = rng.choice(["passed", "failed", "error"])
            events += [
                talked(slot, attempt, round_latencies_ms=latencies, warnings=[f"w{rng.randrange(200)}"]),
                result(slot, status, rng.random() * 100, attempt, metrics={"a": rng.randint(0, 5)}),
            ]
    expected = aggregate_of([3] * 40, events)
    for _ in range(5):
        rng.shuffle(events)
        assert aggregate_of([3] * 40, events) == expected


def test_a_million_slots_take_tens_of_bytes_each():
    plan = RunPlanned(repetitions=[1000] * 1000)
    tracemalloc.start()
    try:
        tally = Tally(RunConfig(), plan)
        tally.add_result(result(999_999, "passed", 80, metrics=dict.fromkeys("abcdefgh", 4)))
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < 40_000_000


@pytest.mark.parametrize(
    ("scored", "errors", "gates"), [(0, 2, (False, False)), (1, 2, (True, False)), (2, 2, (True, True))]
)
def test_errors_cannot_carry_a_run_through_its_gates_however_low_they_are(scored, errors, gates):
    events = [result(slot, "passed", 90) for slot in range(scored)]
    events += [result(scored + slot, "error") for slot in range(errors)]
    found = aggregate_of([scored + errors], events, gates=(0, 0))
    assert (found.cases_passed, found.metrics_passed) == gates
