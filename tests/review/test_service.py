import asyncio

import pytest
import pytest_asyncio
import yaml

from sparring.v1 import review_service_pb2 as api
from sparring.v1.events_pb2 import ResultRecorded, RunAmended
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_domain.suite import load_suite
from sparring_judge.review.selection import random_rank
from sparring_runtime.events.event import payload
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.review.scene import Scene, refusal
from tests.support.hosted import hosted, new_caller
from tests.support.suites import one_liner

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def host(shared_home):
    async with hosted(shared_home, SERVICES_OF_A_RUN, owner=new_caller().workspace) as host:
        yield host


@pytest_asyncio.fixture(loop_scope="module")
async def scene(host):
    async with Scene(host, new_caller().workspace) as scene:
        yield scene


@pytest.fixture
def start(scene, mock, tmp_path):
    async def start(cases, baseline="", **settings):
        written = {"agent": {"endpoint": mock.endpoint}, "cases": cases, **settings}
        (tmp_path / "suite.yaml").write_text(yaml.safe_dump(written))
        suite = load_suite(tmp_path / "suite.yaml")
        saved = await scene.client.save_suite(suite.name, suite.config, suite.cases)
        options = {"max_latency_increase_pct": 1e9} if baseline else None
        request = CreateRunRequest(suite_id=saved, baseline_run_id=baseline, comparison_options=options)
        return await scene.client.request_run(request)

    return start


async def until(condition):
    async with asyncio.timeout(60):
        while not await condition():
            await asyncio.sleep(0.01)


async def test_a_suite_sends_its_sample_and_what_is_near_the_threshold(scene, start, mock):
    # The scores are 80, 60 and 40 in turn, and the threshold is 75.
    cases = [{"name": f"c{n}", "initial_message": f"#score={4 - n % 3}"} for n in range(12)]
    judge = {"model": "openai/judge", "base_url": mock.environment["OPENAI_BASE_URL"]}
    user = {"mode": "scripted", "scripted_messages": ["Hello"]}
    policy = {"sample": 0.5, "near_threshold": 15}
    run = await scene.finished(await start(cases, judge=judge, user_simulator=user, review=policy))
    names = [it.conversation.conversation_id for it in await scene.results(run)]

    near = await scene.listed(reasons=["near_threshold"])
    assert sorted(it.judge_score for it in near) == [60] * 4 + [80] * 4
    sampled = {it.conversation.conversation_id for it in await scene.listed(reasons=["sampled"])}
    assert sampled == {name for name in names if random_rank(name) < 0.5}

    await scene.decide(near[0], "override")
    after = (await scene.client.get_run(run.id)).aggregate
    for unchanged in ("avg_overall_score", "metric_averages", "total_platform_token_usage"):
        assert getattr(after, unchanged) == getattr(run.aggregate, unchanged)
    record = payload((await scene.log(run))[-3], ResultRecorded)
    assert (record.verdict.decided_by, record.HasField("judge_usage")) == ("review", False)


async def test_results_aggregate_and_gates_follow_an_override_and_its_withdrawal(scene, start):
    run = await scene.finished(await start([one_liner("good", "Hi"), one_liner("bad", "Hi", "never")]))
    assert (run.aggregate.cases_passed, await scene.listed()) == (False, [])
    review = await scene.send((await scene.results(run))[1])
    review = await scene.decide(review, "pass", note="Fine \0 😀")
    assert (review.status, review.reviewer_passed, review.is_in_transit) == ("overridden", True, False)

    after, result = await scene.client.get_run(run.id), (await scene.results(run))[1]
    assert (after.status, after.finished_at) == ("completed", run.finished_at)
    assert (after.aggregate.pass_rate, after.aggregate.cases_passed) == (1, True)
    assert (after.progress.passed, after.progress.failed, after.aggregate.overridden_count) == (2, 0, 1)
    assert (result.status, result.conversation.attempt, result.earlier_errors) == ("passed", 0, [])
    kept = result.verdict.review
    assert (kept.judge_passed, kept.judge_decided_by, kept.reviewer) == (False, "checks", "user:a")
    assert (kept.note, result.verdict.checks[0].passed) == ("Fine \0 😀", False)
    tail = (await scene.log(run))[-3:]
    assert [it.type for it in tail] == ["ResultRecorded", "RunAmended", "RunCompleted"]
    assert payload(tail[1], RunAmended).by_review

    await scene.decide(review, "approve", etag=review.etag)
    assert (await scene.client.get_run(run.id)).aggregate == run.aggregate


