"""Which differences in a grid are real: paired by case, and corrected for how many there are."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from math import fsum, prod

from sparring.v1.matrix_service_pb2 import Grid, GridComparison
from sparring_domain.comparison.digest import CaseDigest, Mean
from sparring_domain.comparison.pairing import Pair
from sparring_domain.comparison.sentences import p_value, signed
from sparring_domain.stats import Change, PairedCase, mean_change, pass_rate_change
from sparring_domain.stats.distributions import ALPHA
from sparring_domain.stats.holm import holm
from sparring_domain.stats.repeats import allowing_for_repeats
from sparring_domain.wording import counted, figure, shorten

BETTER = "better"
NAME_WIDTH = 100

# Those with a try, by a number that is the same in every run.
Cases = dict[int, CaseDigest]
Pairs = Sequence[Pair]


def compare_all(grid: Grid, cases: Sequence[Cases]) -> list[GridComparison]:
    """Every two cells, and every two values of each axis. They are one family, with one chance of error."""
    groups = {"": {cell.name: own for cell, own in zip(grid.cells, cases, strict=True)}}
    groups |= dict(_by_axis(grid, cases))
    found = [
        comparison
        for axis, members in groups.items()
        for first, second in combinations(members, 2)
        for comparison in _compare(axis, (first, second), members[first], members[second])
    ]
    for it, adjusted in zip(found, holm([it.p_value for it in found]), strict=True):
        it.adjusted_p_value, it.conclusion = adjusted, BETTER if adjusted < ALPHA else "inconclusive"
        it.summary = _summary(it, is_adjusted=len(found) > 1)
    return sorted(found, key=lambda it: (it.conclusion != BETTER, not it.axis, it.p_value, -it.lead))


def score_weights(cases: Sequence[CaseDigest]) -> list[float] | None:
    """Each test's part in a benchmark's overall score, which is a mean of domains, and those of levels."""
    tests = [it.weighting for it in cases if it.weighting]
    if len(tests) < len(cases):
        return None
    weights: defaultdict[tuple[str, int], list[float]] = defaultdict(list)
    for domain, level, weight in tests:
        weights[domain, level].append(weight)
    totals = {level: fsum(each) for level, each in weights.items()}
    levels = Counter(domain for domain, _ in weights)
    return [
        (weight / totals[domain, level] if totals[domain, level] else 1 / len(weights[domain, level]))
        / levels[domain]
        / len(levels)
        for domain, level, weight in tests
    ]


def _by_axis(grid: Grid, cases: Sequence[Cases]) -> Iterator[tuple[str, dict[str, Cases]]]:
    """Only over a whole grid, and the cases that every cell has, so that no axis is mixed up with another."""
    values = {axis: list(dict.fromkeys(it.labels[axis] for it in grid.cells)) for axis in grid.axes}
    values = {axis: each for axis, each in values.items() if len(each) > 1}
    if len(values) < 2 or prod(map(len, values.values())) != len(grid.cells):
        return
    shared = sorted(set(cases[0]).intersection(*cases))
    for axis, each in values.items():
        pools = {}
        for value in each:
            own = [it for cell, it in zip(grid.cells, cases, strict=True) if cell.labels[axis] == value]
            pools[value] = {number: _pooled([it[number] for it in own]) for number in shared}
        yield axis, pools


def _pooled(cases: Sequence[CaseDigest]) -> CaseDigest:
    passes = sum(it.passes for it in cases)
    pool = CaseDigest("", "", passes=passes, failures=sum(it.tries for it in cases) - passes)
    pool.weighting = cases[0].weighting
    if all(it.score.count for it in cases):
        pool.score = Mean(fsum(it.score.value for it in cases), len(cases))
    return pool


def _compare(axis: str, names: tuple[str, str], first: Cases, second: Cases) -> Iterator[GridComparison]:
    pairs = [(case, second[number]) for number, case in first.items() if number in second]
    scored = [pair for pair in pairs if pair[0].score.count and pair[1].score.count]
    # A benchmark is decided by its score.
    graded = [] if all(old.weighting for old, _ in pairs) else pairs
    for measure, own, test, scale in (
        ("pass_rate", graded, _rate_change, 100),
        ("score", scored, _score_change, 1),
    ):
        if not own or not (change := test(own)):
            continue
        fresh = [(old, new) for old, new in own if not (new.repeats(old) or old.repeats(new))]
        if len(fresh) < len(own):
            change = allowing_for_repeats(change, test(fresh) if fresh else None, 100 / scale)
        sign = 1 if change.delta > 0 else -1
        behind, ahead = names[::sign]
        yield GridComparison(
            axis=axis,
            ahead=ahead,
            behind=behind,
            measure=measure,
            cases=len(own),
            lead=abs(change.delta) * scale,
            interval=sorted(sign * end * scale for end in change.interval or ()),
            p_value=change.p_value,
        )


def _rate_change(pairs: Pairs) -> Change | None:
    return pass_rate_change([PairedCase(old.passes, old.tries, new.passes, new.tries) for old, new in pairs])


def _score_change(pairs: Pairs) -> Change | None:
    """A benchmark's tests are scaled by their weights, so that the mean change is the overall score's."""
    weights = score_weights([old for old, _ in pairs]) or [1 / len(pairs)] * len(pairs)
    count = sum(map(bool, weights))
    scaled = [
        (old.score.value * weight * count, new.score.value * weight * count)
        for (old, new), weight in zip(pairs, weights, strict=True)
        if weight
    ]
    return mean_change(scaled, bound=100)


def _summary(it: GridComparison, *, is_adjusted: bool) -> str:
    ahead, behind = (f'"{shorten(name, NAME_WIDTH)}"' for name in (it.ahead, it.behind))
    start = f"Over the whole grid, {it.axis} " if it.axis else ""
    measure, over = it.measure.replace("_", " "), f"over {counted(it.cases, 'case')}"
    if not it.lead:
        return f"{start}{ahead} and {behind} have the same {measure} {over}."
    evidence = [f"95% interval {' to '.join(map(signed, it.interval))}"] if it.interval else []
    evidence.append("adjusted " * is_adjusted + p_value(it.adjusted_p_value))
    lead = f"by {figure(it.lead, 0)} points of {measure} {over} ({', '.join(evidence)})"
    if it.conclusion == BETTER:
        return f"{start}{ahead} is better than {behind} {lead}."
    return f"{start}{ahead} is ahead of {behind} {lead}. That could be chance."
