import asyncio
import json
import time
from dataclasses import replace

import pytest
from aiohttp import web

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.rate_limits import RateLimit
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import pack
from tests.models.stand_in import HASTY, chat, refusal, status
from tests.support.mock import running_mock

HELLO = [{"role": "user", "content": "Hello"}]


async def ask(
    url, *, environment=None, local=True, retry_policy=HASTY, stopwatch=None, model="openai/m", **given
):
    async with ModelClient(Secrets(environment or {}, local=local), retry_policy) as client:
        settings = ModelSettings(model=model, base_url=url, **given)
        return await client.complete(settings, HELLO, stopwatch or Stopwatch(30))


async def test_awkward_and_huge_text_comes_back_the_same(mock):
    text = pack("nul \x00 lone \ud83d mark \ufdd0 🙂 \u2028") + "x" * 5_000_000
    async with ModelClient(Secrets(mock.environment, local=True)) as client:
        messages = [{"role": "user", "content": text}]
        reply = await client.complete(ModelSettings(model="openai/echo"), messages, Stopwatch(60))
    assert reply.content == text


async def test_calls_to_a_throttling_provider_all_get_their_own_answer():
    with running_mock("--throttle-every", 5) as mock:
        async with ModelClient(Secrets(mock.environment, local=True)) as client:
            settings = ModelSettings(model="openai/echo")
            said = [[{"role": "user", "content": str(number)}] for number in range(12)]
            replies = await asyncio.gather(*(client.complete(settings, each, Stopwatch(30)) for each in said))
        stats = mock.stats()
    assert [reply.content for reply in replies] == [str(number) for number in range(12)]
    assert (stats["total"], stats["repeated"], stats["throttled"]) == (12, 0, 2)


async def test_waiting_for_a_rate_limit_is_not_on_the_stopwatch(server):
    server.will(refusal("busy", 429, Retry_After_Ms="200"), chat("Hi"))
    stopwatch = Stopwatch(30)
    reply = await ask(server.url, stopwatch=stopwatch)
    assert stopwatch.spent_seconds * 1000 == pytest.approx(reply.latency_ms)


async def test_refusals_in_a_row_hold_back_every_call_to_the_provider():
    rate_limit = RateLimit()
    calls = [await rate_limit.admit() for _ in range(3)]
    started = time.monotonic()
    for call in (calls[2], calls[0], calls[1]):
        rate_limit.slow_down(call, 0.2)
    await rate_limit.admit()
    assert time.monotonic() - started >= 0.2


async def test_a_lone_refusal_does_not_stop_the_provider_for_its_whole_wait():
    rate_limit = RateLimit()
    rate_limit.slow_down(await rate_limit.admit(), 10)
    assert await asyncio.wait_for(rate_limit.admit(), 9) == 2


@pytest.mark.parametrize(
    "headers", [{}, {"Retry_After": "86400"}, {"Retry_After": "Fri, 01 Jan 2100 00:00:00 GMT"}]
)
async def test_a_provider_that_only_refuses_is_given_up_on(server, headers):
    server.will(refusal("busy", 429, **headers))
    with pytest.raises(CallFailed, match=r"rate limit .* requests_per_minute") as failure:
        await ask(server.url, retry_policy=replace(HASTY, provider_refusing=0.1))
    assert failure.value.is_setup


async def test_requests_per_minute_spaces_calls(server):
    server.will(chat("Hi"))
    settings = ModelSettings(model="openai/m", base_url=server.url, requests_per_minute=600)
    async with ModelClient(Secrets({}, local=True)) as client:
        started = time.monotonic()
        await asyncio.gather(*(client.complete(settings, HELLO, Stopwatch(30)) for _ in range(4)))
    assert server.received[-1].time - started >= 0.29


async def test_more_than_a_hundred_calls_can_be_out_at_once(server):
    everyone = asyncio.Barrier(130)

    async def meet(request):
        await everyone.wait()
        return web.json_response(chat("Hi"))

    server.will(meet)
    settings = ModelSettings(model="openai/m", base_url=server.url)
    async with ModelClient(Secrets({}, local=True)) as client:
        replies = await asyncio.gather(*(client.complete(settings, HELLO, Stopwatch(30)) for _ in range(130)))
    assert {reply.content for reply in replies} == {"Hi"}


async def test_max_tokens_is_sent_under_its_newer_name_when_the_model_asks(server):
    server.will(refusal("'max_tokens' is not supported. Use 'max_completion_tokens' instead."), chat("Hi"))
    assert (await ask(server.url, max_tokens=7)).warnings == []
    assert server.bodies[1] == {"model": "m", "messages": HELLO, "max_completion_tokens": 7}


