from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.v1.suite_pb2 import MetricChoice
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.metrics import choose_metrics, overall_score
from sparring_domain.registry import Kind, built_in_names
from sparring_domain.stats import reaches

SCORED = st.lists(st.tuples(st.integers(1, 1000), st.integers(0, 5)), min_size=1, max_size=12)


def choose(*choices):
    return choose_metrics([MetricChoice(**choice) for choice in choices])


def weighing(weights):
    return choose(*({"metric": f"m{n}", "rubric": "?", "weight": w / 100} for n, w in enumerate(weights)))


@pytest.mark.parametrize("name", tuple(built_in_names(Kind.METRIC)))
def test_each_built_in_rubric_says_what_every_score_looks_like(name):
    [metric] = choose({"metric": name})
    levels = ["Passes", "Does not pass"] if metric.is_binary else ["5", "4", "3", "2", "1", "0"]
    assert [line.split(":")[0] for line in metric.rubric.splitlines()[1:]] == levels


def test_a_metric_without_a_weight_has_its_own_or_else_the_mean_of_the_others():
    metrics = choose(
        {"metric": "tool_routing", "weight": 0.3},
        {"metric": "response_delivery"},
        {"metric": "task_completion"},
    )
    assert [metric.weight for metric in metrics] == pytest.approx([3 / 6, 1 / 6, 2 / 6])


def test_metrics_that_all_lack_a_weight_count_alike():
    metrics = choose({"metric": "task_completion"}, {"metric": "warm", "rubric": "Warm?", "is_binary": True})
    assert [(each.weight, each.tier, each.is_binary) for each in metrics] == [
        (0.5, "execution", True),
        (0.5, "custom", True),
    ]


def test_a_suite_can_replace_a_built_in_rubric():
    assert choose({"metric": "tool_routing", "rubric": "Ours."})[0].rubric == "Ours."


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ([{"metric": "warmth"}], "give it a rubric"),
        ([{"metric": "tool_routing", "weight": 0}], "one above 0"),
        ([{"metric": "tool_routing", "weight": float("nan")}], "one above 0"),
        ([{"metric": "tool_routing"}] * 2, "twice"),
    ],
)
def test_metrics_that_cannot_give_a_score_are_refused(choices, cause):
    with pytest.raises(CannotJudge, match=cause):
        choose(*choices)


@given(SCORED)
def test_the_overall_score_is_the_exact_weighted_mean_and_reaches_it_as_a_threshold(scored):
    weights, scores = zip(*scored, strict=True)
    exact = float(Fraction(20 * sum(weight * score for weight, score in scored), sum(weights)))
    found = overall_score(weighing(weights), scores)

    assert found == pytest.approx(exact, abs=1e-9)
    assert 0 <= found <= 100
    assert reaches(found, exact)
    assert not reaches(found, exact + 1e-6)


@given(st.lists(st.integers(1, 1000), min_size=1), st.integers(0, 5))
def test_one_score_on_every_metric_gives_a_round_figure_whatever_the_weights(weights, score):
    assert overall_score(weighing(weights), [score] * len(weights)) == 20 * score
