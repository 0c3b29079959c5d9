"""Bradley-Terry strengths from pairwise results, with intervals that take the case as the unit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import exp, fsum, sqrt
from typing import NamedTuple

from sparring_domain.stats.distributions import t_critical

__all__ = ["Game", "Strength", "bradley_terry"]

_MOST_STEPS = 200
_CLOSE_ENOUGH = 1e-10

Matrix = list[list[float]]


class Game(NamedTuple):
    first: int
    second: int
    # What `first` took, 0 to 1. A tie is a half.
    share: float


class Strength(NamedTuple):
    """In log odds; the strengths sum to 0. The interval is at 95%."""

    value: float
    low: float
    high: float


def bradley_terry(players: int, cases: Iterable[Sequence[Game]], *, prior: float = 1) -> list[Strength]:
    """Needs one case or more.

    Every pair is also given `prior` games, half won and half lost, which keeps an unbeaten player finite.
    The games of one case share conversations, so the variance is a sandwich estimate, clustered by case.
    """
    alike = Counter(map(tuple, cases))
    count = alike.total()
    made_up = [
        ((Game(*pair, share),), prior / 2) for pair in combinations(range(players), 2) for share in (0, 1)
    ]
    weighted = [*alike.items(), *made_up]
    totals = defaultdict[Game, float](float)
    for games, weight in weighted:
        for game in games:
            totals[game] += weight

    values = [0.0] * players
    for _ in range(_MOST_STEPS):
        inverse = _inverse(_information(values, totals.items()))
        step = _times(inverse, _surplus(values, totals.items()))
        longest = max(map(abs, step))
        # Newton's steps overshoot where the curve is flat.
        values = [value + move / max(longest, 1) for value, move in zip(values, step, strict=True)]
        if longest < _CLOSE_ENOUGH:
            break

    pulls = [(_times(inverse, _surplus(values, ((it, 1) for it in games))), w) for games, w in weighted]
    factor = t_critical(max(count - 1, 1))
    reaches = [factor * sqrt(fsum(w * pull[at] ** 2 for pull, w in pulls)) for at in range(players)]
    return [Strength(it, it - reach, it + reach) for it, reach in zip(values, reaches, strict=True)]


def _chance(values: Sequence[float], game: Game) -> float:
    return 1 / (1 + exp(values[game.second] - values[game.first]))


def _surplus(values: Sequence[float], games: Iterable[tuple[Game, float]]) -> list[float]:
    """What each player took beyond what `values` expect: the gradient of the log likelihood."""
    surplus = [0.0] * len(values)
    for game, weight in games:
        extra = weight * (game.share - _chance(values, game))
        surplus[game.first] += extra
        surplus[game.second] -= extra
    return surplus


def _information(values: Sequence[float], games: Iterable[tuple[Game, float]]) -> Matrix:
    # Only differences are known. The ones make it invertible, and change nothing that sums to 0.
    matrix = [[1.0] * len(values) for _ in values]
    for game, weight in games:
        chance = _chance(values, game)
        spread = weight * chance * (1 - chance)
        for one, other in ((game.first, game.second), (game.second, game.first)):
            matrix[one][one] += spread
            matrix[one][other] -= spread
    return matrix


def _inverse(matrix: Matrix) -> Matrix:
    """Gauss-Jordan. A positive definite matrix needs no pivoting."""
    size = len(matrix)
    rows = [[*row, *(float(at == place) for at in range(size))] for place, row in enumerate(matrix)]
    for place in range(size):
        pivot = [it / rows[place][place] for it in rows[place]]
        rows = [[it - row[place] * by for it, by in zip(row, pivot, strict=True)] for row in rows]
        rows[place] = pivot
    return [row[size:] for row in rows]


def _times(matrix: Matrix, vector: Sequence[float]) -> list[float]:
    return [fsum(a * b for a, b in zip(row, vector, strict=True)) for row in matrix]
