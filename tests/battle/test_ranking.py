"""Bradley-Terry strengths and their intervals."""

import random
from itertools import combinations
from math import exp, log, sqrt

import pytest

from sparring_domain.stats.bradley_terry import Game, bradley_terry


def played(first, second, wins, losses):
    return [[Game(first, second, 1)]] * wins + [[Game(first, second, 0)]] * losses


def test_results_that_strengths_of_4_2_and_1_expect_give_those_strengths():
    cases = played(0, 1, 4, 2) + played(0, 2, 4, 1) + played(1, 2, 6, 3)
    assert [exp(it.value) for it in bradley_terry(3, cases, prior=0)] == pytest.approx([2, 1, 0.5])


def test_two_players_have_half_of_the_log_odds_and_of_its_usual_interval():
    winner, loser = bradley_terry(2, played(0, 1, 15, 5), prior=0)
    # Student's t with 19 degrees of freedom is 2.093.
    reach = 2.093 * sqrt(1 / 15 + 1 / 5) / 2
    assert winner == pytest.approx((log(3) / 2, log(3) / 2 - reach, log(3) / 2 + reach), abs=1e-4)
    assert loser.value == pytest.approx(-winner.value)


def test_an_unbeaten_player_has_the_odds_of_half_a_game_more_each_way():
    winner, _ = bradley_terry(2, played(0, 1, 10, 0))
    assert winner.value == pytest.approx(log(10.5 / 0.5) / 2)
    assert winner.high - winner.value == pytest.approx(2.262 * sqrt(1 / 10.5 + 1 / 0.5) / 2, abs=1e-3)


def test_a_strict_order_over_very_many_cases_stays_finite():
    strengths = bradley_terry(10, [[Game(*pair, 1) for pair in combinations(range(10), 2)]] * 100_000)
    values = [it.value for it in strengths]
    assert values == sorted(values, reverse=True) and sum(values) == pytest.approx(0, abs=1e-6)
    assert all(-100 < it.low < it.value < it.high < 100 for it in strengths)


def test_intervals_cover_the_truth_though_the_games_of_a_case_share_their_conversations():
    # With Gumbel noise on each conversation, the better of two wins exactly as Bradley-Terry says.
    truth, draw, covered = [0.9, 0.1, -0.2, -0.8], random.Random(7), []

    def case():
        worth = [it - log(draw.expovariate(1)) for it in truth]
        return [Game(a, b, float(worth[a] > worth[b])) for a, b in combinations(range(4), 2)]

    for _ in range(250):
        strengths = bradley_terry(4, [case() for _ in range(30)])
        covered += [it.low <= real <= it.high for it, real in zip(strengths, truth, strict=True)]
    assert 0.93 <= sum(covered) / len(covered) <= 0.98
