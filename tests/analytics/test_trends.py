"""One small history, whose figures are worked out by hand."""

import pytest
import pytest_asyncio

from sparring.v1.analytics_service_pb2 import (
    ListFailureCodesRequest,
    ListFlakyCasesRequest,
    ListTrendsRequest,
)
from sparring.v1.conversation_pb2 import Failure, Usage, Verdict
from sparring.v1.events_pb2 import RunAmended, RunCompleted
from sparring_analytics import Analytics
from sparring_analytics.projection import Projection
from sparring_analytics.trends.queries import failure_codes, flaky_cases, trend_points
from sparring_runtime.hosting.refusals import Refusal
from tests.analytics.log import Log, ask, said, values
from tests.analytics.stores import emptied

pytestmark = pytest.mark.asyncio(loop_scope="module")

AWKWARD = "it's \\ %s $runs {a:String} \x00 🥊\n"
# So each attempt costs 11, of which the judge has 1.
AGENT = Usage(prompt_tokens=7, completion_tokens=3, cost_nano_usd=10, priced_calls=1)
JUDGE = Usage(prompt_tokens=5, completion_tokens=2, cost_nano_usd=1, priced_calls=1)


def verdict(points, code=""):
    return Verdict(
        passed=points >= 4,
        decided_by="threshold",
        overall_score=points * 20,
        metric_scores=[{"metric": "tone", "score": points, "failure_code": code, "justification": "So."}],
        expected_outcome_results=[{"statement": "refunded", "passed": True}],
        judge_token_usage=JUDGE,
    )


def talk(log, slot, case, outcome, ms=100, attempt=0, usage=AGENT):
    trace = f"{log.run_id}-{slot}-{attempt}"
    tags = ["money", "money"] if case == "refund" else []
    summary = {"case_name": case, "tags": tags, "round_latencies_ms": [ms], "agent_usage": usage}
    log.conversation(trace, said("Hi", "Hello"), attempt, slot, **summary)
    log.result(trace, outcome, JUDGE, attempt)


def first_half(log):
    log.run("a", origin={"agent_id": "id1", "agent_slug": "old-name", "agent_version": 1})
    talk(log, 0, "refund", verdict(5), 100)
    talk(log, 1, "refund", verdict(1, "rude"), 200)
    talk(log, 2, "greet", Failure(stage="judge", message="unreadable"), 9000)
    talk(log, 3, "leave", verdict(2, "rude"), 400)
    log.add(RunCompleted(run_id="a"))


def second_half(log):
    # In the next month, the error is run again and a reviewer passes "leave".
    log.moment += 40 * 86400
    log.add(RunAmended(run_id="a"))
    talk(log, 2, "greet", verdict(4), 300, attempt=1)
    overridden = verdict(2, "rude")
    overridden.passed, overridden.decided_by = True, "review"
    log.result("a-3-0", overridden, None)

    log.run("b", days_later=1, origin={"agent_id": "id1", "agent_slug": "bot", "agent_version": 2})
    talk(log, 0, "refund", verdict(5), 500)
    talk(log, 1, "greet", verdict(0, "silent"), 600)
    log.run("c", AWKWARD, "imported", days_later=1)
    talk(log, 0, "greet", Failure(stage="agent"), usage=Usage(unpriced_calls=1))
    for run_id, source in (("d", "c"), ("e", "d")):
        log.run(run_id, "a judge", "rejudged", days_later=1, source_run_id=source)
        talk(log, 0, "greet", verdict(3, "curt"), usage=Usage())

    log.workspace = "other"
    log.run("f", origin={"agent_id": "id9", "agent_slug": "bot", "agent_version": 1})
    talk(log, 0, "refund", verdict(0, "theirs"), usage=Usage(prompt_tokens=2**63 - 1))
    talk(log, 1, "refund", verdict(5), 1e300, usage=Usage(prompt_tokens=2**63 - 1))


