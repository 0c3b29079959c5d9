"""The two kinds of chart. Every position and height is a percentage of the plot."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sparring_domain.wording import shorten

_LABEL_WIDTH = 48


class Estimate(NamedTuple):
    label: str
    value: float
    interval: Sequence[float] | None
    tone: str = "plain"


@dataclass(frozen=True)
class Tick:
    at: float
    label: str


@dataclass(frozen=True)
class Dot:
    label: str
    at: float
    # Low and high, or empty.
    span: list[float]
    value: str
    interval: str
    tone: str


class DotChart:
    def __init__(
        self,
        title: str,
        note: str,
        estimates: Iterable[Estimate],
        ticks: Sequence[float],
        words: Callable[[float], str],
    ) -> None:
        """The axis runs from the first tick to the last."""

        def place(value: float) -> float:
            return round(min(max(100 * (value - ticks[0]) / (ticks[-1] - ticks[0]), 0), 100), 2)

        self.kind, self.title, self.note = "dots", title, note
        self.dots = [
            Dot(
                label=shorten(label, _LABEL_WIDTH),
                at=place(value),
                span=[place(end) for end in interval or ()],
                value=words(value),
                interval=" to ".join(map(words, interval)) if interval else "no interval",
                tone=tone,
            )
            for label, value, interval, tone in estimates
        ]
        self.ticks = [Tick(place(tick), words(tick)) for tick in ticks]
        # Where "no change" lies.
        self.zero = place(0) if ticks[0] < 0 else None


@dataclass(frozen=True)
class Bar:
    label: str
    count: str
    height: float
    tone: str


class BarChart:
    def __init__(self, title: str, note: str, bars: Sequence[tuple[str, int, str]]) -> None:
        """From (label, count, tone). A bar that counts anything is tall enough to see."""
        most = max(count for _, count, _ in bars)
        self.kind, self.title, self.note = "bars", title, note
        self.bars = [
            Bar(label, f"{count:,}", round(max(100 * count / most, 1.5), 2) if count else 0, tone)
            for label, count, tone in bars
        ]


Chart = DotChart | BarChart


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, 50 and so on, from 0.01 up, that is at least this."""
    return next(step for power in range(-2, 308) for m in (1, 2, 5) if (step := m * 10.0**power) >= least)
