import asyncio
import json

import pytest
from aiohttp import web

from tests.models.stand_in import drop, refusing_url, status, tool_call
from tests.simulator.play import play, says

HI = {"initial_message": "Hi"}


def at(server, **more):
    return {"endpoint": {"url": server.url, **more}}


def stream(text):
    return status(200, text, "text/event-stream; charset=utf-8")


async def test_the_endpoint_gets_the_history_metadata_and_headers(server):
    server.will(says("One"), says("Two"))
    case = HI | {"id": "case-7", "scripted_messages": ["More"], "metadata_json": '{"account":5}'}
    await play(at(server, headers={"authorization": "Bearer ${T}"}), case, environment={"T": "token"})
    assert server.bodies[1] == {
        "messages": [
            {"role": "user", "content": "Hi"},
            {"role": "assistant", "content": "One"},
            {"role": "user", "content": "More"},
        ],
        "metadata": {"account": 5, "test_case_id": "case-7", "turn_index": 3, "conversation_id": "c0ffee"},
    }
    assert server.received[0].headers["Authorization"] == "Bearer token"


async def test_retries_of_a_round_share_an_idempotency_key(server):
    server.will(status(429), status(502), drop, says("One"), says("Two"))
    log = await play(at(server), {"scripted_messages": ["a", "b"]})
    assert log.said == ["a", "One", "b", "Two"]
    assert [each.headers["Idempotency-Key"] for each in server.received] == ["c0ffee-0"] * 4 + ["c0ffee-1"]


async def test_a_crash_is_not_retried_and_keeps_the_earlier_turns(server):
    server.will(says("One"), status(500, {"detail": "token-1234 broke"}))
    agent = at(server, headers={"X-Key": "${T}"})
    log = await play(agent, {"scripted_messages": ["a", "b"]}, environment={"T": "token-1234"})
    assert (log.said, len(server.received)) == (["a", "One", "b"], 2)
    assert log.failure.message == f"the agent at {server.url} failed (HTTP 500: *** broke)"
    assert (log.failure.stage, log.failure.is_setup, len(log.summary.round_latencies_ms)) == (
        "agent",
        False,
        1,
    )


async def test_an_agent_that_is_down_is_a_setup_error_that_hides_its_secret_url():
    with refusing_url() as url:
        failure = (await play({"endpoint": {"url": "${URL}?key=k"}}, HI, environment={"URL": url})).failure
    assert (failure.message, failure.is_setup) == (
        "the agent at ${URL} cannot be reached: connection refused",
        True,
    )


async def test_a_hanging_agent_is_a_timeout(mock):
    log = await play(
        {"endpoint": {"url": mock.endpoint}}, {"initial_message": "#hang"}, timeout_per_test_case_ms=100
    )
    assert (log.failure.stage, log.said) == ("timeout", ["#hang"])
    assert log.failure.message == "the time limit of 100 ms was reached while waiting for the agent"


@pytest.mark.parametrize("named", [{"model": "gpt-4o-mini"}, {"model": "gpt-4o-mini", "provider": "OpenAI"}])
async def test_reported_usage_is_priced_by_the_reported_model(server, named):
    usage = {"prompt_tokens": 1000, "completion_tokens": 100}
    server.will(says("One", usage=usage, **named), says("Two"))
    spent = (await play(at(server), {"scripted_messages": ["a", "b"]})).summary.agent_usage
    assert (spent.total_tokens, spent.cost_nano_usd, spent.priced_calls, spent.unpriced_calls) == (
        1100,
        210_000,
        1,
        1,
    )


