"""Each network's real client, against a stand-in."""

from datetime import timedelta

import aiohttp

from sparring_channels.chat.rules import APOLOGY, NOTICES
from tests.channels.stand_ins.agent import words
from tests.channels.stand_ins.network import until

# For 700 words of 10 characters and 13 UTF-16 units: 315, 409 and 200 of them fit in a message.
PARTS_OF_700 = {"telegram": 3, "whatsapp": 2, "discord": 4}


async def test_every_kind_of_message_gets_its_one_reply_in_order(world, network):
    await world.add(network)
    first = await network.say(1, "#hold one")
    await network.repeat(first)
    for text in ("two", None, "#crash", "/new", "#x700"):
        await network.say(1, text)
    await network.say(2, "hello")
    # The first user's slow answer holds up their own messages, and nobody else's.
    assert await network.heard(2, 1) == ["Re: hello"]
    assert network.replies[1] == []
    world.outside.go_on.set()
    await network.heard(1, 5 + PARTS_OF_700[network.type])
    await network.repeat(first)
    await network.say(1, "last")
    *replies, last = await network.heard(1, 6 + PARTS_OF_700[network.type])
    assert replies[:5] == ["Re: #hold one", "Re: two", NOTICES["not_text"], APOLOGY, NOTICES["restarted"]]
    assert ("".join(replies[5:]), last) == (words(700), "Re: last")
    assert [it["content"] for it in world.outside.asked[-1]["messages"]] == ["#x700", words(700), "last"]
    assert sorted(it.message_count for it in await world.settled()) == [1, 7]


async def test_a_rate_limit_is_waited_out_and_a_blocking_user_stops_nothing(world, network):
    await world.add(network)
    network.throttles = 1
    await network.say(1, "one")
    await network.say(1, "two")
    assert await network.heard(1, 2) == ["Re: one", "Re: two"]
    assert (network.throttles, network.too_soon) == (0, [])
    network.blocked_by.add(1)
    await network.say(1, "three")
    await until(lambda: world.outside.times_asked("three"))
    [session] = await world.settled()
    messages = await world.messages(session.id)
    assert [it.delivery for it in messages] == ["delivered", "delivered", "undeliverable"]
    assert "refuses" in messages[2].delivery_error
    assert session.user_name.startswith("Ann")
    assert (await world.call("GetChannel", channel_id=network.type)).state == "connected"


async def test_a_revoked_token_is_that_channels_error_and_loses_no_reply(world, network, caplog):
    other = world.networks["whatsapp" if network.type == "telegram" else "telegram"]
    await world.add(network)
    await world.add(other)
    old_token = network.token
    await network.say(1, "#hold on")
    await until(lambda: world.outside.asked)
    await network.revoke()
    world.outside.go_on.set()
    assert "refuses the token" in (await world.in_state(network.type, "error")).last_error
    await other.say(2, "hello")
    assert await other.heard(2, 1) == ["Re: hello"]
    mended = await world.update(network.type, config={"token": network.token})
    assert await network.heard(1, 1) == ["Re: #hold on"]
    assert world.outside.times_asked("#hold on") == 1
    assert old_token not in f"{await world.logged()} {mended} {caplog.text}"


async def test_a_restricted_channel_lets_in_one_user_for_each_code(world, monkeypatch):
    telegram = world.networks["telegram"]
    await world.add(telegram, restricted=True)
    code = (await world.call("IssuePairingCode", channel_id="telegram")).code
    assert code.encode() not in await world.logged()
    for text in ("hello", "AAAA-BBBB-CCCC", f"/start {code.lower()}", "hello"):
        await telegram.say(1, text)
    refused = NOTICES["not_paired"]
    assert await telegram.heard(1, 4) == [refused, refused, NOTICES["paired"], "Re: hello"]
    await telegram.say(2, code)
    assert await telegram.heard(2, 1) == [refused]
    assert [it["messages"] for it in world.outside.asked] == [[{"role": "user", "content": "hello"}]]
    [session] = await world.sessions(user="1")
    assert session.is_paired
    assert not (await world.call("UnpairChatSession", chat_session_id=session.id)).is_paired
    monkeypatch.setattr("sparring_channels.channels.pairing.LIFETIME", timedelta(seconds=-1))
    for spent in (code, (await world.call("IssuePairingCode", channel_id="telegram")).code):
        await telegram.say(1, spent)
    assert (await telegram.heard(1, 6))[4:] == [refused, refused]


async def test_what_is_said_in_a_group_is_left_alone(world):
    for network in (world.networks["telegram"], world.networks["discord"]):
        await world.add(network)
        await network.say(1, "in public", in_group=True)
        await network.say(1, "@everyone")
        assert await network.heard(1, 1) == ["Re: @everyone"]
    assert world.networks["discord"].pings_allowed == []


async def test_a_webhook_is_taken_only_with_its_signature(world):
    whatsapp = world.networks["whatsapp"]
    channel = await world.add(whatsapp)
    body = whatsapp.notification(1, "hello")
    assert [await whatsapp.post(body, secret) for secret in ("another", "")] == [401, 401]
    assert [await whatsapp.post(it) for it in (b"{", b"[]", b'{"entry": [1]}')] == [400, 400, 200]
    assert await whatsapp.post(whatsapp.notification(1, "hello", number_id="5")) == 200
    assert await world.sessions() == []
    for token, expected in ((whatsapp.verify_token, 200), ("wrong", 403)):
        query = {"hub.mode": "subscribe", "hub.verify_token": token, "hub.challenge": "1158"}
        async with aiohttp.request("GET", channel.webhook_url, params=query) as reply:
            assert (reply.status, await reply.text() == "1158") == (expected, expected == 200)
    # Meta tries again later, so a disabled channel loses nothing.
    await world.update("whatsapp", enabled=False)
    assert await whatsapp.post(body) == 503
    await world.update("whatsapp", enabled=True)
    await whatsapp.repeat(body)
    await whatsapp.say(1, "again", hides_phone=True)
    assert await whatsapp.heard(1, 2) == ["Re: hello", "Re: again"]
    assert [(it.user, it.message_count) for it in await world.sessions()] == [("US.1", 2)]
    await world.call("DeleteChannel", channel_id="whatsapp")
    assert await whatsapp.post(body) == 404


async def test_discord_resumes_a_dropped_gateway_and_reads_history_after_an_expired_one(world):
    discord = world.networks["discord"]
    await world.add(discord)
    await until(lambda: discord.heartbeats >= 2)
    await discord.socket.close(code=4000)
    await discord.say(1, "while away")
    assert await discord.heard(1, 1) == ["Re: while away"]
    assert (discord.identifies, discord.resumes) == (1, 1)
    await world.settled()
    await world.stop()
    discord.session = None
    for text in ("one", "two"):
        await discord.say(1, text)
    await world.start()
    await until(lambda: discord.identifies == 2)
    await discord.say(1, "three")
    assert (await discord.heard(1, 4))[1:] == ["Re: one", "Re: two", "Re: three"]
