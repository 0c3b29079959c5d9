"""Tries the statistics on made-up agents and judges, whose truth is known.

python -m benchmarks.simulations [ROUNDS]
"""

import sys
from random import Random
from statistics import median
from typing import NamedTuple

from sparring.v1.comparison_pb2 import ComparisonOptions
from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.comparison.comparison import compare
from sparring_domain.comparison.digest import RunDigest
from sparring_domain.stats import (
    PairedCase,
    ReviewedCase,
    SequentialTest,
    corrected_pass_rate,
    pass_rate_change,
    sequential_change,
)


class Agents(NamedTuple):
    """A baseline and a candidate, whose pass rate is lower by `drop`."""

    rate: float = 0.7
    drop: float = 0
    # Each case's own chance is drawn around `rate`. Near 0, cases always pass or always fail; when large,
    # all are alike and every result is a coin toss, which is the noisiest.
    likeness: float = 2

    def chance(self, random: Random) -> float:
        return random.betavariate(self.rate * self.likeness, (1 - self.rate) * self.likeness)

    def lowered(self, chance: float) -> float:
        return chance * (1 - self.drop / self.rate)

    def case(self, random: Random, tries: tuple[int, int]) -> PairedCase:
        chance = self.chance(random)
        old, new = tries
        return PairedCase(_passes(random, chance, old), old, _passes(random, self.lowered(chance), new), new)


class Comparisons(NamedTuple):
    """Shares of the rounds."""

    worse: float
    better: float
    covered: float


class Gates(NamedTuple):
    """Shares of the rounds."""

    failed: float
    passed: float


class Stops(NamedTuple):
    worse: float
    better: float
    drop_ruled_out: float
    covered: float
    median_cases: float


class Corrections(NamedTuple):
    covered: float
    mean_error: float
    judges_error: float
    mean_width: float


def comparisons(agents: Agents, cases: int, tries: tuple[int, int], rounds: int) -> Comparisons:
    random = Random(1)
    conclusions, covered = [], 0
    for _ in range(rounds):
        change = pass_rate_change([agents.case(random, tries) for _ in range(cases)])
        assert change and change.interval
        conclusions.append(change.conclusion)
        covered += change.interval[0] <= -agents.drop <= change.interval[1]
    return Comparisons(
        conclusions.count("worse") / rounds, conclusions.count("better") / rounds, covered / rounds
    )


def reusing_gates(
    agents: Agents,
    cases: int,
    tries: tuple[int, int],
    reused: float,
    rounds: int,
    margin: float | None = None,
) -> Gates:
    """The significance gate of a candidate that reuses its baseline. `margin` is in points.

    Each case has its own chance, `reused` on average, that a try is the baseline's again. The whole drop
    comes from the other tries.
    """
    changed = agents._replace(drop=agents.drop / (1 - reused * min(tries) / tries[1]))
    random, options = Random(4), ComparisonOptions(gate="significance", margin=margin)

    def fresh(name: str, chance: float) -> Result:
        status = "passed" if random.random() < chance else "failed"
        return Result(case_name=name, status=status, verdict=Verdict(evidence_id=random.randbytes(8)))

    statuses = []
    for _ in range(rounds):
        baseline, candidate = RunDigest(), RunDigest()
        for name in map(str, range(cases)):
            chance = agents.chance(random)
            sameness = random.betavariate(reused, 1 - reused)
            earlier = [fresh(name, chance) for _ in range(tries[0])]
            for result in earlier:
                baseline.add(result)
            for place in range(tries[1]):
                is_reused = place < len(earlier) and random.random() < sameness
                candidate.add(earlier[place] if is_reused else fresh(name, changed.lowered(chance)))
        statuses.append(compare(baseline, candidate, options).gate.status)
    return Gates(statuses.count("failed") / rounds, statuses.count("passed") / rounds)


def early_stops(agents: Agents, cases: int, rounds: int, margin: float | None = None) -> Stops:
    """Looks after every case."""
    random = Random(2)
    answers, used, covered = [], [], 0
    for _ in range(rounds):
        test, differences = SequentialTest(margin), []
        while test.answer == "undecided" and test.cases < cases:
            differences.append(agents.case(random, (1, 1)).difference)
            test = test.after(differences[-1])
        change = sequential_change(differences)
        assert change and change.interval
        covered += change.interval[0] <= -agents.drop <= change.interval[1]
        answers.append(test.answer)
        used.append(test.cases)
    worse, better, ruled_out = (answers.count(it) / rounds for it in ("worse", "better", "drop_ruled_out"))
    return Stops(worse, better, ruled_out, covered / rounds, median(used))