async def test_a_terminating_call_ends_the_conversation(server):
    server.will({"messages": [{"role": "assistant", "tool_calls": [tool_call("end_call")]}]})
    log = await play(at(server), {"scripted_messages": ["a", "b"]})
    assert (len(log.turns), log.summary.stop_reason) == (2, "agent_ended")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (status(200, "<html>", "text/html"), "not JSON (Content-Type: text/html)"),
        ({"reply": "Hi"}, 'no "messages" list'),
        ({"messages": []}, "is empty"),
        ({"messages": ["Hi"]}, "messages[0]: a message must be an object"),
        ({"messages": [{"role": "user", "content": "Hi"}]}, "only this round's"),
        ({"messages": [{"role": "tool", "content": "ok"}]}, "must be the assistant's"),
        (says(None), "no content"),
        ({"error": "out of order"}, "reported an error: out of order"),
        (stream('data: {"text": "Hi"}\n\n'), "set response_path"),
        (stream("data: Hal\n\nevent: error\ndata: broke\n\n"), "reported an error: broke"),
    ],
)
async def test_a_malformed_reply_is_the_agents_error(server, reply, cause):
    server.will(reply)
    failure = (await play(at(server), HI)).failure
    assert (failure.stage, cause in failure.message) == ("agent", True), failure


async def test_a_template_is_filled_in_but_case_text_is_not(server):
    server.will({"out": [{"text": "no"}, {"text": "Yes"}]})
    template = {
        "q": "{{last_message}}",
        "at": "{{ conversation_id }}/{{turn_index}} ${T}",
        "all": ["{{messages}}", 1],
    }
    template["account"] = "{{metadata.account}}"
    agent = at(server, request_template_json=json.dumps(template), response_path="out[-1].text")
    text = '"{{conversation_id}}" ${T}'
    log = await play(
        agent, {"initial_message": text, "metadata_json": '{"account":5}'}, environment={"T": "key"}
    )
    messages = [{"role": "user", "content": text}]
    assert server.bodies == [{"q": text, "at": "c0ffee/1 key", "all": [messages, 1], "account": 5}]
    assert log.said[-1] == "Yes"


async def test_nothing_at_the_response_path_is_an_error(server):
    server.will({"out": 5})
    assert '"out.text"' in (await play(at(server, response_path="out.text"), HI)).failure.message


@pytest.mark.parametrize(
    ("reply", "path", "text"),
    [
        (
            stream(': hi\r\ndata: {"d":{}}\r\n\r\ndata: {"d":{"t":"a\u2028"}}\r\n\r\ndata:{"d":{"t":"b"}}'),
            "d.t",
            "a\u2028b",
        ),
        (stream('data: {"t":"\\ud83d"}\n\ndata: {"t":"\\ude42"}\n\n'), "t", "🙂"),
        (stream("data: It is\n\ndata:  42\n\ndata: .\ndata: Bye\n\ndata: [DONE]\n\n"), "", "It is 42.\nBye"),
        (stream(f"data: {json.dumps(says('Hi'))}\n\n"), "", "Hi"),
        (status(200, '{"t":"a"}\n{"t":"b"}\n', "application/x-ndjson"), "t", "ab"),
        (status(200, "Plain", "text/plain"), "$", "Plain"),
        (status(200, "42", "text/plain"), "$", "42"),
    ],
)
async def test_a_streamed_or_plain_reply_becomes_one_turn(server, reply, path, text):
    server.will(reply)
    assert (await play(at(server, response_path=path), HI)).said == ["Hi", text]


async def test_a_stream_that_stays_open_after_done_is_complete(server):
    async def lingering(request):
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        await response.prepare(request)
        await response.write(b"data: Yes\n\ndata: [DONE]\n\n")
        await asyncio.Event().wait()

    server.will(lingering)
    assert (await play(at(server), HI)).said == ["Hi", "Yes"]


async def test_a_cases_own_time_limit_replaces_the_suites(mock):
    agent = {"endpoint": {"url": mock.endpoint}}
    log = await play(agent, {"initial_message": "#hang", "agent_setup": {"timeout_ms": 100}})
    assert log.failure.stage == "timeout" and "100 ms" in log.failure.message
    patient = {"initial_message": "Hi", "agent_setup": {"timeout_ms": 60_000}}
    assert (await play(agent, patient, timeout_per_test_case_ms=1)).summary.stop_reason != "error"
