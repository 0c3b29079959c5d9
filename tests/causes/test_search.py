import random
from itertools import combinations

import pytest

from sparring_orchestrator.replays.shrink.search import Search

PAIRS = list(combinations(range(12), 2))


def searched(chance_of, budget, seed=0, turns=12):
    """`chance_of` gives how often a conversation of those turns fails."""
    search, dice = Search(turns, budget), random.Random(seed)
    while step := search.next_step():
        for kept, count in step.replays.items():
            failures = sum(dice.random() < chance_of(set(kept)) for _ in range(count))
            search.observe(kept, count, failures, is_measurement=step.is_measurement)
    assert search.spent <= budget
    return search


def needing(cause, rate=1.0, otherwise=0.0):
    return lambda kept: rate if kept.issuperset(cause) else otherwise


@pytest.mark.parametrize("budget", [60, 200])
def test_every_pair_of_twelve_turns_is_found_and_measured_within_sixty_replays(budget):
    for pair in PAIRS:
        search = searched(needing(pair), budget)
        assert (search.shortest, search.is_minimal) == (pair, True)
        assert search.spent <= 60
        assert search.measured[pair].failures == search.measured[pair].replays >= 12


def test_a_failure_that_shows_seven_times_in_ten_is_still_cut_to_its_pair():
    searches = [(pair, searched(needing(pair, 0.7), 200, seed)) for seed, pair in enumerate(PAIRS * 3)]
    assert sum(search.shortest == pair for pair, search in searches) >= 0.98 * len(searches)
    measured = [search.measured[search.shortest] for _, search in searches]
    # The replays that chose a case would put this above 0.7.
    rate = sum(it.failures for it in measured) / sum(it.replays for it in measured)
    assert rate == pytest.approx(0.7, abs=0.025)


def test_a_rare_failure_of_any_conversation_is_not_taken_for_the_cause():
    found = [
        searched(needing(pair, 0.9, 0.03), 200, seed).shortest == pair for seed, pair in enumerate(PAIRS)
    ]
    assert sum(found) >= 0.9 * len(found)


def test_a_failure_that_never_shows_is_given_up_early():
    search = searched(lambda kept: 0, 200)
    assert (search.shortest, search.is_minimal, search.spent) == (None, False, 15)


@pytest.mark.parametrize("budget", range(1, 30, 4))
def test_a_small_budget_is_kept_to_and_gives_a_case_that_fails(budget):
    search = searched(needing((2, 8)), budget)
    assert {2, 8} <= set(search.shortest)
    assert not search.is_minimal or search.shortest == (2, 8)


@pytest.mark.parametrize(("turns", "cause"), [(1, (0,)), (4, (0, 1, 2, 3)), (60, (0, 31, 59))])
def test_a_cause_of_any_size_is_found(turns, cause):
    assert searched(needing(cause), 200, turns=turns).shortest == cause