async def test_a_lasting_failure_has_the_same_words_each_time(server):
    messages = set()
    for request_id in ("req_0123456789", "req_abcdefghij"):
        server.will(refusal(f"Server error, see {request_id}", 500))
        with pytest.raises(CallFailed) as failure:
            await ask(server.url)
        messages.add(failure.value.message)
    assert messages == {f"the model openai/m at {server.url} failed (HTTP 500: Server error, see <id>)"}


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (status(200, "<html>", "text/html"), "not JSON"),
        ({"choices": []}, r"no choices\[0\].message"),
        ([1], r"no choices\[0\].message"),
        ({"error": {"message": "upstream broke"}}, "upstream broke"),
        (chat(5), "content must be text"),
    ],
)
async def test_a_malformed_reply_is_a_clear_error(server, reply, words):
    server.will(reply)
    with pytest.raises(CallFailed, match=words):
        await ask(server.url)


async def test_an_endless_reply_is_cut_off_at_the_limit(server):
    async def endless(request):
        response = web.StreamResponse()
        await response.prepare(request)
        while True:
            await response.write(b"x" * 2**20)

    server.will(endless)
    with pytest.raises(CallFailed, match="limit of 16 MiB"):
        await ask(server.url)


async def test_a_redirect_is_followed_only_on_the_same_origin(server, other_server):
    server.will(status(307, Location="/moved"), chat("Hi"), status(307, Location=other_server.url))
    assert (await ask(server.url)).content == "Hi"
    with pytest.raises(CallFailed, match="redirects to another host"):
        await ask(server.url, api_key="sk-secret")
    assert other_server.received == []


async def test_tls_to_a_plain_server_is_a_setup_error(server):
    with pytest.raises(CallFailed, match="TLS") as failure:
        await ask(server.url.replace("http:", "https:"))
    assert failure.value.is_setup


async def test_proxy_variables_are_honoured_except_for_loopback_and_no_proxy(server):
    environment = {"HTTP_PROXY": server.url, "NO_PROXY": "inside.invalid"}
    async with ModelClient(Secrets(environment, local=True)) as client:
        urls = ["http://models.invalid/v1", "http://a.inside.invalid/v1", server.url]
        proxies = [client.transport.target("it", url, {}, credentials="").proxy for url in urls]
    assert [proxy and str(proxy) for proxy in proxies] == [server.url, None, None]


@pytest.mark.parametrize(
    ("provider", "variable"), [("openai", "OPENAI_API_KEY"), ("mistral", "MISTRAL_API_KEY")]
)
async def test_a_server_keeps_its_key_from_a_suites_base_url(server, monkeypatch, provider, variable):
    monkeypatch.setenv(variable, "sk-operators")
    server.will(chat("Hi"))
    await ask(server.url, environment={variable: "sk-operators"}, local=False, model=f"{provider}/m")
    assert "sk-operators" not in str(server.received[0])


async def test_a_server_sends_its_key_to_the_operators_base_url(server):
    server.will(chat("Hi"))
    await ask("", environment={"OPENAI_API_KEY": "sk-operators", "OPENAI_BASE_URL": server.url}, local=False)
    assert server.received[0].headers["Authorization"] == "Bearer sk-operators"


async def test_a_provider_with_its_own_protocol_is_translated_and_priced(server, other_server):
    content = [
        {"type": "text", "text": "Hi"},
        {"type": "tool_use", "id": "t", "name": "f", "input": {"a": 1}},
    ]
    usage = {"input_tokens": 1000, "output_tokens": 100}
    message = {"type": "message", "role": "assistant", "content": content, "stop_reason": "tool_use"}
    server.will(message | {"id": "m", "model": "m", "usage": usage}, status(307, Location=other_server.url))
    settings = {"model": "anthropic/claude-3-haiku-20240307", "api_key": "sk-secret"}
    reply = await ask(server.url, **settings)
    assert (reply.content, json.loads(reply.tool_calls[0].arguments)) == ("Hi", {"a": 1})
    # $0.25 in and $1.25 out, for a million tokens.
    assert reply.usage.cost_nano_usd == 375_000
    assert server.received[0].headers["x-api-key"] == "sk-secret"
    with pytest.raises(CallFailed, match="redirects"):
        await ask(server.url, **settings)
    assert other_server.received == []


async def test_gemini_is_translated_and_not_redirected(server, other_server):
    candidate = {"content": {"role": "model", "parts": [{"text": "Hi"}]}, "finishReason": "STOP"}
    usage = {"promptTokenCount": 3, "candidatesTokenCount": 1, "totalTokenCount": 4}
    server.will({"candidates": [candidate], "usageMetadata": usage}, status(307, Location=other_server.url))
    settings = {"model": "gemini/gemini-2.5-flash", "api_key": "sk-secret"}
    reply = await ask(server.url, **settings)
    assert (reply.content, reply.usage.total_tokens, reply.usage.priced_calls) == ("Hi", 4, 1)
    with pytest.raises(CallFailed, match="redirects"):
        await ask(server.url, **settings)
    assert other_server.received == []