def corrections(cases: int, tries: int, reviews: int, leniency: float, rounds: int) -> Corrections:
    """An agent that passes 60%. In `leniency` of the cases the judge passes everything, so that its errors
    come in clusters; elsewhere it fails a good conversation a tenth as often."""
    random, truth = Random(3), 0.6
    covered, error, judges_error, width = 0, 0.0, 0.0, 0.0
    for _ in range(rounds):
        drawn = set(random.sample(range(cases * tries), reviews))
        run = []
        for index in range(cases):
            chance, is_fooled = random.betavariate(2 * truth, 2 * (1 - truth)), random.random() < leniency
            passes = reviewed = false_passes = false_fails = 0
            for slot in range(index * tries, (index + 1) * tries):
                is_good = random.random() < chance
                passed = is_fooled or (is_good and random.random() >= leniency / 10)
                passes += passed
                if slot in drawn:
                    reviewed += 1
                    false_passes += passed and not is_good
                    false_fails += is_good and not passed
            run.append(ReviewedCase(passes, tries, reviewed, false_passes, false_fails))
        corrected = corrected_pass_rate(run)
        assert corrected
        low, high = corrected.interval
        covered += low <= truth <= high
        error += corrected.rate - truth
        judges_error += corrected.judged_rate - truth
        width += high - low
    return Corrections(covered / rounds, error / rounds, judges_error / rounds, width / rounds)


def _passes(random: Random, chance: float, tries: int) -> int:
    return sum(random.random() < chance for _ in range(tries))


def _row(*cells: object) -> None:
    print("|", " | ".join(f"{it:.1%}" if isinstance(it, float) else str(it) for it in cells), "|", flush=True)


def _header(*names: str) -> None:
    print()
    _row(*names)
    print("|---" * len(names) + "|")


def reuse_table(rounds: int) -> None:
    _header("Cases", "Tries", "Reused", "No change: failed", "10-point drop: passed with `--margin 10`")
    for cases, tries, reused in [
        (20, (1, 4), 0.8),
        (50, (4, 4), 0.5),
        (50, (4, 4), 0.8),
        (200, (1, 1), 0.5),
        (200, (1, 1), 0.8),
    ]:
        null = reusing_gates(Agents(), cases, tries, reused, rounds)
        drop = reusing_gates(Agents(drop=0.1), cases, tries, reused, rounds, margin=10)
        _row(cases, "{} and {}".format(*tries), f"{reused:.0%}", null.failed, drop.passed)


def main(rounds: int) -> None:
    _header("Cases", "Tries", "No change: `worse`", "`better`", "10-point drop: found", "Covered")
    for cases, tries in [(8, (4, 4)), (20, (1, 4)), (50, (1, 1)), (50, (4, 4)), (200, (1, 1)), (200, (4, 4))]:
        null, drop = (comparisons(Agents(drop=it), cases, tries, rounds) for it in (0, 0.1))
        _row(cases, "{} and {}".format(*tries), null.worse, null.better, drop.worse, drop.covered)

    reuse_table(rounds // 5)

    _header("Baseline", "True drop", "Margin", "`worse`", "`better`", "Ruled out", "Covered", "Median cases")
    steady, noisy = Agents(0.9, likeness=0.2), Agents(0.6, likeness=1000)
    for name, agents in (("steady", steady), ("noisy", noisy)):
        for points, margin in ((0, 0), (20, 0), (0, 10), (10, 10)):
            stops = early_stops(agents._replace(drop=points / 100), 1000, rounds // 5, margin / 100 or None)
            _row(name, points, margin or "", *stops[:4], f"{stops.median_cases:,.0f}")

    _header("Cases", "Tries", "Reviews", "Judge's error", "Corrected error", "Covered", "Width")
    for size in [
        (200, 1, 10, 0.4),
        (200, 1, 50, 0.4),
        (200, 1, 30, 0.1),
        (50, 4, 60, 0.4),
        (500, 1, 200, 0.4),
    ]:
        found = corrections(*size, rounds // 2)
        _row(*size[:3], found.judges_error, found.mean_error, found.covered, found.mean_width)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
