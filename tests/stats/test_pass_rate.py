import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sparring_domain.stats import (
    Trials,
    clustered_standard_error,
    effective_sample_size,
    pass_rate_interval,
    reaches,
    wilson_interval,
)

CASE = st.integers(1, 40).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))


@pytest.mark.parametrize(("passes", "expected"), [(8, (0.4902, 0.9433)), (10, (0.7225, 1))])
def test_cases_that_ran_once_get_wilsons_interval(passes, expected):
    trials = Trials([(1, 1)] * passes + [(0, 1)] * (10 - passes))
    assert pass_rate_interval(trials) == pytest.approx(expected, abs=5e-5)


@given(CASE)
def test_wilsons_interval_agrees_with_scipy(case):
    passes, tries = case
    expected = stats.binomtest(passes, tries).proportion_ci(method="wilson")
    assert wilson_interval(passes / tries, tries) == pytest.approx(tuple(expected))


@given(st.lists(st.integers(0, 5), min_size=2))
def test_with_equal_repetitions_the_error_is_that_of_the_case_means(passes):
    expected = stats.tstd([count / 5 for count in passes]) / len(passes) ** 0.5 if len(set(passes)) > 1 else 0
    assert clustered_standard_error(Trials((count, 5) for count in passes)) == pytest.approx(expected)


def test_with_unequal_repetitions_each_case_counts_by_its_size():
    # The rate is 4/8. Residuals are 0.5, -1 and 0.5, so the variance is 3/2 × 1.5 / 8².
    assert clustered_standard_error(Trials([(1, 1), (1, 4), (2, 3)])) == pytest.approx(1.5 / 8)


def test_one_case_has_no_standard_error_and_counts_as_one_sample():
    assert clustered_standard_error(Trials([(7, 10)])) is None
    assert effective_sample_size(Trials([(7, 10)])) == 1


def test_repetitions_count_for_as_much_as_they_add():
    # The means 1, 1/2, 1/2 and 0 have a squared error of 1/24, and (1/2 × 1/2) / (1/24) is 6.
    assert effective_sample_size(Trials([(4, 4), (2, 4), (2, 4), (0, 4)])) == pytest.approx(6)


def test_the_effective_size_never_exceeds_the_conversations():
    assert effective_sample_size(Trials([(5, 10)] * 9 + [(6, 10)])) == 100


def test_when_nothing_varies_the_interval_rests_on_the_number_of_cases():
    assert pass_rate_interval(Trials([(4, 4)] * 10)) == pytest.approx((0.7225, 1), abs=5e-5)
    assert effective_sample_size(Trials([(1, 3), (2, 6), (3, 9)])) == 3


@given(st.lists(CASE, min_size=1))
def test_the_interval_holds_the_rate_has_width_and_stays_within_0_and_1(cases):
    trials = Trials(cases)
    low, high = pass_rate_interval(trials)
    assert 0 <= low <= trials.passes / trials.tries <= high <= 1
    assert low < high


def test_nothing_tried_has_no_interval():
    assert pass_rate_interval(Trials([])) is None


@pytest.mark.parametrize("repetitions", [[4], [1, 3, 8]])
def test_the_interval_covers_the_truth_about_95_times_in_100(repetitions):
    rng = random.Random(7)
    covered = 0
    for _ in range(1000):
        cases = [(rng.betavariate(0.6, 0.4), rng.choice(repetitions)) for _ in range(50)]
        low, high = pass_rate_interval(Trials((sum(rng.random() < p for _ in range(n)), n) for p, n in cases))
        covered += low <= 0.6 <= high
    assert 930 <= covered <= 975


def test_rounding_does_not_fail_a_score_on_its_threshold():
    assert 0.57 * 100 < 57
    assert reaches(0.57 * 100, 57)
    assert not reaches(99.9999, 100)
