"""Whether one model really scores higher than another, by the tests that both have a score for."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import fsum

from sparring.v1.benchmark_service_pb2 import ModelComparison, ModelPair, ScoreDifference
from sparring.v1.run_pb2 import Result
from sparring_domain.stats import Change, mean_change
from sparring_domain.stats.distributions import ALPHA
from sparring_domain.wording import counted

BETTER = "better"
_MOST_DIFFERENCES = 500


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


def compare_models(scores: Mapping[str, Scores]) -> ModelComparison:
    """`scores` is by model. The more pairs, the smaller the p-value that each needs (Bonferroni)."""
    names = list(combinations(scores, 2))
    pairs = [_compare_pair(scores, first, second, ALPHA / len(names)) for first, second in names]
    wins = Counter(pair.model for pair in pairs if pair.conclusion == BETTER)
    differences = list(_differences(scores))
    return ModelComparison(
        pairs=pairs,
        winner=next((model for model, count in wins.items() if count == len(scores) - 1), ""),
        differences=differences[:_MOST_DIFFERENCES],
        difference_count=len(differences),
    )


def _compare_pair(scores: Mapping[str, Scores], first: str, second: str, alpha: float) -> ModelPair:
    tests, change = _lead(scores[first], scores[second])
    if change and change.delta < 0:
        first, second = second, first
        tests, change = _lead(scores[first], scores[second])
    pair = ModelPair(model=first, against=second, paired_tests=tests, conclusion="inconclusive")
    if change:
        pair.lead, pair.p_value = change.delta, change.p_value
        pair.interval.extend(change.interval or ())
        if change.p_value < alpha:
            pair.conclusion = BETTER
    pair.summary = _summary(pair)
    return pair


def _summary(pair: ModelPair) -> str:
    first, second = pair.model, pair.against
    if not pair.HasField("lead"):
        return f"{first} and {second} cannot be compared: no test has a score from both."
    over = f"over the {counted(pair.paired_tests, 'test')} that both have a score for"
    if not pair.lead:
        return f"{first} and {second} score the same {over}."
    p_value = "p < 0.001" if pair.p_value < 0.001 else f"p = {pair.p_value:.2g}"
    low, high = pair.interval or (-1, 1)
    lead = f"by {pair.lead:.2f} (95% interval {low:.2f} to {high:.2f}, {p_value}), {over}"
    if pair.conclusion == BETTER:
        return f"{first} is better than {second}, {lead}."
    return f"{first} is ahead of {second} {lead}. That could be chance."


def _differences(scores: Mapping[str, Scores]) -> Iterator[ScoreDifference]:
    """The tests that some model lacks a score for, or whose scores differ in two decimals."""
    for name, test in {name: test for tests in scores.values() for name, test in tests.items()}.items():
        each = {model: tests[name].score for model, tests in scores.items() if name in tests}
        if len(each) < len(scores) or len({round(score, 2) for score in each.values()}) > 1:
            yield ScoreDifference(test=name, domain=test.domain, level=test.level, scores=each)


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
