"""How often a grid calls a difference real, with made-up cells. Seeded; it counts and does not time.

python benchmarks/matrix_alarms.py [TRIALS]
"""

import random
import sys
from collections import Counter
from itertools import product
from typing import NamedTuple

from sparring_domain.comparison.digest import Observation, RunDigest
from sparring_domain.comparison.grid import Entrant, compare_several
from sparring_domain.suite.matrix import cell_of


class World(NamedTuple):
    shape: tuple[int, ...]
    cases: int
    repetitions: int = 1
    has_judge: bool = False
    # How much likelier a case is to pass, as a share of its failures, with the first axis's first value.
    gain: float = 0


WORLDS = {
    "3 cells, 20 cases": World((3,), 20),
    "2 by 2, 12 cases, 5 repetitions": World((2, 2), 12, 5),
    "2 by 2, 50 cases, a judge": World((2, 2), 50, has_judge=True),
    "3 by 3, 30 cases, 3 repetitions, a judge": World((3, 3), 30, 3, has_judge=True),
    "4 by 4, 100 cases": World((4, 4), 100),
    "2 by 2, 50 cases, one prompt 20 points better": World((2, 2), 50, gain=0.6),
    "3 by 3, 100 cases, one prompt 10 points better": World((3, 3), 100, gain=0.3),
}


def simulate(world: World, trials: int) -> Counter[str]:
    """Counts the grids with a false alarm, with one before the correction, and that find the gain."""
    counts: Counter[str] = Counter()
    for seed in range(trials):
        rng = random.Random(f"{world} {seed}")
        # Cases differ in difficulty, and pass two times in three on average.
        chances = [rng.betavariate(2, 1) for _ in range(world.cases)]
        places = product(*map(range, world.shape))
        found = list(compare_several([_cell(world, place, chances, rng) for place in places]).comparisons)
        true = [it for it in found if world.gain and it.ahead.startswith("a0") != it.behind.startswith("a0")]
        false = [it for it in found if not any(it is other for other in true)]
        counts["false alarm"] += any(it.conclusion == "better" for it in false)
        counts["uncorrected"] += any(it.p_value < 0.05 for it in false)
        counts["found"] += any(it.conclusion == "better" and it.ahead.startswith("a0") for it in true)
    return counts


def _cell(world: World, place: tuple[int, ...], chances: list[float], rng: random.Random) -> Entrant:
    run = RunDigest()
    run.cell = cell_of({axis: f"{axis}{value}" for axis, value in zip("ab", place, strict=False)})
    for (case, chance), repetition in product(enumerate(chances), range(world.repetitions)):
        passed = rng.random() < chance + (1 - chance) * world.gain * (place[0] == 0)
        score = rng.choice((80, 90, 100) if passed else (20, 40, 60)) if world.has_judge else None
        status = "passed" if passed else "failed"
        run.add_observation(
            Observation(str(case), "", "", "", repetition, status, False, score, (), (), None)
        )
    return Entrant(run)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    for name, each in WORLDS.items():
        print(f"{name}: " + ", ".join(f"{key} {it / count:.1%}" for key, it in simulate(each, count).items()))
