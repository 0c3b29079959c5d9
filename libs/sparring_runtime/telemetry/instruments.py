"""Counters, gauges and histograms that cost a dictionary update, so that they can always be on."""

from bisect import bisect_left
from dataclasses import dataclass, field

Labels = tuple[str, ...]

# Users name the models, so a label's values have no natural limit.
MOST_SERIES = 1000


@dataclass(eq=False)
class Instrument:
    # As OpenTelemetry writes it, with dots.
    name: str
    description: str
    labels: Labels = ()
    unit: str = ""

    def _overflow(self) -> Labels:
        return ("other",) * len(self.labels)


@dataclass(eq=False)
class Counter(Instrument):
    values: dict[Labels, float] = field(default_factory=dict)

    def add(self, amount: float, *labels: str) -> None:
        if labels not in self.values and len(self.values) >= MOST_SERIES:
            labels = self._overflow()
        self.values[labels] = self.values.get(labels, 0) + amount


@dataclass(eq=False)
class Gauge(Instrument):
    values: dict[Labels, float] = field(default_factory=dict)

    def set(self, value: float, *labels: str) -> None:
        self.values[labels] = value

    def forget(self, *labels: str) -> None:
        """Drops a value that cannot be read now, so that the last one is not taken for current."""
        self.values.pop(labels, None)


@dataclass(slots=True)
class Distribution:
    # One for each bound, and one for all beyond. They are not cumulative.
    counts: list[int]
    least: float
    most: float
    total: float = 0


@dataclass(eq=False)
class Histogram(Instrument):
    bounds: tuple[float, ...] = ()
    values: dict[Labels, Distribution] = field(default_factory=dict)

    def observe(self, value: float, *labels: str) -> None:
        if labels not in self.values and len(self.values) >= MOST_SERIES:
            labels = self._overflow()
        if (seen := self.values.get(labels)) is None:
            seen = self.values[labels] = Distribution([0] * (len(self.bounds) + 1), value, value)
        seen.counts[bisect_left(self.bounds, value)] += 1
        seen.least, seen.most, seen.total = min(seen.least, value), max(seen.most, value), seen.total + value


Metric = Counter | Gauge | Histogram
