import asyncio
import json
import subprocess

import pytest
from grpc.aio import AioRpcError

from tests.support.command_line import SPARRING, clean_environment
from tests.support.hosted import new_caller


async def test_credentials_are_kept_as_secrets_and_go_with_their_channel(world):
    whatsapp = world.networks["whatsapp"]
    channel = await world.add(whatsapp)
    assert channel.config.token == f"${{CHANNEL_{channel.id.upper()}_TOKEN}}"
    assert (channel.account, channel.webhook_path) == ("+1 555-000-1111", f"/webhooks/whatsapp/{channel.id}")
    shown = f"{channel} {await world.logged()}"
    assert [it for it in (whatsapp.token, whatsapp.app_secret, whatsapp.verify_token) if it in shown] == []
    stored = (await world.call("ListSecrets")).secrets
    assert [it.hosts for it in stored] == [[whatsapp.url.removeprefix("http://")]] * 3
    with pytest.raises(AioRpcError, match="NOT_FOUND"):
        await world.call("GetChannel", channel_id=channel.id, caller=new_caller())
    await world.call("DeleteChannel", channel_id=channel.id)
    assert (await world.call("ListSecrets")).secrets == []


async def test_a_channel_may_name_a_secret_that_is_stored_for_its_network(world):
    telegram = world.networks["telegram"]
    await world.call("SetSecret", name="BOT", value=telegram.token, hosts=["example.com"])
    with pytest.raises(AioRpcError, match=r"config\.token: the secret BOT is stored for example\.com"):
        await world.add(telegram, config={"token": "${BOT}"})
    await world.call("SetSecret", name="BOT", value=telegram.token, hosts=[telegram.url])
    assert (await world.add(telegram, config={"token": "${BOT}"})).account == "@shop_bot"
    await world.call("DeleteChannel", channel_id="telegram")
    assert [it.name for it in (await world.call("ListSecrets")).secrets] == ["BOT"]


async def test_creates_repeat_safely_and_updates_need_the_current_etag(world):
    await world.agent()
    fields = {"type": "discord", "agent_id": "shop", "config": {"token": "a"}, "enabled": False}
    one, again = [
        await world.call("CreateChannel", channel=fields | {"name": "one"}, request_id="r") for _ in "12"
    ]
    assert (one, one.state) == (again, "disabled")
    await world.call("CreateChannel", channel=fields | {"name": "two"})
    changed = await world.update("one", "restricted", restricted=True, name="ignored")
    assert (changed.name, changed.restricted, changed.created_at) == ("one", True, one.created_at)
    for name, request, error in (
        ("CreateChannel", {"channel": fields | {"name": "two"}}, "ALREADY_EXISTS"),
        ("CreateChannel", {"channel": fields | {"name": "x", "agent_id": "nobody"}}, "NOT_FOUND"),
        ("UpdateChannel", {"channel": {"id": one.id, "etag": one.etag, "name": "x"}}, "ABORTED"),
        ("UpdateChannel", {"channel": {"id": one.id, "name": "x"}}, "etag: is missing"),
        ("UpdateChannel", {"channel": {"id": one.id, "etag": changed.etag, "name": "two"}}, "ALREADY_EXISTS"),
        ("DeleteChannel", {"channel_id": "one", "etag": one.etag}, "ABORTED"),
        ("IssuePairingCode", {"channel_id": "two"}, "open to everyone"),
    ):
        with pytest.raises(AioRpcError, match=error):
            await world.call(name, **request)
    assert len((await world.call("ListSecrets")).secrets) == 2
    first = await world.call("ListChannels", page_size=1)
    second = await world.call("ListChannels", page_size=1, page_token=first.next_page_token)
    assert ([it.name for it in (*first.channels, *second.channels)], second.next_page_token) == (
        ["one", "two"],
        "",
    )


async def test_the_command_line_chats_adds_a_channel_and_erases_a_user(world):
    telegram = world.networks["telegram"]
    world.caller = type(world.caller)()
    await world.model_agent({"name": "look", "mock_response_json": '"shipped\\u001b[2J"'})
    environment = clean_environment() | telegram.environment | {"SPARRING_HOME": str(world.home.path)}

    async def sparring(*arguments, typed=""):
        options = {"input": typed, "env": environment, "capture_output": True, "text": True}
        return await asyncio.to_thread(subprocess.run, [SPARRING, *arguments], **options)

    chat = await sparring("chat", "shop", typed="#call look\n\n/new\n#crash\n/quit\nunsaid\n")
    assert (chat.returncode, chat.stdout.splitlines()[0]) == (3, "Re: shipped\\x1b[2J")
    assert "calls look {}" in chat.stderr and "HTTP 400" in chat.stderr
    assert [it["content"] for it in world.outside.asked[-1]["messages"]] == ["Be brief.", "#crash"]
    added = await sparring("channel", "add", "telegram", "shop", typed=telegram.token)
    assert "mock results from these tools: look" in added.stderr
    await world.in_state("shop-telegram", "connected")
    [listed] = json.loads((await sparring("channel", "list", "--json")).stdout)
    assert (listed["state"], listed["account"]) == ("connected", "@shop_bot")
    assert "in 1 session" in (await sparring("erase", "chat-user", "local", "--yes")).stdout
    assert b"shipped" not in await world.logged()
