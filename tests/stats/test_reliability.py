import json
from collections import defaultdict
from math import comb
from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring_domain.stats import Trials, clustered_standard_error, pass_at_k, pass_hat_k

CASES = st.lists(st.integers(1, 12).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n))), min_size=1)


def test_tau_bench_gives_the_figures_that_its_authors_publish(public_data):
    rewards = defaultdict(list)
    for row in json.loads((public_data / "tau-bench" / "gpt-4o-airline.json").read_bytes()):
        rewards[row["task_id"]].append(row["reward"] == 1)
    trials = Trials((sum(tries), len(tries)) for tries in rewards.values())

    assert pass_hat_k(trials) == pytest.approx([0.420, 0.273, 0.220, 0.200], abs=5e-4)
    assert pass_at_k(trials) == pytest.approx([0.420, 0.567, 0.660, 0.720], abs=5e-4)
    assert clustered_standard_error(trials) == pytest.approx(0.0522, abs=5e-5)


@given(CASES)
def test_both_figures_equal_their_binomial_definitions_up_to_the_least_n(cases):
    ks = range(1, min(n for _, n in cases) + 1)

    assert pass_hat_k(Trials(cases)) == pytest.approx(
        [mean(comb(c, k) / comb(n, k) for c, n in cases) for k in ks]
    )
    assert pass_at_k(Trials(cases)) == pytest.approx(
        [mean(1 - comb(n - c, k) / comb(n, k) for c, n in cases) for k in ks]
    )


def test_a_case_that_was_never_tried_is_left_out():
    assert pass_hat_k(Trials([(0, 0), (1, 2)])) == [0.5, 0]
    assert pass_hat_k(Trials([(0, 0)])) == pass_at_k(Trials([])) == []


def test_many_thousands_of_repetitions_do_not_overflow():
    assert pass_hat_k(Trials([(19_999, 20_000)]))[9_999] == pytest.approx(0.5)


def test_more_passes_than_tries_are_refused():
    with pytest.raises(ValueError, match="3 of 2"):
        Trials([(3, 2)])