@pytest.fixture(scope="module")
def log():
    return Log()


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def analytics(stores, log):
    analytics = Analytics(await emptied(stores["usual"]), log.read)
    first_half(log)
    await analytics.catch_up()
    second_half(log)
    return analytics


async def points(analytics, *by, workspace="local", **wanted):
    found, _ = await analytics.answer(trend_points(workspace, ListTrendsRequest(group_by=by, filter=wanted)))
    return found


def counts(point):
    return point.figures.passed_count, point.figures.failed_count, point.figures.error_count


async def aggregates(analytics):
    return [
        await ask(analytics, f"SELECT * FROM {view} ORDER BY workspace, tag, created_at, agent, kind, {last}")
        for view, last in (("run_rollups", "run_id"), ("daily_rollups", "day"))
    ]


async def test_the_latest_attempt_and_the_override_count_and_every_attempt_is_paid_for_once(analytics):
    first = (await points(analytics, "run"))[0]
    figures = first.figures
    assert (first.run_id, counts(first), figures.pass_rate) == ("a", (3, 1, 0), 0.75)
    assert figures.avg_overall_score == (100 + 20 + 80 + 40) / 4
    assert (figures.latency_p50_ms, figures.latency_max_ms, figures.latency_avg_ms) == (250, 400, 250)
    assert figures.latency_p95_ms == pytest.approx(385)
    assert (figures.cost_nano_usd, figures.agent_input_tokens, figures.platform_output_tokens) == (55, 35, 10)
    sql = """SELECT status, decided_by, cost_usd * 1e9, (SELECT sum(input_tokens) FROM eval_results
        WHERE trace_id = 'a-3-0') FROM conversation_results WHERE trace_id = 'a-3-0'"""
    assert await values(analytics, sql) == [("passed", "review", pytest.approx(11), 5)]


async def test_an_agents_runs_add_up_whatever_it_was_called_and_a_case_is_one_cluster(analytics):
    (point,) = await points(analytics, "agent", agent="old-name")
    assert (point.agent, point.agent_id, point.figures.run_count, counts(point)) == (
        "bot",
        "id1",
        2,
        (4, 2, 0),
    )
    # Cases pass 2 of 3, 1 of 2 and 1 of 1. That is worth more than its six tries, so: Wilson's for 4 of 6.
    assert point.figures.pass_rate_interval == pytest.approx([0.3000, 0.9032], abs=1e-4)
    assert (point.figures.latency_p50_ms, point.figures.latency_p95_ms) == pytest.approx((350, 575), rel=0.01)


async def test_trends_go_by_version_day_tag_and_metric(analytics):
    versions = await points(analytics, "version", "day", agent="id1")
    assert [(it.agent, it.agent_version, it.day, counts(it)) for it in versions] == [
        ("bot", 1, "2026-01-02", (3, 1, 0)),
        ("bot", 2, "2026-01-03", (1, 1, 0)),
    ]
    (tagged,) = await points(analytics, "tag")
    assert (tagged.tag, counts(tagged), tagged.figures.cost_nano_usd) == ("money", (2, 1, 0), 33)
    metrics = await points(analytics, "metric", "day")
    assert [(it.metric, it.metric_figures.score_count, it.metric_figures.avg_score) for it in metrics] == [
        ("tone", 4, 3),
        ("tone", 2, 2.5),
    ]


async def test_a_rejudged_run_adds_only_its_cost_to_the_agent_that_spoke_unless_asked_for(analytics):
    (point,) = await points(analytics, "agent", agent=AWKWARD)
    figures = point.figures
    assert (point.agent, counts(point), figures.cost_nano_usd, figures.unpriced_calls) == (
        AWKWARD,
        (0, 0, 1),
        3,
        1,
    )
    assert not figures.HasField("avg_overall_score")
    (point,) = await points(analytics, "agent", kind="rejudged")
    assert (point.agent, counts(point), point.figures.avg_overall_score) == (AWKWARD, (0, 2, 0), 60)


