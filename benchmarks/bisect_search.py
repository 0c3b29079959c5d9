"""Counts how often a bisect names the right edits among 20, on seeded simulated agents."""

import random
import statistics
import sys
from collections.abc import Sequence
from typing import NamedTuple

from sparring_orchestrator.replays.bisect.evidence import Tally
from sparring_orchestrator.replays.bisect.finding import finding_of
from sparring_orchestrator.replays.bisect.search import DEFAULT_BUDGET, MOST_CASES, Search

EDITS = 20


class World(NamedTuple):
    """A suite and its agent. Harmed cases are shared out among the causes, unless `is_shared`."""

    # How many edits each cause takes.
    causes: Sequence[int]
    rate: float = 1.0
    harmed_cases: int = 1
    other_cases: int = 0
    # How often any case fails whatever the edits.
    background: float = 0.0
    is_shared: bool = False
    error_rate: float = 0.0


def simulate(world: World, seed: int, budget: int = DEFAULT_BUDGET) -> tuple[set[int], set[int], int]:
    """The guilty edits, those that were blamed, and the replays. Each cause fails a case in the two runs."""
    dice = random.Random(seed)
    drawn = iter(dice.sample(range(EDITS), sum(world.causes)))
    causes = [{next(drawn) for _ in range(size)} for size in world.causes]
    harms = [causes if world.is_shared else [causes[at % len(causes)]] for at in range(world.harmed_cases)]
    suite = harms + [[]] * world.other_cases

    def fails(case: list[set[int]], mixture: frozenset[int]) -> bool:
        is_harmed = any(cause <= mixture for cause in case)
        return dice.random() < (world.rate if is_harmed else world.background)

    regressed: list[list[set[int]]] = []
    while not regressed or any(all(it not in case for case in regressed) for it in causes):
        regressed = [it for it in suite if not fails(it, frozenset()) and fails(it, frozenset(range(EDITS)))]
    dice.shuffle(regressed)
    search = Search(EDITS, min(len(regressed), MOST_CASES), budget)
    while step := search.next_step():
        seen = {}
        for case, count in step.replays.items():
            errors = sum(dice.random() < world.error_rate for _ in range(count))
            failures = sum(fails(regressed[case], step.mixture) for _ in range(count - errors))
            seen[case] = Tally(count - errors - failures, failures, errors)
        search.observe(step.mixture, seen)
    groups = finding_of(search, is_drop_significant=False).groups
    return set().union(*causes), {edit for it in groups for edit in it.edits}, search.spent


WORLDS = {
    "1 edit, sure, 1 case": World([1]),
    "1 edit, sure, 40 cases": World([1], harmed_cases=40),
    "1 edit, 70%, 1 case": World([1], 0.7),
    "1 edit, 70%, 40 cases": World([1], 0.7, 40),
    "2 together, sure, 40 cases": World([2], harmed_cases=40),
    "2 together, 70%, 1 case": World([2], 0.7),
    "2 together, 70%, 40 cases": World([2], 0.7, 40),
    "2 each alone, 70%, the same case": World([1, 1], 0.7, is_shared=True),
    "2 each alone, 70%, a case each": World([1, 1], 0.7, 2),
    "2 each alone, sure, 20 cases each": World([1, 1], 1, 40),
    "3 together, 70%, 5 cases": World([3], 0.7, 5),
    "1 edit, 70%, 5 of 50 cases, all fail 10% anyway": World([1], 0.7, 5, 45, 0.1),
    "2 together, 70%, 5 of 50 cases, all fail 10% anyway": World([2], 0.7, 5, 45, 0.1),
    "1 edit, 70%, 5 cases, 20% of replays err": World([1], 0.7, 5, error_rate=0.2),
    "No drop, 1 case that fails 50%": World([], harmed_cases=0, other_cases=1, background=0.5),
    "No drop, 50 cases that fail 10%": World([], harmed_cases=0, other_cases=50, background=0.1),
    "No drop, 50 cases that fail 30%": World([], harmed_cases=0, other_cases=50, background=0.3),
}


def main(trials: int) -> None:
    print("| Agent | Exactly right | Blamed an innocent edit | Median replays | Most replays |")
    print("|---|---|---|---|---|")
    for name, world in WORLDS.items():
        outcomes = [simulate(world, seed) for seed in range(trials)]
        right = sum(guilty == blamed for guilty, blamed, _ in outcomes) / trials
        wrong = sum(bool(blamed - guilty) for guilty, blamed, _ in outcomes) / trials
        spent = [replays for _, _, replays in outcomes]
        print(f"| {name} | {right:.1%} | {wrong:.1%} | {statistics.median(spent):.0f} | {max(spent)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