async def test_the_baseline_gate_follows_an_override(scene, start):
    baseline = await scene.finished(await start([one_liner("a", "Hi")]))
    run = await scene.finished(await start([one_liner("a", "Hi", "never")], baseline.id))
    await scene.decide(await scene.send((await scene.results(run))[0]), "override")
    gate = (await scene.client.get_run(run.id)).aggregate.baseline_gate
    assert (run.aggregate.baseline_gate.status, gate.status) == ("failed", "passed")


async def test_an_override_starts_no_work_in_a_cancelled_run_which_can_still_be_resumed(scene, start):
    cases = [one_liner("a", "Hi"), one_liner("b", "Hi"), one_liner("held", "#hang")]
    run = await start(cases)

    async def progress():
        now = (await scene.client.get_run(run.id)).progress
        return now.passed, now.failed

    async def two_have_passed():
        return await progress() == (2, 0)

    await until(two_have_passed)
    first, second, _ = await scene.results(run)
    await scene.decide(await scene.send(first), "fail")
    assert await progress() == (1, 1)
    assert await refusal(scene.sample(run, count=1)) == "FAILED_PRECONDITION"

    cancelled = await scene.client.cancel_run(run.id)
    before = len(await scene.log(run))
    await scene.decide(await scene.send(second), "fail")
    after = await scene.client.get_run(run.id)
    assert [it.type for it in (await scene.log(run))[before:]] == [
        "ResultRecorded",
        "RunAmended",
        "RunCancelled",
    ]
    assert (after.status_reason, after.aggregate.skipped_count) == (cancelled.status_reason, 1)

    await scene.client.resume_run(run.id, errors=False, max_cost=None)
    assert [it.type for it in (await scene.log(run))[before + 3 :]] == ["RunAmended", "ConversationRequested"]
    assert await progress() == (0, 2)
    await scene.client.cancel_run(run.id)


async def test_two_reviewers_cannot_overwrite_each_other_unseen(scene):
    run = await scene.imported([1])
    review = await scene.send((await scene.results(run))[0])
    racing = [scene.decide(review, "fail", f"user:{n}", etag=review.etag) for n in range(5)]
    answers = await asyncio.gather(*racing, return_exceptions=True)
    [won] = [it for it in answers if not isinstance(it, Exception)]
    assert {it.code().name for it in answers if it is not won} == {"ABORTED"}
    assert await refusal(scene.decide(review, "pass")) == "ABORTED"
    # A retry is no second decision.
    assert await scene.decide(review, "fail", won.decisions[0].reviewer, etag=review.etag) == won

    changed = await scene.decide(review, "reject", etag=won.etag)
    assert [it.status for it in changed.decisions] == ["overridden", "rejected"]
    assert not changed.HasField("reviewer_passed")
    assert (await scene.results(run))[0].status == "passed"
    assert (await scene.send((await scene.results(run))[0])).status == "rejected"


async def test_overrides_made_together_all_count_once(scene):
    run = await scene.imported([1] * 8)
    await scene.sample(run, share=1)
    await asyncio.gather(*(scene.decide(it, "fail") for it in await scene.listed()))
    aggregate = (await scene.client.get_run(run.id)).aggregate
    assert (aggregate.passed_count, aggregate.failed_count, aggregate.overridden_count) == (0, 8, 8)
    assert [it.type for it in await scene.log(run)].count("ResultRecorded") == 16


