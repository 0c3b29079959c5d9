import json

import pytest

from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_domain.agents.mock_queues import MockQueues
from tests.models.stand_in import chat, drop, status, tool_call
from tests.simulator.play import mocks, model, play

HI = {"initial_message": "Hi"}


def results(log):
    return [turn.content for turn in log.turns if turn.role == "tool"]


def test_a_call_takes_the_first_unused_mock_that_matches_and_the_last_repeats():
    queues = MockQueues([ExpectedToolCall(**mocks("t", ({"id": 1}, 10), ({"id": 2}, 20), ({"id": 1}, 11)))])
    taken = [queues.take("t", {"id": id, "more": 0}) for id in (2, 1.0, 1, 1, 2, 3, True)]
    assert taken == ["20", "10", "11", "11", "20", None, None]


async def test_the_model_gets_its_prompt_tools_and_results(server):
    server.will(chat(None, [tool_call("find", '{"id":1}', id="")]), chat("Found"))
    tools = [{"name": "find", "description": "Finds.", "parameters_json": '{"type":"object"}'}]
    case = HI | {"expected_tool_calls": [mocks("find", (None, {"ok": True}))]}
    log = await play(model(server, system_prompt="Be kind.", tools=tools), case)
    function = {"name": "find", "description": "Finds.", "parameters": {"type": "object"}}
    assert server.bodies[1]["tools"] == [{"type": "function", "function": function}]
    assert server.bodies[1]["messages"] == [
        {"role": "system", "content": "Be kind."},
        {"role": "user", "content": "Hi"},
        {"role": "assistant", "content": None, "tool_calls": [tool_call("find", '{"id":1}', id="call_1_0")]},
        {"role": "tool", "content": '{"ok": true}', "tool_call_id": "call_1_0", "name": "find"},
    ]
    assert [turn.role for turn in log.turns] == ["user", "assistant", "tool", "assistant"]
    assert log.summary.round_latencies_ms == [log.turns[1].latency_ms + log.turns[3].latency_ms]
    assert len(log.commits) == 2


async def test_the_cases_mock_comes_first_and_a_call_with_no_answer_gets_an_error(server):
    calls = [("own", '{"id":1}'), ("own", '{"id":2}'), ("bare", "{}"), ("made_up", ""), ("own", "{oops")]
    server.will(chat(None, [tool_call(*call) for call in calls]), chat("Done"))
    tools = [{"name": "own", "mock_response_json": '"the tool\'s"'}, {"name": "bare"}]
    case = HI | {"expected_tool_calls": [mocks("own", ({"id": 1}, "the case's"))]}
    log = await play(model(server, tools=tools), case)
    assert results(log)[:2] == ["the case's", "the tool's"]
    assert [list(json.loads(result)) for result in results(log)[2:]] == [["error"]] * 3
    assert log.said[-1] == "Done"


async def test_a_round_has_at_most_sixteen_model_calls(server):
    server.will(chat(None, [tool_call("again")]))
    log = await play(model(server), HI)
    assert (len(server.received), log.failure.stage, log.summary.round_latencies_ms) == (16, "agent", [])


@pytest.mark.parametrize(
    ("name", "tools", "reason", "calls"),
    [
        ("end_call", [], "agent_ended", 1),
        ("hang_up", [{"name": "hang_up", "terminating": True}], "agent_ended", 1),
        ("end_call", [{"name": "end_call", "terminating": False}], "script_ended", 3),
    ],
)
async def test_a_terminating_tool_ends_the_conversation(server, name, tools, reason, calls):
    server.will(chat("Bye", [tool_call(name), tool_call("log")]), chat("Still here"))
    log = await play(model(server, tools=tools), {"scripted_messages": ["a", "b"]})
    assert (log.summary.stop_reason, len(server.received), len(results(log))) == (reason, calls, 2)


async def test_a_model_that_says_nothing_is_the_agents_error_and_is_paid_for(server):
    server.will(chat("", finish_reason="length"))
    log = await play(model(server), HI)
    assert ("max_tokens" in log.failure.message, log.summary.agent_usage.total_tokens) == (True, 120)


async def test_only_a_live_webhook_is_called_and_its_http_error_is_a_result(server, other_server):
    calls = [tool_call("post", '{"id":1}'), tool_call("get", '{"id":"a b","n":2}'), tool_call("off")]
    server.will(chat(None, calls), chat("Done"))
    other_server.will({"ok": 1}, status(404, "no such order"))
    hook = {"url": f"{other_server.url}/t", "headers": {"X-Key": "${T}"}}
    tools = [
        {"name": "post", "live": True, "webhook": hook, "mock_response_json": "0"},
        {"name": "get", "live": True, "webhook": hook | {"method": "get"}},
        {"name": "off", "webhook": hook, "mock_response_json": "7"},
    ]
    log = await play(model(server, tools=tools), HI, environment={"T": "token"})
    assert results(log) == ['{"ok": 1}', '{"error":"HTTP 404","detail":"no such order"}', "7"]
    post, get = other_server.received
    assert (post.method, post.body, post.headers["X-Key"]) == ("POST", {"id": 1}, "token")
    assert (get.method, get.url) == ("GET", f"{other_server.url}/t?id=a+b&n=2")


async def test_a_webhook_that_may_have_run_is_not_called_again(server, other_server):
    server.will(chat(None, [tool_call("pay")]))
    other_server.will(drop)
    log = await play(
        model(server, tools=[{"name": "pay", "live": True, "webhook": {"url": other_server.url}}]), HI
    )
    assert ("webhook of the tool pay" in log.failure.message, len(other_server.received)) == (True, 1)
