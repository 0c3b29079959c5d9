import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sparring_domain.stats import percentiles


@given(st.lists(st.floats(0, 1e6), min_size=1), st.lists(st.floats(0, 100), min_size=1))
def test_percentiles_agree_with_scipy(values, percents):
    expected = list(stats.scoreatpercentile(values, percents))
    assert percentiles(values, percents) == pytest.approx(expected, abs=1e-6)


def test_values_too_many_to_sort_at_once_give_the_same_answer():
    values = [(step * 7919) % 450_001 for step in range(450_001)]
    assert percentiles(values, [0, 50, 95, 100]) == [0, 225_000, 427_500, 450_000]


@pytest.mark.parametrize(("values", "percent"), [([], 50), ([1], 101)])
def test_a_percentile_with_no_meaning_is_refused(values, percent):
    with pytest.raises(ValueError, match="percentile"):
        percentiles(values, [percent])
