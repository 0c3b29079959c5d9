from sparring.v1.analytics_service_pb2 import ListTrendsRequest
from sparring.v1.conversation_pb2 import Failure, Verdict
from sparring.v1.events_pb2 import ResultRecorded
from sparring_analytics.trends.queries import trend_points
from tests.analytics.log import JUDGE_USAGE

PASS, FAIL, ERROR = Verdict(passed=True), Verdict(passed=False), Failure(stage="judge")


def judge(log, run_id, kind, day, **outcomes):
    log.run(run_id, kind=kind, days_later=day)
    for slot, (name, outcome) in enumerate(outcomes.items()):
        log.conversation(trace := f"{run_id}-{name}", slot=slot, case_name=name)
        result = ResultRecorded(case_name=name, judge_usage=JUDGE_USAGE, status="error")
        result.conversation.run_id, result.conversation.conversation_id = run_id, trace
        if outcome is not ERROR:
            result.status = "passed" if outcome.passed else "failed"
            result.verdict.CopyFrom(outcome)
        log.add(result)


async def figures(analytics, workspace="local", kind="production"):
    request = ListTrendsRequest(filter={"kind": kind})
    (point,), _ = await analytics.answer(trend_points(workspace, request))
    found = point.figures
    return found.passed_count, found.failed_count, found.error_count, found.platform_input_tokens


async def test_only_a_production_conversations_latest_verdict_counts_and_each_is_paid_for(analytics, log):
    judge(log, "test", "simulated", 0, a=PASS)
    judge(log, "first", "production", 0, a=PASS, b=PASS, c=ERROR)
    log.workspace = "other"
    judge(log, "theirs", "production", 0, a=PASS)
    assert await figures(analytics) == (2, 0, 1, 300)

    log.workspace = "local"
    judge(log, "second", "production_rejudged", 40, a=FAIL)
    judge(log, "third", "production", 41, c=PASS)
    assert await figures(analytics) == (2, 1, 0, 500)
    assert await figures(analytics, kind="simulated") == await figures(analytics, "other") == (1, 0, 0, 100)
    await analytics.rebuild(None)
    assert await figures(analytics) == (2, 1, 0, 500)


async def test_an_upgrade_computes_the_rollups_of_production_again(analytics, log, store):
    judge(log, "first", "production", 0, a=PASS)
    judge(log, "second", "production_rejudged", 1, a=FAIL)
    await analytics.catch_up()
    async with store.session() as session:
        await session.execute("TRUNCATE TABLE stored_daily_rollups")
        await session.execute(
            "ALTER TABLE schema_migrations DELETE WHERE name LIKE '0004%' SETTINGS mutations_sync = 1"
        )
    assert await figures(analytics) == (0, 1, 0, 200)
