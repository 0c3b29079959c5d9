"""The charts of a comparison: each change with its interval, around zero."""

from collections.abc import Callable, Iterator

from sparring.v1.comparison_pb2 import Change, Comparison
from sparring_domain.comparison.sentences import signed
from sparring_report.charts.shapes import Chart, DotChart, Estimate, round_step

_MOST_METRICS = 16
_NOTE = "An interval (95%) that crosses zero may be chance."


def comparison_charts(comparison: Comparison) -> list[Chart]:
    main = [*_estimate("Pass rate", comparison.pass_rate, 100), *_estimate("Score", comparison.score)]
    metrics = [row for name, change in sorted(comparison.metrics.items()) for row in _estimate(name, change)]
    metrics.sort(key=lambda row: -abs(row.value))
    note = f"In points of 5, largest first. {_NOTE}"
    if len(metrics) > _MOST_METRICS:
        note += f" {len(metrics) - _MOST_METRICS:,} more are not shown."
    return [
        *_around_zero("Change, in points", f"Out of 100. {_NOTE}", main, signed),
        *_around_zero("Change in each metric", note, metrics[:_MOST_METRICS], _signed_hundredths),
    ]


def _estimate(label: str, change: Change, scale: float = 1) -> Iterator[Estimate]:
    if change.cases:
        interval = [scale * end for end in change.interval]
        is_clear = bool(interval) and not interval[0] <= 0 <= interval[1]
        tone = ("good" if change.delta > 0 else "bad") if is_clear else "plain"
        yield Estimate(label, scale * change.delta, interval, tone)


def _around_zero(
    title: str, note: str, rows: list[Estimate], words: Callable[[float], str]
) -> Iterator[Chart]:
    if rows:
        reach = round_step(
            max(0.1, *(abs(end) for row in rows for end in (row.value, *(row.interval or ()))))
        )
        yield DotChart(title, note, rows, (-reach, 0, reach), words)


def _signed_hundredths(value: float) -> str:
    return signed(value, lambda size: f"{size:.2f}")
