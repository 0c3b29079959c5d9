from random import Random

import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sparring_domain.stats import PairedCase, Sensitivity, mean_change, pass_rate_change, too_small_to_fail
from sparring_domain.stats.distributions import fair_coin_p_value, normal_critical, t_critical, t_p_value
from sparring_domain.stats.mcnemar import mcnemar, newcombe_interval


def once(both=0, lost=0, gained=0, neither=0):
    kinds = {(1, 1): both, (1, 0): lost, (0, 1): gained, (0, 0): neither}
    return [PairedCase(old, 1, new, 1) for (old, new), count in kinds.items() for _ in range(count)]


def assert_consistent(change):
    low, high = change.interval
    assert -1 <= low <= change.delta <= high <= 1 and low < high
    assert change.conclusion == ("better" if low > 0 else "worse" if high < 0 else "inconclusive")


@pytest.mark.parametrize("freedom", [1, 2, 9, 49, 1000, 999_999])
def test_the_t_distribution_is_scipys(freedom):
    for t in (0, 0.01, 1, 1.7, 2.5, 12):
        assert t_p_value(t, freedom) == pytest.approx(2 * stats.t.sf(t, freedom), rel=1e-6)
    assert t_critical(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-6)


def test_the_normal_quantile_is_scipys():
    assert normal_critical(0.0625) == pytest.approx(stats.norm.isf(0.03125))


@pytest.mark.parametrize(("heads", "tails"), [(0, 1), (5, 0), (0, 6), (4, 4), (9, 12), (50_000, 50_700)])
def test_mcnemars_p_value_is_the_exact_binomial_one(heads, tails):
    assert fair_coin_p_value(heads, tails) == pytest.approx(stats.binomtest(heads, heads + tails).pvalue)


def test_newcombes_interval_is_built_from_scipys_wilson_intervals():
    old, new = (stats.binomtest(passes, 50).proportion_ci(method="wilson") for passes in (22, 32))
    correlation = (20 * 16 - 2 * 12 - 25) / (22 * 28 * 32 * 18) ** 0.5

    def reach(one, other):
        return (one**2 - 2 * correlation * one * other + other**2) ** 0.5

    expected = 0.2 - reach(0.64 - new.low, old.high - 0.44), 0.2 + reach(new.high - 0.64, 0.44 - old.low)
    change = pass_rate_change(once(both=20, lost=2, gained=12, neither=16))
    assert change.interval == pytest.approx(expected)
    assert (change.test, change.conclusion) == ("mcnemar", "better")


def test_repeated_cases_get_scipys_paired_t_test():
    random = Random(5)
    cases = [PairedCase(random.randint(1, 4), 4, random.randint(0, 4), 4) for _ in range(30)]
    expected = stats.ttest_rel(
        [it.candidate_passes / 4 for it in cases], [it.baseline_passes / 4 for it in cases]
    )
    change = pass_rate_change(cases)
    assert change.test == "paired_t"
    assert (change.p_value, *change.interval) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )


def test_few_cases_get_scipys_exact_sign_flip_test():
    old, new = [80, 70, 90, 60, 75, 88, 50], [70, 72, 81, 60, 61, 80, 41]
    expected = stats.permutation_test([numpy.subtract(new, old)], numpy.mean, permutation_type="samples")
    change = mean_change(list(zip(old, new, strict=True)), bound=100)
    assert (change.test, change.p_value) == ("sign_flip", pytest.approx(expected.pvalue))


def test_cases_that_all_fall_alike_are_only_as_sure_as_their_number():
    five, six = (pass_rate_change([PairedCase(3, 3, 0, 3)] * count) for count in (5, 6))
    assert (five.p_value, five.conclusion) == (1 / 16, "inconclusive")
    assert (six.p_value, six.conclusion) == (1 / 32, "worse")
    assert too_small_to_fail(5) and not too_small_to_fail(6)


def test_runs_that_never_differ_still_leave_room_for_unseen_cases():
    change = pass_rate_change([PairedCase(2, 2, 2, 2)] * 50)
    unseen = stats.binomtest(0, 50).proportion_ci(method="wilson").high
    assert (change.p_value, change.interval) == (1, pytest.approx((-unseen, unseen)))
    assert change.rules_out_drop(0.08) and not change.rules_out_drop(0.05)


def test_nothing_paired_is_no_change_and_an_unbounded_figure_with_no_spread_has_no_interval():
    assert pass_rate_change([]) is None and mean_change([]) is None
    assert mean_change([(100, 150)]) == (50, None, 1, "sign_flip")
    assert mean_change([(0.1 + 0.2, 0.3)] * 40).p_value == 1


def test_the_exact_test_overrules_an_interval_that_would_contradict_it():
    assert newcombe_interval(25, 5, 0, 20)[1] < 0
    assert mcnemar(25, 5, 0, 20).interval[1] > 0
    for lost in range(21):
        for gained in range(21 - lost):
            for both in {0, (20 - lost - gained) // 2, 20 - lost - gained}:
                assert_consistent(mcnemar(both, lost, gained, 20 - both - lost - gained))


side = st.integers(1, 5).flatmap(lambda tries: st.tuples(st.integers(0, tries), st.just(tries)))


@given(st.lists(st.tuples(side, side), min_size=1, max_size=12), st.integers(1, 9))
def test_the_interval_and_the_conclusion_agree_and_mirror_when_the_runs_swap(sides, copies):
    change = pass_rate_change([PairedCase(*old, *new) for old, new in sides] * copies)
    swapped = pass_rate_change([PairedCase(*new, *old) for old, new in sides] * copies)
    assert_consistent(change)
    assert (swapped.p_value, *swapped.interval) == pytest.approx(
        (change.p_value, -change.interval[1], -change.interval[0])
    )


def test_one_lucky_try_against_four_is_not_a_steady_drop():
    assert pass_rate_change([PairedCase(1, 1, 3, 4)] * 7 + [PairedCase(1, 1, 4, 4)] * 13).p_value > 0.05


def test_the_detectable_change_has_80_percent_power_by_scipys_noncentral_t():
    cases = [PairedCase(2, 4, passes, 4) for passes in (0, 1, 2, 3, 4)] * 40
    deviation = numpy.std([case.difference for case in cases], ddof=1)

    def power(change, size):
        return stats.nct.sf(stats.t.ppf(0.975, size - 1), size - 1, change * size**0.5 / deviation)

    sensitivity = Sensitivity(cases)
    assert power(sensitivity.detectable_change(), 200) == pytest.approx(0.8, abs=0.005)
    assert power(0.02, sensitivity.cases_to_see(-0.02)) == pytest.approx(0.8, abs=0.005)


def test_a_suite_with_no_noise_sees_the_change_that_flips_six_cases_four_times_in_five():
    change = Sensitivity(once(both=200)).detectable_change()
    assert stats.binom.sf(5, 200, change) == pytest.approx(0.8, abs=0.01)
    assert Sensitivity(once(both=5)).detectable_change() is None
