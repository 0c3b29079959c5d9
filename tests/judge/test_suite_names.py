import sparring_domain.suite
from sparring_domain.checks import CHECK_TYPES
from sparring_domain.judging.metrics import BUILT_IN_METRICS


def test_a_suite_may_name_exactly_the_checks_and_metrics_that_the_judge_knows():
    assert set(sparring_domain.suite.CHECK_TYPES) == set(CHECK_TYPES)
    assert set(sparring_domain.suite.BUILT_IN_METRICS) == set(BUILT_IN_METRICS)
