"""The policy on real connections, all to the tests' own loopback servers."""

import socket

import aiohttp
import pytest

from sparring.v1.suite_pb2 import ModelSettings, Price
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.guarded_session import NotAllowed, open_session
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.url_policy import UrlPolicy
from tests.models.stand_in import HASTY, chat, status


@pytest.fixture(autouse=True)
def names_are_loopback(monkeypatch):
    async def resolve(_, host, port=0, family=0):
        found = {"hostname": host, "host": "127.0.0.1", "port": port}
        return [found | {"family": socket.AF_INET, "proto": 0, "flags": socket.AI_NUMERICHOST}]

    monkeypatch.setattr(aiohttp.ThreadedResolver, "resolve", resolve)


def named(server, name="localhost"):
    return server.url.replace("127.0.0.1", name)


async def ask(url, provider="openai", **environment):
    settings = ModelSettings(model=f"{provider}/m", base_url=url, api_key="key", price=Price())
    async with ModelClient(Secrets(environment, local=False), HASTY, UrlPolicy(environment)) as client:
        return (await client.complete(settings, [{"role": "user", "content": "Hi"}], Stopwatch(60))).content


@pytest.fixture(params=["openai", "mistral", "anthropic", "gemini"])
def provider(request):
    if request.param != "openai":
        from sparring_providers.models.litellm_library import load_litellm

        try:
            load_litellm()
        except ImportError:
            pytest.skip("LiteLLM is not installed")
    return request.param


async def test_a_private_address_is_called_only_once_it_is_allowed(server, provider):
    server.will(status(418))
    for url in (server.url, named(server)):
        with pytest.raises(CallFailed, match=r"may not be called.*SPARRING_ALLOW_URLS") as caught:
            await ask(url, provider)
        assert caught.value.is_setup
    assert server.received == []
    with pytest.raises(CallFailed):
        await ask(named(server), provider, SPARRING_ALLOW_URLS="127.0.0.0/8")
    assert server.received


async def test_a_second_attempt_to_connect_is_checked_like_the_first(server, provider, monkeypatch):
    server.will(status(418))
    resolve, failures = aiohttp.ThreadedResolver.resolve, [socket.gaierror("not yet")]

    async def fail_once(*arguments, **options):
        if failures:
            raise failures.pop()
        return await resolve(*arguments, **options)

    monkeypatch.setattr(aiohttp.ThreadedResolver, "resolve", fail_once)
    with pytest.raises(CallFailed, match="SPARRING_ALLOW_URLS"):
        await ask(named(server), provider)
    assert server.received == []


async def test_the_operators_own_address_needs_no_entry(server):
    server.will(chat("Hi"))
    assert await ask("", OPENAI_BASE_URL=server.url) == "Hi"


async def test_each_redirect_is_checked(server, other_server):
    policy = UrlPolicy({"SPARRING_ALLOW_URLS": server.url})
    async with open_session(policy, {}) as session:
        for location in (other_server.url, named(other_server)):
            server.will(status(307, Location=location))
            with pytest.raises(NotAllowed):
                await session.post(server.url)
    assert (len(server.received), other_server.received) == (2, [])


async def test_a_proxy_is_used_only_for_a_host_that_the_operator_named(server):
    server.will(chat("Hi"))
    url, proxy = named(server, "agent.test"), named(server, "proxy.test")
    with pytest.raises(CallFailed, match="cannot be checked"):
        await ask(url, http_proxy=proxy)
    assert server.received == []
    assert await ask(url, http_proxy=proxy, SPARRING_ALLOW_URLS="agent.test") == "Hi"


async def test_a_provider_with_its_own_http_client_needs_the_operators_word(server):
    with pytest.raises(CallFailed, match="SPARRING_ALLOW_PROVIDERS"):
        await ask(server.url, "azure")
    with pytest.raises(CallFailed, match="SPARRING_ALLOW_URLS"):
        await ask(named(server), "azure", SPARRING_ALLOW_PROVIDERS="azure")
    assert server.received == []
