"""Whether one model really scores higher than another, by the tests that both have a score for."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import fsum
from typing import NamedTuple

from sparring.v1.run_pb2 import Result
from sparring_domain.stats import Change, mean_change
from sparring_domain.stats.distributions import ALPHA
from sparring_domain.wording import counted


@dataclass
class ScoredTest:
    domain: str
    level: int
    weight: float
    # One for each repetition.
    scores: list[float] = field(default_factory=list)

    @property
    def score(self) -> float:
        return fsum(self.scores) / len(self.scores)


Scores = dict[str, ScoredTest]


def add_score(scores: Scores, result: Result) -> None:
    if result.verdict.HasField("benchmark"):
        trace = result.benchmark
        test = scores.setdefault(result.case_name, ScoredTest(trace.domain, trace.level, trace.weight))
        test.scores.append(result.verdict.benchmark.score)


class Pairing(NamedTuple):
    # The one that scores higher, if either does.
    first: str
    second: str
    tests: int
    # None when no test has a score from both.
    change: Change | None
    is_conclusive: bool

    def __str__(self) -> str:
        if (change := self.change) is None:
            return f"{self.first} and {self.second} cannot be compared: no test has a score from both."
        over = f"over the {counted(self.tests, 'test')} that both have a score for"
        if not change.delta:
            return f"{self.first} and {self.second} score the same {over}."
        p_value = "p < 0.001" if change.p_value < 0.001 else f"p = {change.p_value:.2g}"
        low, high = change.interval or (-1, 1)
        lead = f"by {change.delta:.2f} (95% interval {low:.2f} to {high:.2f}, {p_value}), {over}"
        if self.is_conclusive:
            return f"{self.first} is better than {self.second}, {lead}."
        return f"{self.first} is ahead of {self.second} {lead}. That could be chance."


def pairings(scores: Mapping[str, Scores]) -> list[Pairing]:
    """Of every two models. The more pairs, the smaller the p-value that each needs (Bonferroni)."""
    pairs = list(combinations(scores, 2))
    found = []
    for first, second in pairs:
        tests, change = _lead(scores[first], scores[second])
        if change and change.delta < 0:
            first, second = second, first
            tests, change = _lead(scores[first], scores[second])
        found.append(
            Pairing(first, second, tests, change, bool(change and change.p_value < ALPHA / len(pairs)))
        )
    return found


def _lead(first: Scores, second: Scores) -> tuple[int, Change | None]:
    """Each test is scaled by its part in the overall score, so that the mean lead is that of the matrix."""
    names = [name for name in first if name in second]
    shares = {name: it for name, it in zip(names, _shares([first[it] for it in names]), strict=True) if it}
    count = len(shares)
    scaled = [
        (second[name].score * it * count, first[name].score * it * count) for name, it in shares.items()
    ]
    return count, mean_change(scaled, bound=1)


def _shares(tests: Sequence[ScoredTest]) -> list[float]:
    weights: defaultdict[tuple[str, int], list[float]] = defaultdict(list)
    for test in tests:
        weights[test.domain, test.level].append(test.weight)
    totals = {level: fsum(each) for level, each in weights.items()}
    levels = Counter(domain for domain, _ in weights)

    def in_its_level(test: ScoredTest) -> float:
        level = test.domain, test.level
        return test.weight / totals[level] if totals[level] else 1 / len(weights[level])

    return [in_its_level(test) / levels[test.domain] / len(levels) for test in tests]