async def test_filters_and_the_workspace_narrow_a_trend(analytics):
    assert [counts(it) for it in await points(analytics, first_day="0001-01-01", last_day="2026-01-02")] == [
        (3, 1, 0)
    ]
    assert [counts(it) for it in await points(analytics, first_day="2026-01-03", tag="money")] == [(1, 0, 0)]
    assert await points(analytics, agent="id9") == []
    (theirs,) = await points(analytics, "agent", workspace="other", agent="bot")
    assert (theirs.agent_id, counts(theirs), theirs.figures.agent_input_tokens) == (
        "id9",
        (1, 1, 0),
        2**63 - 1,
    )


async def test_failure_codes_come_commonest_first_in_pages(analytics):
    first, token = await analytics.answer(failure_codes("local", ListFailureCodesRequest(page_size=1)))
    second, end = await analytics.answer(failure_codes("local", ListFailureCodesRequest(page_token=token)))
    assert [(it.failure_code, it.metric, it.conversation_count, it.last_day) for it in first + second] == [
        ("rude", "tone", 2, "2026-01-02"),
        ("silent", "tone", 1, "2026-01-03"),
    ]
    assert (len(first), end) == (1, "")


async def test_a_case_is_flaky_only_within_one_version_and_never_for_an_error(analytics):
    cases, _ = await analytics.answer(flaky_cases("local", ListFlakyCasesRequest()))
    assert [
        (it.case_name, it.agent_version, it.passed_count, it.failed_count, it.mixed_run_count) for it in cases
    ] == [("refund", 1, 1, 1, 1)]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"group_by": ["week"]}, "group_by"),
        ({"filter": {"kind": "real"}}, "filter.kind"),
        ({"filter": {"first_day": "2026-02-30"}}, "filter.first_day"),
        ({"filter": {"first_day": "2026-02-02", "last_day": "2026-02-01"}}, "filter.last_day"),
        ({"filter": {"agent": "x" * 20_000}}, "filter.agent"),
        ({"page_size": -1}, "page_size"),
        ({"page_token": "next"}, "page_token"),
    ],
)
async def test_a_mistaken_request_names_its_field(fields, field):
    with pytest.raises(Refusal) as caught:
        trend_points("local", ListTrendsRequest(**fields))
    assert caught.value.violations[0][0] == field


async def test_every_event_delivered_twice_to_a_server_gives_the_same_aggregates(analytics, stores, log):
    before = await aggregates(analytics)

    async def twice(after, types):
        return [event for event in await log.read(after, types) for _ in range(2)]

    async with stores["server"].session() as session:
        await session.execute("TRUNCATE TABLE IF EXISTS log_positions")
    replica = Analytics(stores["server"], twice)
    assert await aggregates(replica) == before
    assert await points(replica, "agent", agent=AWKWARD) == await points(analytics, "agent", agent=AWKWARD)


async def test_a_rebuild_that_is_cut_short_is_finished_by_the_next_query(analytics, monkeypatch):
    before = await aggregates(analytics)

    async def crash(*_):
        raise ConnectionError

    with monkeypatch.context() as patch, pytest.raises(ConnectionError):
        patch.setattr(Projection, "_replay", crash)
        await analytics.rebuild()
    assert await aggregates(analytics) == before


async def test_a_rebuild_after_erasure_gives_the_same_aggregates_and_no_turns(analytics, log):
    before = await aggregates(analytics)
    log.erase_text()
    # A request, and two conversations with their results.
    assert await analytics.rebuild("other") == 5
    assert await values(analytics, "SELECT DISTINCT workspace FROM conversation_turns") == [("local",)]
    assert await analytics.rebuild() == len(log.events)
    assert await aggregates(analytics) == before
    sql = "SELECT (SELECT count() FROM conversation_turns), min(turn_count) FROM conversation_results"
    assert await values(analytics, sql) == [(0, 1)]
