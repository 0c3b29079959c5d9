"""`sparring trends` in a terminal."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

from rich.console import Console

from sparring.v1.analytics_service_pb2 import (
    CausePoint,
    CauseTrend,
    FailureCodeCount,
    FlakyCase,
    TrendFigures,
    TrendPoint,
)
from sparring_domain.wording import dollars, duration, percent, shorten
from sparring_report.tables import Cell, print_table
from sparring_report.terminal import write

_UNKNOWN = Cell("-", "dim", is_number=True)
_BAR_WIDTH = 10
_LATEST_POINTS = 4
_TITLE_WIDTH = 120
# Each heading, and the field that it shows.
_GROUPS = {
    "run": "run_id",
    "kind": "run_kind",
    "agent": "agent",
    "version": "agent_version",
    "metric": "metric",
    "tag": "tag",
    "day": "day",
}
_FIGURES = ["runs", "passed", "errors", "pass rate", "95% interval", "score", "p50", "p95", "cost"]
_UNWEIGHTED = (
    "A benchmark's tests all weigh the same here. Its own overall score is weighted by level and domain."
)


def print_trends(console: Console, points: Sequence[TrendPoint]) -> None:
    if not points:
        write(console, "No results match.")
        return
    groups, by_metric = _groups_of(points), points[0].HasField("metric_figures")
    rows = [
        _group_cells(point, groups) + (_metric_cells(point) if by_metric else _figure_cells(point.figures))
        for point in points
    ]
    print_table(console, [*groups, *(["scores", "mean of 5", ""] if by_metric else _FIGURES)], rows)
    if any(_is_partly_priced(point.figures) for point in points):
        write(console, ("+ Some calls had no known price.", "dim"))
    if any(point.figures.benchmark_run_count for point in points):
        write(console, (_UNWEIGHTED, "dim"))


def print_cause_trends(console: Console, causes: Sequence[CauseTrend]) -> None:
    if not causes:
        write(console, "No causes match.")
        return
    rows = [
        [
            Cell(it.id),
            Cell(shorten(it.title, _TITLE_WIDTH)),
            _count(it.failed_count),
            _number(" ".join(f"{_share(point):.0%}" for point in it.points[-_LATEST_POINTS:])),
            Cell(it.last_day),
        ]
        for it in causes
    ]
    print_table(console, ["id", "cause", "failures", "latest shares", "last seen"], rows)
    write(
        console, ("A share is of all conversations, and the newest is last. --cause ID follows one.", "dim")
    )


def print_courses(console: Console, causes: Sequence[CauseTrend]) -> None:
    if not causes:
        write(console, "No causes match. `sparring trends --causes` lists their ids.")
    for cause in causes:
        write(console, (cause.title, "bold"), (f"  {cause.id}", "dim"))
        groups = _groups_of(cause.points)
        highest = max(map(_share, cause.points), default=0) or 1
        rows = [
            [
                *_group_cells(it, groups),
                _number(f"{it.failed_count:,}/{it.conversation_count:,}"),
                _number(percent(_share(it))),
                Cell("#" * ceil(_share(it) / highest * _BAR_WIDTH), "red"),
            ]
            for it in cause.points
        ]
        print_table(console, [*groups, "failures", "share", ""], rows)


def _groups_of(points: Sequence[TrendPoint | CausePoint]) -> list[str]:
    return [title for title, field in _GROUPS.items() if any(getattr(it, field, "") for it in points)]


def _group_cells(point: TrendPoint | CausePoint, groups: list[str]) -> list[Cell]:
    return [Cell(str(getattr(point, _GROUPS[title]) or "-")) for title in groups]


def _share(point: CausePoint) -> float:
    return point.failed_count / point.conversation_count


def print_failure_codes(console: Console, codes: Sequence[FailureCodeCount]) -> None:
    if not codes:
        write(console, "No failure codes match.")
        return
    rows = [
        [Cell(it.failure_code), Cell(it.metric), _count(it.conversation_count), Cell(it.last_day)]
        for it in codes
    ]
    print_table(console, ["failure code", "metric", "conversations", "last seen"], rows)


def print_flaky_cases(console: Console, cases: Sequence[FlakyCase]) -> None:
    if not cases:
        write(console, "No flaky cases match.")
        return
    rows = [
        [
            Cell(it.case_name),
            Cell(f"{it.agent} v{it.agent_version}" if it.agent_version else it.agent),
            *map(_count, (it.passed_count, it.failed_count, it.mixed_run_count)),
        ]
        for it in cases
    ]
    print_table(console, ["case", "agent", "passed", "failed", "runs with both"], rows)
    if not all(it.mixed_run_count for it in cases):
        write(console, ("Where no run has both, the agent may have changed between runs.", "dim"))


def _metric_cells(point: TrendPoint) -> list[Cell]:
    mean = point.metric_figures.avg_score
    bar = Cell("#" * round(mean / 5 * _BAR_WIDTH), "cyan")
    return [_count(point.metric_figures.score_count), _number(f"{mean:.2f}"), bar]


def _figure_cells(figures: TrendFigures) -> list[Cell]:
    def optional(name: Any, words: Callable[[float], str]) -> Cell:
        return _number(words(getattr(figures, name))) if figures.HasField(name) else _UNKNOWN

    graded = figures.passed_count + figures.failed_count + figures.error_count
    interval = " to ".join(map(percent, figures.pass_rate_interval))
    return [
        _count(figures.run_count),
        _number(f"{figures.passed_count:,}/{graded:,}") if graded else _UNKNOWN,
        _count(figures.error_count),
        optional("pass_rate", percent),
        _number(interval) if interval else _UNKNOWN,
        optional("avg_overall_score", "{:.1f}".format),
        optional("latency_p50_ms", duration),
        optional("latency_p95_ms", duration),
        optional("cost_nano_usd", lambda nanos: dollars(nanos / 1e9) + "+" * _is_partly_priced(figures)),
    ]


def _is_partly_priced(figures: TrendFigures) -> bool:
    return figures.HasField("cost_nano_usd") and figures.unpriced_calls > 0


def _count(number: int) -> Cell:
    return Cell(f"{number:,}", "" if number else "dim", is_number=True)


def _number(text: str) -> Cell:
    return Cell(text, is_number=True)
