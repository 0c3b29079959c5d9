"""Merges rollups into one group's figures: the sums in SQL, and what follows from them here."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain, repeat
from math import exp

from sparring.v1.analytics_service_pb2 import TrendFigures
from sparring_analytics.trends.paged_query import Row
from sparring_domain.stats import Trials, pass_rate_interval

_COUNTS = {
    "passed_count": "passed",
    "failed_count": "failed",
    "error_count": "errors",
    "unjudged_count": "unjudged",
}
_SPENDING = (
    "agent_input_tokens",
    "agent_output_tokens",
    "platform_input_tokens",
    "platform_output_tokens",
    "unpriced_calls",
)
# An agent reports its own tokens, and an absurd count must not fail the call.
_MOST = 2**63 - 1


def figure_columns(counts: str) -> str:
    """Every rollup adds what it spent. Only those that meet `counts` add their conversations."""
    by_case = f"sumMapIf(tupleElement(cases.1, 1), cases.2, cases.4, {counts})"
    return ", ".join(
        [
            "sum(runs) AS run_count",
            "sumIf(runs, kind = 'benchmark') AS benchmark_run_count",
            *(f"sumIf({column}, {counts}) AS {field}" for field, column in _COUNTS.items()),
            *(f"sum({column}) AS all_{column}" for column in _SPENDING),
            "toInt128(sum(cost_usd) * 1000000000) AS nano_usd",
            f"sumIf(score_count, {counts}) AS scored",
            f"sumIf(score_sum, {counts}) AS score_total",
            f"sumIf(timed_runs, {counts}) AS timed",
            f"sumIf(latency_sum_ms, {counts}) AS latency_total",
            f"maxIf(latency_max_ms, {counts}) AS slowest",
            f"maxIf(latency_p50_ms, {counts}) AS p50",
            f"maxIf(latency_p95_ms, {counts}) AS p95",
            f"sumMapIf(latencies.1, latencies.2, {counts}) AS histogram",
            # How many cases have each (passes, tries), which is short however many cases there are.
            f"arrayReduce('sumMap', [arrayZip({by_case}.2, {by_case}.3)],"
            f" [arrayMap(it -> toUInt64(1), {by_case}.2)]) AS alike",
        ]
    )


def read_figures(row: Row) -> TrendFigures:
    spent: Row = {field: min(row[f"all_{field}"], _MOST) for field in _SPENDING}
    figures = TrendFigures(
        run_count=row["run_count"],
        benchmark_run_count=row["benchmark_run_count"],
        cost_nano_usd=None if row["nano_usd"] is None else min(row["nano_usd"], _MOST),
        **{field: row[field] for field in _COUNTS},
        **spent,
    )
    alike = zip(*row["alike"], strict=True)
    trials = Trials(chain.from_iterable(repeat((passes, tries), cases) for (passes, tries), cases in alike))
    if interval := pass_rate_interval(trials):
        figures.pass_rate = trials.passes / trials.tries
        figures.pass_rate_interval.extend(interval)
    if row["scored"]:
        figures.avg_overall_score = row["score_total"] / row["scored"]
    if row["timed"]:
        buckets, rounds = row["histogram"]
        figures.latency_max_ms = slowest = row["slowest"]
        figures.latency_avg_ms = row["latency_total"] / sum(rounds)
        is_exact = row["timed"] == 1
        figures.latency_p50_ms = row["p50"] if is_exact else min(_percentile(buckets, rounds, 50), slowest)
        figures.latency_p95_ms = row["p95"] if is_exact else min(_percentile(buckets, rounds, 95), slowest)
    return figures


def _percentile(buckets: Sequence[int], rounds: Sequence[int], percent: int) -> float:
    """Between the two nearest ranks, as for one run, with each latency at the middle of its bucket."""
    ends = list(accumulate(rounds))
    last = ends[-1] - 1
    rank = percent * last / 100
    below, above = (
        exp(buckets[bisect_right(ends, it)] / 100) for it in (int(rank), min(int(rank) + 1, last))
    )
    return below + (above - below) * (rank - int(rank))
