from itertools import permutations

import pytest

from sparring.v1.events_pb2 import OverrideChanged, ResultRecorded, RunPlanned, RunRequested, VerdictReady
from sparring.v1.review_pb2 import Review
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import BadFields, checked_config
from sparring_judge.review.selection import draw, open_by_policy
from sparring_judge.review.summary import Graded, summarise
from sparring_orchestrator.overrides import overridden
from sparring_orchestrator.state import RunState

PASSED = ResultRecorded(status="passed", verdict={"passed": True, "decided_by": "threshold"})
NAMES = [f"{number:032x}" for number in range(10_000)]


def change(status, revision, **fields):
    return OverrideChanged(review={"status": status, "revision": revision}, **fields)


def test_the_latest_decision_wins_in_any_order_and_a_repeat_does_nothing():
    for changes in permutations([change("overridden", 1), change("approved", 2), change("overridden", 3)]):
        result = PASSED
        for it in changes:
            result = overridden(result, it) or result
        kept = result.verdict.review
        assert (result.status, kept.judge_passed, kept.judge_decided_by) == ("failed", True, "threshold")
        assert [overridden(result, it) for it in changes] == [None] * 3


def test_an_override_touches_no_error_and_no_other_attempt():
    assert overridden(ResultRecorded(status="error"), change("overridden", 1)) is None
    assert overridden(PASSED, change("overridden", 1, conversation={"attempt": 1})) is None


def test_an_override_does_not_settle_a_second_repetition_for_an_early_stop():
    planned = RunPlanned(repetitions=[2], early_stop={"case_order": [0], "baseline_shares": [1]})
    state = RunState(RunRequested(), planned)
    state.apply(PASSED)
    state.apply(overridden(PASSED, change("overridden", 1)))
    assert (state.early_stop.cases_seen, +state.results) == (0, {"failed": 1})


def test_a_tenth_is_drawn_within_three_standard_errors():
    assert abs(len(draw(NAMES, share=0.1)) - 1000) < 3 * 30


@pytest.mark.parametrize(
    ("score", "decided_by", "is_near"),
    [(70, "threshold", True), (80, "threshold", True), (80.1, "threshold", False), (75, "checks", False)],
)
def test_only_a_verdict_that_the_threshold_decided_is_near_it(score, decided_by, is_near):
    config = RunConfig(judge={"pass_threshold": 75}, review={"near_threshold": 5})
    judged = VerdictReady(verdict={"overall_score": score, "decided_by": decided_by})
    assert bool(open_by_policy(config, judged)) == is_near


def test_the_summary_says_when_verdicts_came_after_the_sample():
    sample = draw(NAMES[:100], count=30)
    approved = {"status": "approved", "reasons": ["sampled"], "judge_passed": True, "reviewer_passed": True}
    reviews = [Review(conversation={"conversation_id": it}, **approved) for it in sample]
    graded = [Graded(name, index, True, True, True) for index, name in enumerate(NAMES[:200])]
    assert summarise(graded[:100], reviews, is_finished=True).caveats == []
    [caveat] = summarise(graded, reviews, is_finished=True).caveats
    assert "draw the sample again" in caveat


@pytest.mark.parametrize(
    ("review", "problem"),
    [("{sample: 10}", "review.sample"), ("{near_threshold: 5}", "review.near_threshold needs a judge")],
)
def test_a_suite_with_a_wrong_review_key_is_refused(tmp_path, review, problem):
    case = "{name: a, initial_message: Hi, checks: [{type: contains, value: x}]}"
    (tmp_path / "s.yaml").write_text(f"agent: {{model: openai/a}}\ncases: [{case}]\nreview: {review}\n")
    with pytest.raises(BadInput, match=problem):
        load_suite(tmp_path / "s.yaml")


def test_the_catalogue_keeps_a_review_policy_and_refuses_a_wrong_one():
    assert checked_config(RunConfig(review={"sample": 0.25}), allows_python=False).review.sample == 0.25
    for wrong in (-1, float("nan")):
        with pytest.raises(BadFields, match=r"review\.sample"):
            checked_config(RunConfig(review={"sample": wrong}), allows_python=False)
