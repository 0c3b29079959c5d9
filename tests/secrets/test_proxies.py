"""Each client of the operator's own addresses asks the proxy for a tunnel. The proxy here grants none."""

import asyncio
import base64
import os

import pytest

from sparring.v1.channel_service_pb2 import ChannelConfig
from sparring_channels.networks import discord, telegram, whatsapp
from sparring_channels.networks.connection import TryLater
from sparring_gateway.access.directory import system_clock
from sparring_gateway.access.openid.attempt import Attempt
from sparring_gateway.access.openid.provider import Provider
from sparring_gateway.access.settings import ProviderSettings
from sparring_runtime.hosting.proxies import proxy_for
from sparring_runtime.hosting.refusals import Refusal

URL = "https://far.invalid"
TUNNEL = ("CONNECT far.invalid:443 HTTP/1.1", True)


@pytest.fixture
async def asked(monkeypatch):
    requests = []

    async def refuse(reader, writer):
        head = await reader.readuntil(b"\r\n\r\n")
        requests.append((head.decode().splitlines()[0], base64.b64encode(b"me:proxy-password") in head))
        writer.write(b"HTTP/1.1 502 No\r\nContent-Length: 0\r\n\r\n")
        writer.close()

    async with await asyncio.start_server(refuse, "127.0.0.1", 0) as proxy:
        monkeypatch.setenv(
            "HTTPS_PROXY", f"http://me:proxy-password@127.0.0.1:{proxy.sockets[0].getsockname()[1]}"
        )
        yield requests


async def test_sign_in_goes_through_the_proxy(asked):
    provider = Provider(ProviderSettings(URL, "client", ""), system_clock)
    with pytest.raises(Refusal, match="cannot reach the identity provider"):
        await provider.authorization_url(Attempt.begin("/", system_clock()), URL)
    await provider.close()
    assert asked == [TUNNEL]


@pytest.mark.parametrize("network", [discord, telegram, whatsapp])
async def test_a_chat_network_is_called_through_the_proxy(asked, network, monkeypatch):
    monkeypatch.setattr(discord.discord.http.Route, "BASE", URL)
    urls = dict.fromkeys(("discord", "discord_gateway", "telegram", "whatsapp"), URL)
    connection = network.connect(ChannelConfig(token="1:a", phone_number_id="1"), urls)
    with pytest.raises(TryLater) as failure:
        await connection.send("1", "Hello", "key")
    await connection.close()
    assert asked == [TUNNEL]
    assert "proxy-password" not in str(failure.value)


def test_no_proxy_and_loopback_are_called_directly(monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "127.0.0.1:1")
    monkeypatch.setenv("NO_PROXY", ".corp.invalid")
    urls = ("https://id.corp.invalid", "https://localhost:8443", "https://[::1]", URL)
    assert [proxy_for(it) for it in urls] == [None, None, None, f"http://{os.environ['HTTPS_PROXY']}"]
