"""A comparison's figures in words, for every view of it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sparring.v1.comparison_pb2 import CaseComparison, CaseOutcome, Change, ComparedRun, Comparison
from sparring_domain.comparison.sentences import p_value, signed
from sparring_domain.wording import counted, duration, figure, percent, shorten

NAME_WIDTH = 100
_MOST_NAMES = 10
# The order in which cases are shown.
_STATUSES = ("regression", "error", "improvement")


class Row(NamedTuple):
    figure: str
    baseline: str
    candidate: str
    change: str
    interval: str
    p_value: str


HEADER = Row("", "Baseline", "Candidate", "Change", "95% interval", "p")


def rows(comparison: Comparison) -> Iterator[Row]:
    """One for each figure that both runs have."""
    kinds: list[tuple[str, Change, Callable[[float], str], Callable[[float], str]]] = [
        ("Pass rate", comparison.pass_rate, percent, lambda share: figure(100 * share, 0)),
        ("Score", comparison.score, figure, lambda points: figure(points, 0)),
        ("Latency", comparison.latency, duration, duration),
        ("Agent's cost", comparison.cost, small_dollars, small_dollars),
    ]
    kinds += [
        (name, comparison.metrics[name], _hundredths, _hundredths) for name in sorted(comparison.metrics)
    ]
    for name, change, level, size in kinds:
        if change.cases:
            yield Row(
                figure=shorten(name, NAME_WIDTH),
                baseline=level(change.baseline),
                candidate=level(change.candidate),
                change=signed(change.delta, size),
                interval=" to ".join(signed(end, size) for end in change.interval) or "unknown",
                p_value=p_value(change.p_value).removeprefix("p ").removeprefix("= "),
            )


def run_label(run: ComparedRun) -> str:
    return " ".join(filter(None, [shorten(run.name, NAME_WIDTH), run.id and f"({shorten(run.id, 40)})"]))


def case_counts(comparison: Comparison) -> str:
    counts = Counter(case.status for case in comparison.cases)
    moved = [counted(counts[status], status) for status in _STATUSES if counts[status]]
    return ", ".join([*moved, f"{counts['unchanged']:,} unchanged"]) if counts else "none in common"


def moved_cases(comparison: Comparison) -> list[CaseComparison]:
    """Regressions first, and among those the largest."""

    def rank(case: CaseComparison) -> tuple[int, float, float]:
        old, new = case.baseline, case.candidate
        moved = new.passes / (new.tries or 1) - old.passes / (old.tries or 1)
        return _STATUSES.index(case.status), -abs(moved), -abs(new.score - old.score)

    return sorted((case for case in comparison.cases if case.status in _STATUSES), key=rank)


def outcome(case: CaseOutcome) -> str:
    parts = [f"{case.passes}/{case.tries} passed"] if case.tries else []
    if case.HasField("score"):
        parts.append(f"score {figure(case.score)}")
    if case.errors:
        parts.append(counted(case.errors, "error"))
    return ", ".join(parts)


def unpaired(comparison: Comparison) -> list[tuple[str, str]]:
    """A label and some names, for each side that has cases of its own."""
    sides = {"baseline": comparison.only_in_baseline, "candidate": comparison.only_in_candidate}
    return [(f"Only in the {side}", some_names(names)) for side, names in sides.items() if names]


def some_names(names: Sequence[str]) -> str:
    shown = ", ".join(shorten(name, NAME_WIDTH) for name in names[:_MOST_NAMES])
    return f"{shown} and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else shown


def diff_lines(diff: str, most: int = 40) -> list[str]:
    """Without the two lines that name the sides."""
    lines = diff.removeprefix("--- baseline\n+++ candidate\n").split("\n") if diff else []
    shown = [line if len(line) <= 500 else f"{line[:497]}..." for line in lines[:most]]
    return [*shown, f"... and {counted(len(lines) - most, 'more line')}"] if len(lines) > most else shown


def _hundredths(value: float) -> str:
    return f"{value:.2f}"


def small_dollars(amount: float) -> str:
    """One conversation's cost is often a small part of a cent."""
    return f"${amount:,.2f}" if amount >= 1 or not amount else f"${amount:.{4 if amount >= 0.01 else 6}f}"
