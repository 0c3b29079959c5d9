"""How often the search finds the 2 turns of 12 that cause a failure, by simulation. It times nothing."""

import random
from itertools import combinations
from statistics import median

from sparring_orchestrator.replays.shrink.search import Search

SEEDS = 30


def simulate(pair: tuple[int, int], rate: float, budget: int, dice: random.Random) -> Search:
    search = Search(12, budget)
    while step := search.next_step():
        for kept, count in step.replays.items():
            failures = sum(dice.random() < rate for _ in range(count)) if set(pair) <= set(kept) else 0
            search.observe(kept, count, failures, is_measurement=step.is_measurement)
    return search


def main() -> None:
    pairs, dice = list(combinations(range(12), 2)) * SEEDS, random.Random(0)
    print("| Fails | Budget | Found the pair | Median replays | Most replays |\n|---|---|---|---|---|")
    for rate, budget in ((1, 60), (1, 200), (0.7, 60), (0.7, 200), (0.5, 200), (0.3, 200), (0.3, 600)):
        searches = [simulate(pair, rate, budget, dice) for pair in pairs]
        found = sum(search.shortest == pair for search, pair in zip(searches, pairs, strict=True))
        spent = [search.spent for search in searches]
        print(f"| {rate:.0%} | {budget} | {found / len(pairs):.1%} | {median(spent):.0f} | {max(spent)} |")


if __name__ == "__main__":
    main()
