"""The direct path and LiteLLM keep one contract."""

import asyncio

import pytest

from sparring.v1.suite_pb2 import ModelSettings, Price
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from tests.models.stand_in import HASTY, chat, drop, refusal, refusing_url, status, tool_call

HELLO = [{"role": "user", "content": "Hello"}]
FORMAT = {
    "type": "json_schema",
    "json_schema": {"name": "v", "strict": True, "schema": {"type": "object", "required": ["marker"]}},
}


@pytest.fixture(params=["openai", "mistral"], ids=["direct", "litellm"])
async def ask(request, server):
    if request.param == "mistral":
        from sparring_providers.models.litellm_library import load_litellm

        try:
            load_litellm()
        except ImportError:
            pytest.skip("LiteLLM is not installed")
    async with ModelClient(Secrets({}, local=True), HASTY) as client:

        async def ask(messages=HELLO, seconds=30, tools=None, response_format=None, **given):
            given = {"base_url": f"{server.url}/v1", "api_key": "sk-very-secret", **given}
            settings = ModelSettings(model=f"{request.param}/small", **given)
            return await client.complete(
                settings, messages, Stopwatch(seconds), tools=tools, response_format=response_format
            )

        yield ask


async def test_a_reply_comes_with_its_tokens_and_cost(ask, server):
    server.will(chat("Hi 🙂\x00"))
    reply = await ask(temperature=0.5, max_tokens=9, price=Price(input=2, output=10))
    assert (reply.content, reply.finish_reason, reply.model, reply.warnings) == (
        "Hi 🙂\x00",
        "stop",
        "small",
        [],
    )
    assert (reply.usage.total_tokens, reply.usage.cost_nano_usd, reply.usage.priced_calls) == (
        120,
        400_000,
        1,
    )
    [sent] = server.received
    assert sent.url == f"{server.url}/v1/chat/completions"
    assert sent.headers["Authorization"] == "Bearer sk-very-secret"
    assert (
        sent.body.items()
        >= {"model": "small", "messages": HELLO, "temperature": 0.5, "max_tokens": 9}.items()
    )


async def test_tool_calls_come_back_as_written(ask, server):
    server.will(chat(None, [tool_call("refund", '{"id": 1}')], "tool_calls"))
    tools = [{"type": "function", "function": {"name": "refund", "parameters": {"type": "object"}}}]
    reply = await ask(tools=tools)
    assert [(call.id, call.name, call.arguments) for call in reply.tool_calls] == [
        ("call_1", "refund", '{"id": 1}')
    ]
    assert server.bodies[0]["tools"][0]["function"]["name"] == "refund"


async def test_an_unknown_model_is_unpriced_not_free(ask, server):
    server.will(chat("Hi"))
    usage = (await ask()).usage
    assert (usage.priced_calls, usage.unpriced_calls) == (0, 1)


async def test_passing_trouble_is_retried_once_each(ask, server):
    server.will(refusal("busy", 429), refusal("oops", 500), refusal("away", 503), chat("Hi"))
    assert (await ask()).content == "Hi"
    assert len(server.received) == 4


async def test_a_dropped_connection_is_retried(ask, server):
    server.will(drop, drop, drop, chat("Hi"))
    assert (await ask()).content == "Hi"


async def test_retry_after_is_honoured(ask, server):
    server.will(refusal("busy", 429, Retry_After="0.3"), chat("Hi"))
    await ask()
    assert server.received[1].time - server.received[0].time >= 0.29


async def test_a_refused_key_is_a_setup_error_that_does_not_show_the_key(ask, server):
    server.will(refusal("Bad key sk-very-secret", 401))
    with pytest.raises(
        CallFailed, match=r"refused the credentials \(HTTP 401: Bad key .*its api_key"
    ) as failure:
        await ask()
    assert failure.value.is_setup
    assert "very-secret" not in failure.value.message
    assert len(server.received) == 1


@pytest.mark.parametrize(
    ("reply", "words"),
    [(refusal("no such model", 404), "was not found"), (refusal("insufficient_quota", 429), "no quota")],
)
async def test_an_unknown_model_or_spent_quota_is_not_retried(ask, server, reply, words):
    server.will(reply)
    with pytest.raises(CallFailed, match=words) as failure:
        await ask()
    assert failure.value.is_setup
    assert len(server.received) == 1


async def test_a_refused_connection_is_a_setup_error(ask):
    with refusing_url() as url, pytest.raises(CallFailed, match="cannot be reached") as failure:
        await ask(base_url=url)
    assert failure.value.is_setup


async def test_a_bad_request_is_one_conversations_error(ask, server):
    server.will(status(400, {"error": {"message": "The prompt is too long; reduce it or max_tokens"}}))
    with pytest.raises(CallFailed, match="The prompt is too long") as failure:
        await ask(max_tokens=5)
    assert not failure.value.is_setup
    assert len(server.received) == 1


async def test_a_refused_temperature_is_dropped_remembered_and_reported(ask, server):
    server.will(refusal("Unsupported value: 'temperature' does not support 0.2"), chat("Hi"))
    await ask(temperature=0.2)
    [warning] = (await ask(temperature=0.2)).warnings
    assert "does not take temperature" in warning
    assert ["temperature" in body for body in server.bodies] == [True, False, False]


async def test_a_refused_response_format_moves_into_the_prompt(ask, server):
    server.will(refusal("This response_format type is unavailable now"), chat("{}"))
    reply = await ask(response_format=FORMAT)
    first, second = server.bodies
    assert "response_format" in first
    assert "response_format" not in second
    assert '"required":["marker"]' in second["messages"][0]["content"]
    assert "response_format" in reply.warnings[0]


async def test_a_hanging_model_runs_out_of_time(ask, server):
    server.will(lambda request: asyncio.Event().wait())
    with pytest.raises(TimeIsUp):
        await ask(seconds=0.2)


async def test_a_redirect_does_not_take_the_key_elsewhere(ask, server, other_server):
    server.will(status(307, Location=other_server.url))
    with pytest.raises(CallFailed, match="redirects to another"):
        await ask()
    assert other_server.received == []


async def test_a_reply_past_the_limit_is_refused(ask, server):
    server.will(chat("x" * 2**24))
    with pytest.raises(CallFailed, match="limit of 16 MiB"):
        await ask()
