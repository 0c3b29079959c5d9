import json
import re
from decimal import Decimal
from pathlib import Path

from sparring.v1.conversation_pb2 import Failure, Turn, Usage, Verdict
from sparring.v1.events_pb2 import RunAmended, RunCancelled, RunCompleted, RunRequested
from sparring_runtime.text import pack, unpack
from tests.analytics.log import MOMENT, ask, on_both_stores, said, values


async def test_an_exchange_is_a_row_with_its_tool_traffic(analytics, log):
    turns = [
        Turn(role="user", content="Refund A-17", timestamp={"seconds": MOMENT - 5, "nanos": 1000}),
        Turn(role="assistant", tool_calls=[{"id": "c", "name": "refund", "arguments": "{}"}], latency_ms=5),
        Turn(role="tool", tool_call_id="c", name="refund", content="ok"),
        Turn(role="assistant", content="Done.", latency_ms=7),
    ]
    log.conversation("t", turns, case_id="case-1", persona_type="polite")
    (row,) = await ask(analytics, "SELECT * FROM conversation_turns")
    assert json.loads(row.pop("metadata")) == {
        "tool_calls": [{"id": "c", "name": "refund", "arguments": "{}"}],
        "tool_results": [{"id": "c", "name": "refund", "content": "ok"}],
    }
    assert row == {
        "workspace": "local",
        "event_id": "run-r1/1",
        "run_id": "r1",
        "trace_id": "t",
        "timestamp": "2026-01-02T03:04:00.000001Z",
        "scenario_id": "case-1",
        "case_name": "Refund",
        "repetition": 0,
        "attempt": 0,
        "simulator_persona": "polite",
        "turn_index": 0,
        "user_input": "Refund A-17",
        "agent_msg": "Done.",
        "latency_ms": 12,
    }


@on_both_stores
async def test_long_conversations_and_awkward_text_survive(analytics, log):
    text = "\x00 \ud83d 🥊 \u2028 \r\n ';-- {a:String} \\ " + "x" * 5_000_000
    log.conversation("t", said(*["a"] * 599, pack(text)))
    sql = "SELECT count(), max(turn_index), argMax(agent_msg, turn_index) FROM conversation_turns"
    ((count, last, reply),) = await values(analytics, sql)
    assert (count, last) == (300, 299)
    assert unpack(reply) == text


async def test_scores_run_from_0_to_1_and_a_judge_call_is_counted_once(analytics, log):
    log.judged(3)
    assert await values(
        analytics, "SELECT metric_name, max(score), count() FROM eval_results GROUP BY 1 ORDER BY 1"
    ) == [
        ("check:contains", 1, 6),
        ("outcome:refunded", 1, 3),
        ("response_delivery", Decimal("0.6"), 3),
        ("tool_routing", Decimal("0.8"), 3),
    ]
    sums = await values(
        analytics, "SELECT sum(input_tokens), sum(output_tokens), sum(cost_usd) FROM eval_results"
    )
    assert sums == [(300, 60, Decimal("0.300000003"))]


async def test_an_error_has_no_score_and_an_unknown_cost_is_null(analytics, log):
    log.result("broken", Failure(stage="judge", message="unreadable"))
    log.result("recorded", Verdict(decided_by="recorded"), Usage(unpriced_calls=1))
    assert await values(analytics, "SELECT trace_id, metric_name, score, cost_usd FROM eval_results") == [
        ("recorded", "recorded:passed", 0, None)
    ]


async def test_each_attempt_has_a_result_with_all_that_it_cost(analytics, log):
    agent = Usage(prompt_tokens=9, cost_nano_usd=2, priced_calls=1)
    log.conversation("a", agent_usage=agent, user_usage=Usage(unpriced_calls=2), round_latencies_ms=[10, 30])
    await analytics.catch_up()
    log.result("a", Failure(stage="judge", message="unreadable"))
    log.conversation("b", attempt=1)
    log.result("b", attempt=1)
    log.conversation("c", agent_usage=agent)
    log.result("d", Failure(stage="agent"), Usage())
    columns = (
        "trace_id, scenario_id, attempt, status, overall_score, latency_avg_ms, cost_usd, unpriced_calls"
    )
    assert await values(
        analytics, f"SELECT {columns} FROM conversation_results WHERE run_id = 'r1' ORDER BY 1"
    ) == [
        ("a", "Refund", 0, "error", None, 20, Decimal("0.100000003"), 2),
        ("b", "Refund", 1, "passed", 70, None, Decimal("0.100000001"), 0),
        ("c", "Refund", 0, "pending", None, None, Decimal("0.000000002"), 0),
        ("d", "Refund", 0, "error", None, None, None, 0),
    ]


async def test_a_run_shows_its_latest_state(analytics, log):
    sql = "SELECT run_id, name, status, status_reason, pass_rate, cases_passed, finished_at IS NULL FROM runs"
    log.add(RunRequested(run_id="r1", name="refunds"))
    log.add(RunCancelled(run_id="r1", reason="cost limit", aggregate={"pass_rate": 0.5}))
    assert await values(analytics, sql) == [
        ("r1", "refunds", "cancelled", "cost limit", Decimal("0.5"), None, 0)
    ]
    log.add(RunAmended(run_id="r1"))
    assert await values(analytics, sql) == [("r1", "refunds", "running", "", None, None, 1)]
    log.add(RunCompleted(run_id="r1", aggregate={"pass_rate": 1, "cases_passed": True}))
    assert await values(analytics, sql) == [("r1", "refunds", "completed", "", 1, True, 0)]
    log.moment += 3600
    log.add(RunCompleted(run_id="r1", finished_at={"seconds": MOMENT}))
    assert await values(analytics, "SELECT toUnixTimestamp(finished_at) FROM runs") == [(MOMENT,)]


async def test_the_queries_in_the_manual_give_rows(analytics, log):
    log.add(RunRequested(run_id="r1", name="refunds", kind="simulated"))
    log.judged(1)
    log.conversation("bad", said("Hi", "No"))
    log.result(
        "bad", Verdict(decided_by="threshold", metric_scores=[{"metric": "m", "failure_code": "rude"}])
    )
    manual = (Path(__file__).parents[2] / "docs/reference/analytics.md").read_text()
    queries = re.findall(r"```sql\n(.*?)```", manual, re.DOTALL)
    assert queries
    for query in queries:
        assert await ask(analytics, query), query
