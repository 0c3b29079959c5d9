import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring_domain.stats import SequentialTest, sequential_change


def fed(differences, margin=None):
    test = SequentialTest(margin)
    for difference in differences:
        test = test.after(difference)
    return test


def test_steady_losses_settle_once_the_mean_wealth_passes_forty():
    # The mean of 1.05, 1.12, 1.25, 1.45, 1.7 and 1.9, each to the power n, is 25.4 at 7 and 44.8 at 8.
    assert fed([-1] * 7).answer == "undecided"
    assert fed([-1] * 8).answer == "worse"
    assert fed([1] * 8).answer == "better"


def test_an_answer_is_final_and_an_earlier_state_is_untouched():
    earlier = fed([-1] * 7)
    assert earlier.after(-1).after(1)[1:3] == (8, "worse")
    assert earlier == fed([-1] * 7)


def test_unchanged_cases_settle_nothing_but_a_margin():
    assert fed([0] * 500).answer == "undecided"
    assert fed([0] * 500, margin=0.05).answer == "drop_ruled_out"


@pytest.mark.parametrize(("margin", "difference"), [(None, 1.5), (None, float("nan")), (0, 0), (1, 0)])
def test_impossible_input_is_refused(margin, difference):
    with pytest.raises(ValueError, match="not"):
        SequentialTest(margin).after(difference)


@given(st.lists(st.sampled_from([-1, -0.5, 0, 0.25, 1]), min_size=1, max_size=6))
def test_the_interval_where_it_stopped_agrees_with_its_answer(pattern):
    differences = pattern * 30
    test = fed(differences, margin=0.2)
    change = sequential_change(differences[: test.cases])
    assert change.conclusion == (test.answer if test.answer in ("better", "worse") else "inconclusive")
    if change.conclusion == "inconclusive":
        assert change.rules_out_drop(0.2) == (test.answer == "drop_ruled_out")
