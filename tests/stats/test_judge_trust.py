import numpy
import pytest
from scipy import stats

from sparring_domain.stats import ReviewedCase, cohens_kappa, corrected_pass_rate


def labelled(table):
    return [
        (str(row), str(column)) for (row, column), count in numpy.ndenumerate(table) for _ in range(count)
    ]


def kappa_of(table):
    expected = stats.contingency.expected_freq(table)
    return (numpy.trace(table) - numpy.trace(expected)) / (table.sum() - numpy.trace(expected))


def test_kappa_of_a_small_table_is_as_worked_by_hand():
    found = cohens_kappa(labelled([[20, 5], [10, 15]]))
    assert found[:3] == (50, 0.7, 0.4)
    assert found.confusion["1", "0"] == 10


def test_kappas_interval_is_the_delta_methods_over_scipys_multinomial():
    table = numpy.array([[40, 6, 3], [11, 25, 2], [1, 7, 15]])
    shares = table / table.sum()
    slopes = [
        (kappa_of(shares + step.reshape(3, 3)) - kappa_of(shares)) / 1e-7 for step in numpy.eye(9) * 1e-7
    ]
    error = (slopes @ stats.multinomial.cov(1, shares.ravel()) @ slopes / table.sum()) ** 0.5
    expected = stats.norm.interval(0.95, kappa_of(table), error)
    assert cohens_kappa(labelled(table)).kappa_interval == pytest.approx(expected, abs=1e-5)


def test_perfect_agreement_on_ten_items_is_not_certainty():
    found = cohens_kappa(labelled([[5, 0], [0, 5]]))
    assert found.kappa_interval == pytest.approx((2 * 0.7225 - 1, 1), abs=1e-4)


def test_kappa_has_no_meaning_with_one_label_or_no_item():
    assert cohens_kappa([("a", "a")] * 3)[:4] == (3, 1, None, None)
    assert cohens_kappa([])[:4] == (0, None, None, None)


def test_the_judges_mean_error_is_taken_off_its_rate():
    unreviewed = [ReviewedCase(1, 1)] * 64 + [ReviewedCase(0, 1)] * 16
    reviewed = [ReviewedCase(1, 1, 1)] * 11 + [ReviewedCase(1, 1, 1, false_passes=1)] * 5
    reviewed += [ReviewedCase(0, 1, 1)] * 3 + [ReviewedCase(0, 1, 1, false_fails=1)]
    corrected = corrected_pass_rate(unreviewed + reviewed)
    assert (corrected.judged_rate, corrected.rate, corrected.reviewed) == pytest.approx((0.8, 0.6, 20))


def test_errors_that_nobody_could_review_are_not_corrected():
    cases = [ReviewedCase(0, 1, unreviewable=1)] * 10 + [ReviewedCase(1, 1)] * 8
    cases += [ReviewedCase(1, 1, 1), ReviewedCase(1, 1, 1, false_passes=1)]
    assert corrected_pass_rate(cases).rate == pytest.approx(0.25)


def test_reviewing_everything_gives_the_reviewers_own_rate_and_error():
    cases = [ReviewedCase(1, 1, 1)] * 500 + [ReviewedCase(1, 1, 1, false_passes=1)] * 500
    expected = stats.norm.interval(0.95, 0.5, stats.sem([1, 0] * 500))
    assert corrected_pass_rate(cases).interval == pytest.approx(expected)


def test_ten_reviews_with_no_disagreement_do_not_vouch_for_the_judge():
    corrected = corrected_pass_rate([ReviewedCase(1, 1)] * 9990 + [ReviewedCase(1, 1, 1)] * 10)
    assert corrected.interval == pytest.approx((0.7225, 1), abs=1e-3)


def test_ten_reviews_of_one_case_are_worth_less_than_one_each_of_ten():
    together = corrected_pass_rate([ReviewedCase(10, 10, 10)] + [ReviewedCase(10, 10)] * 99)
    apart = corrected_pass_rate([ReviewedCase(10, 10, 1)] * 10 + [ReviewedCase(10, 10)] * 90)
    assert together.interval[0] < 0.3 < 0.7 < apart.interval[0]


def test_no_review_gives_no_correction_and_wrong_counts_are_refused():
    assert corrected_pass_rate([]) is None and corrected_pass_rate([ReviewedCase(1, 1)]) is None
    with pytest.raises(ValueError, match="do not add up"):
        corrected_pass_rate([ReviewedCase(1, 1, reviewed=2)])