async def test_a_larger_sample_holds_the_smaller_and_the_queue_comes_in_pages(scene):
    run = await scene.imported([1, 0] * 5 + [None])
    await scene.sample(run, count=3)
    small = await scene.listed()
    again, larger = await scene.sample(run, count=3), await scene.sample(run, count=5)
    assert (again.added_count, larger.added_count, larger.sampled_count, larger.verdict_count) == (
        0,
        2,
        5,
        10,
    )
    await scene.decide(small[1], "approve", "user:b")

    pages, request = [], api.ListReviewsRequest(run_id=run.id[:6], statuses=["pending"], page_size=2)
    while request.page_token or not pages:
        page = await scene.reviews.ListReviews(request)
        pages.append(list(page.reviews))
        request.page_token = page.next_page_token
    assert [len(it) for it in pages] == [2, 2]
    assert pages[0] == [small[0], small[2]]
    assert [it.conversation for it in await scene.listed(reviewer="user:b")] == [small[1].conversation]


async def test_the_estimate_takes_the_sample_and_the_judges_own_verdicts_only(scene):
    run = await scene.imported([1] * 9 + [None])
    assert "draw a sample first" in (await scene.summary(run)).caveats[0]
    await scene.sample(run, count=4)
    sample = await scene.listed()
    empty = await scene.summary(run)
    assert not empty.HasField("corrected_pass_rate")
    assert empty.caveats == ["Still pending: 4 of 4 in the sample, so there is no estimate yet."]

    for review, decision in zip(sample, ["pass", "pass", "fail", "reject"], strict=True):
        await scene.decide(review, decision)
    drawn = [it.conversation for it in sample]
    other = next(it for it in await scene.results(run) if it.conversation not in drawn)
    await scene.decide(await scene.send(other), "fail")

    summary = await scene.summary(run)
    assert (summary.all.overridden, summary.sampled.overridden, summary.confusion.false_passes) == (2, 1, 1)
    assert (summary.agreement, summary.kappa) == (2 / 3, 0)
    assert (summary.judged_pass_rate, summary.pass_rate) == (0.9, 0.7)
    # A third of the nine passes are taken to be wrong, and the error stays a failure.
    assert summary.corrected_pass_rate == pytest.approx(0.6)
    assert [it.split(":")[0] for it in summary.caveats] == ["Too few to rely on", "Rejected and left out"]


async def test_bad_requests_and_other_workspaces_are_refused(scene, host):
    run = await scene.imported([1, 1, None])
    sent, unsent, error = await scene.results(run)
    review = await scene.send(sent)
    invalid = [
        scene.decide(review, "maybe"),
        scene.decide(review, "pass", note="x" * 10_001),
        scene.sample(run),
        scene.sample(run, share=float("nan")),
        scene.sample(run, count=0),
        scene.listed(statuses=["done"]),
        scene.listed(page_token="x"),
    ]
    assert {await refusal(it) for it in invalid} == {"INVALID_ARGUMENT"}
    async with Scene(host, new_caller().workspace) as stranger:
        missing = [
            scene.send(error),
            scene.decide(unsent, "pass"),
            stranger.send(sent),
            stranger.decide(review, "fail"),
            stranger.sample(run, count=1),
            stranger.summary(run),
            stranger.listed(run_id=run.id),
        ]
        assert {await refusal(it) for it in missing} == {"NOT_FOUND"}
        assert await stranger.listed() == []
    assert await scene.listed() == [review]


async def test_a_battle_cannot_be_reviewed(scene, mock, tmp_path):
    judge = {"model": "openai/judge", "base_url": mock.environment["OPENAI_BASE_URL"]}
    written = {"agent": {"endpoint": mock.endpoint}, "judge": judge, "cases": [one_liner("a", "Hi", "Reply")]}
    (tmp_path / "suite.yaml").write_text(yaml.safe_dump(written))
    suite = load_suite(tmp_path / "suite.yaml")
    first, second = [await scene.client.save_suite(it, suite.config, suite.cases) for it in ("one", "two")]
    request = CreateRunRequest(suite_id=first, battle={"challengers": [{"suite_id": second}]})
    run = await scene.finished(await scene.client.request_run(request))
    (contest,) = await scene.results(run)
    assert contest.verdict.battle.pairings
    assert await refusal(scene.sample(run, count=1)) == "FAILED_PRECONDITION"
    assert await refusal(scene.send(contest)) == "FAILED_PRECONDITION"
    assert not await scene.listed()
