"""How a jury's votes become one verdict."""

import pytest

from sparring_judge.review.selection import open_by_policy
from sparring_providers.models.errors import CallFailed
from sparring_runtime.events.erasure import split
from tests.judge.conversations import case, chat, check
from tests.metrics.bench import Bench

DOWN = CallFailed("HTTP 503")


async def decide(*answers, given=None, **settings):
    bench = Bench(*answers)
    event = await bench.decide(given or case(), chat("Hi."), **settings)
    reviews = open_by_policy(bench.config, event) if hasattr(event, "verdict") else []
    return event, [reason for review in reviews for reason in review.reasons]


@pytest.mark.parametrize(
    ("scores", "passed", "score", "reasons"),
    [
        ((5, 4, 4), True, 80, []),
        ((1, 5, 4), True, 80, ["disputed"]),
        ((5, 3, 0), False, 60, ["disputed"]),
        ((5, 3), False, 60, ["disputed"]),
        ((1, 2), False, 20, []),
        ((DOWN, 5, 4), True, 80, []),
        ((DOWN, 3), False, 60, []),
    ],
)
async def test_a_majority_of_the_seats_passes_and_a_tie_fails(scores, passed, score, reasons):
    event, reviewed = await decide(*scores)
    verdict = event.verdict
    assert (verdict.passed, verdict.overall_score, reviewed) == (passed, score, reasons)
    assert {(it.score, it.justification) for it in verdict.metric_scores} == {
        (score // 20, f"Worth {score // 20}.")
    }
    assert [it.error or it.overall_score for it in verdict.votes] == [
        "HTTP 503" if it is DOWN else 20 * it for it in scores
    ]
    assert any("judge-0 gave no verdict" in it for it in verdict.warnings) == (DOWN in scores)


@pytest.mark.parametrize("answers", [(5, DOWN), (5, 1, DOWN), (5, DOWN, DOWN), (1, DOWN, DOWN), (DOWN, DOWN)])
async def test_a_missing_vote_that_could_decide_is_an_error(answers):
    event, _ = await decide(*answers)
    assert "the jury has no majority" in event.failure.message
    assert event.usage.total_tokens == 10 * sum(it is not DOWN for it in answers)


async def test_erasure_takes_the_jurors_words_and_leaves_their_votes():
    event, _ = await decide(DOWN, 5, 4)
    facts, _ = split(event)
    assert not any(words in facts for words in (b"Worth", b"Done.", b"HTTP 503"))
    assert [it.passed for it in type(event).FromString(facts).verdict.votes] == [False, True, True]


async def test_a_failed_check_needs_no_majority():
    event, _ = await decide(5, DOWN, DOWN, given=case(check("contains", "refund")))
    assert (event.verdict.passed, event.verdict.decided_by) == (False, "checks")


async def test_a_juror_whose_key_is_refused_is_never_outvoted():
    event, _ = await decide(5, 5, CallFailed("HTTP 401", is_setup=True))
    assert (event.failure.message, event.failure.is_setup) == (
        "the juror judge-2 cannot be asked: HTTP 401",
        True,
    )


async def test_each_call_is_counted_once_also_those_of_an_unreadable_juror():
    event, _ = await decide(5, "No.", 5)
    assert [it.usage.total_tokens for it in event.verdict.votes] == [10, 20, 10]
    assert event.verdict.judge_token_usage.total_tokens == 40


@pytest.mark.parametrize(
    ("outcomes", "passed", "held"),
    [
        ([(True, True), (True, False), (True, True)], True, [True, True]),
        ([(True, False), (True, True)], False, [True, False]),
        # Each outcome has a majority, and only one judge passes the conversation.
        ([(False, True), (True, False), (True, True)], False, [True, True]),
    ],
)
async def test_outcomes_go_by_majority(outcomes, passed, held):
    event, reasons = await decide(*((0, it) for it in outcomes), given=case(outcomes=["Same", "Same"]))
    verdict = event.verdict
    assert (verdict.passed, verdict.decided_by, reasons) == (passed, "outcomes", ["disputed"])
    assert [it.passed for it in verdict.expected_outcome_results] == held
