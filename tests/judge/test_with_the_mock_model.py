"""The judge, through the real client, against a model server."""

import pytest

from sparring.v1.events_pb2 import JudgingFailed
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.judge import Judge
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import pack
from tests.judge.conversations import DEFAULT_METRICS, agent, case, chat, check, conversation, user
from tests.support.mock import running_mock
from tests.support.mock_model import READABLE, UNREADABLE


@pytest.fixture(scope="module")
def mock():
    with running_mock() as server:
        yield server


async def decide(mock, case, conversation, model="judge", timeout_ms=60_000, **judge):
    settings = {"model": f"openai/{model}", "price": {"input": 1, "output": 2}}
    config = RunConfig(
        judge={"model": settings, "pass_threshold": 75, **judge}, timeout_per_test_case_ms=timeout_ms
    )
    async with ModelClient(Secrets(mock.environment, local=True)) as client:
        return await Judge(client, local=True).decide(config, case, conversation)


def saying(text):
    return conversation(user(text), agent())


async def test_all_fours_give_80(mock):
    event = await decide(mock, case(), saying("Hello."))
    verdict = event.verdict

    assert (event.conversation.slot, event.case_name) == (3, "Refund")
    assert (verdict.passed, verdict.decided_by, verdict.overall_score) == (True, "threshold", 80)
    assert [each.metric for each in verdict.metric_scores] == DEFAULT_METRICS
    assert [each.weight for each in verdict.metric_scores] == [0.15] * 3 + [0.125] * 2 + [0.1] * 3
    tiers = ["execution"] * 3 + ["knowledge"] * 2 + ["process"] * 2 + ["delivery"]
    assert [each.tier for each in verdict.metric_scores] == tiers
    assert (verdict.judge_model, verdict.judge_provider) == ("judge", "openai")
    assert (verdict.judge_token_usage.total_tokens, verdict.judge_token_usage.cost_nano_usd) == (120, 140_000)
    assert verdict.HasField("judge_latency_ms")
    assert verdict.raw_judge_output.startswith('{"metrics"')


async def test_all_fours_with_tool_routing_at_0_give_68(mock):
    verdict = (await decide(mock, case(), saying("#tool_routing=0"))).verdict
    assert (verdict.passed, verdict.overall_score) == (False, 68)


@pytest.mark.parametrize(
    ("score", "label"), list(enumerate(["critical_fail", "fail", "poor", "acceptable", "good", "excellent"]))
)
async def test_each_score_has_its_label(mock, score, label):
    verdict = (await decide(mock, case(description=f"#score={score}"), saying("Hello."))).verdict
    assert (verdict.overall_score, verdict.metric_scores[0].label) == (20 * score, label)


@pytest.mark.parametrize(("said", "passed"), [("#score=0", True), ("#score=5 #fail", False)])
async def test_outcomes_decide_whatever_the_score(mock, said, passed):
    outcomes = ["score", "score", {"statement": "refunded", "expected_json": "true"}]
    verdict = (await decide(mock, case(outcomes=outcomes), saying(said))).verdict

    assert (verdict.passed, verdict.decided_by) == (passed, "outcomes")
    assert [each.statement for each in verdict.expected_outcome_results] == [
        "score",
        "score",
        "refunded: true",
    ]


async def test_a_binary_metric_scores_0_or_5_and_no_single_metric_fails_a_case(mock):
    metrics = [
        {"metric": "warmth", "rubric": "Is it warm?", "weight": 4},
        {"metric": "task_completion", "weight": 1},
    ]
    failed = (await decide(mock, case(), saying("#score=5 #fail"), metrics=metrics)).verdict
    done = (await decide(mock, case(), saying("#score=5"), metrics=metrics)).verdict

    assert (failed.passed, failed.overall_score, failed.metric_scores[1].label) == (True, 80, "fail")
    assert (done.overall_score, done.metric_scores[1].score, done.metric_scores[1].label) == (100, 5, "pass")


async def test_a_failed_check_fails_the_case_and_the_judge_still_scores_it(mock):
    verdict = (
        await decide(mock, case(check("contains", "refund"), outcomes=["Polite"]), chat("No."))
    ).verdict
    assert (verdict.passed, verdict.decided_by, verdict.overall_score) == (False, "checks", 80)


@pytest.mark.parametrize("flaw", READABLE)
async def test_a_readable_flaw_gives_the_plain_verdict_in_one_call(mock, flaw):
    def substance(verdict):
        for field in ("raw_judge_output", "judge_model", "judge_latency_ms"):
            verdict.ClearField(field)
        return str(verdict).replace("as\\nexpected", "as expected")

    plain = await decide(mock, case(outcomes=["Polite"]), saying("#tool_routing=2"))
    flawed = await decide(mock, case(outcomes=["Polite"]), saying("#tool_routing=2"), f"judge-{flaw}")

    assert substance(flawed.verdict) == substance(plain.verdict)
    assert mock.stats()["calls"][f"judge-{flaw}"] == 1


@pytest.mark.parametrize("flaw", UNREADABLE)
async def test_an_unreadable_reply_is_asked_for_once_more_and_is_then_an_error_not_a_zero(mock, flaw):
    event = await decide(mock, case(outcomes=["Polite"]), saying("Hello."), f"judge-{flaw}")

    assert isinstance(event, JudgingFailed)
    assert (event.failure.stage, event.usage.total_tokens) == ("judge", 240)
    assert ("token limit" in event.failure.message) == (flaw == "truncated")
    assert mock.stats()["calls"][f"judge-{flaw}"] == 2


async def test_a_huge_reply_with_odd_characters_is_judged(mock):
    said = pack("\x00 \ud800 🙂 ") + "x" * 5_000_000
    verdict = (await decide(mock, case(check("contains", pack("\ud800"))), chat(said))).verdict
    assert (verdict.passed, verdict.overall_score) == (True, 80)


async def test_an_unknown_model_is_a_problem_of_the_set_up(mock):
    failure = (await decide(mock, case(), saying("Hello."), "nobody")).failure
    assert (failure.stage, failure.is_setup) == ("judge", True)


async def test_a_judge_that_takes_too_long_is_an_error_of_the_judge():
    with running_mock("--latency-ms", 60_000) as slow:
        failure = (await decide(slow, case(), saying("Hello."), timeout_ms=50)).failure
    assert failure.stage == "judge"
    assert "50 ms" in failure.message
