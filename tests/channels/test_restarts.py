"""Nothing is lost, said twice or paid for twice, whichever replica dies."""

import asyncio
from datetime import timedelta

import pytest

from tests.channels.stand_ins.agent import words
from tests.channels.stand_ins.network import until
from tests.support.command_line import CommandLine, clean_environment


@pytest.fixture(autouse=True)
def quick_recovery(monkeypatch):
    monkeypatch.setattr("sparring_channels.chat.dispatcher.ABANDONED_AFTER", timedelta(0))


async def test_kill_9_in_the_middle_of_a_long_reply_loses_and_repeats_nothing(world, tmp_path):
    networks, addresses = world.networks.values(), world.home.addresses
    for network in networks:
        await world.add(network)
    whatsapp = world.networks["whatsapp"]
    await world.stop()
    command_line = CommandLine(tmp_path, clean_environment()).using(
        **{name: value for it in networks for name, value in it.environment.items()},
        SPARRING_HOME=world.home.path,
        SPARRING_NATS_URL=addresses.nats_url,
        SPARRING_POSTGRES_URL=addresses.postgres_url("channels"),
        SPARRING_RESOURCE_ADDRESS=world.resource.address,
        SPARRING_LISTEN=f"{world.resource.address}-apart",
        SPARRING_WEBHOOK_LISTEN=whatsapp.webhook.split("/")[2],
        SPARRING_ALLOW_URLS="127.0.0.1",
    )
    server = command_line.start("serve", "channels")
    try:
        await asyncio.to_thread(server.said, "channels is listening")
        for network in networks:
            network.takes_only = 1
            await network.say(1, "#x700")
            await network.say(1, "before")
        await until(lambda: all(it.hanging for it in networks))
    finally:
        server.kill()
        server.wait()
    for network in networks:
        network.takes_only = None
        await network.say(1, "while down")
        await network.say(2, "first words")
    await world.start()
    await whatsapp.try_again()
    for network in networks:
        await network.say(1, "after")
        await until(lambda network=network: network.replies[1][-1] == "Re: after")
        *parts, before, while_down, _ = network.replies[1]
        assert ("".join(parts), before, while_down) == (words(700), "Re: before", "Re: while down")
        assert await network.heard(2, 1) == ["Re: first words"]
    assert len(world.outside.asked) == 3 * 5


async def test_a_round_goes_on_from_its_last_recorded_turn(world):
    outside = world.outside
    await world.model_agent({"name": "refund", "live": True, "webhook": {"url": f"{outside.url}/hook"}})
    outside.hook_may_answer.clear()
    await world.say("#call refund", request_id="once", return_at_once=True)
    await until(lambda: outside.hooked)
    await world.stop()
    outside.hook_may_answer.set()
    await world.start()
    message = await world.say("#call refund", request_id="once")
    assert message.reply == "Re: from the webhook"
    assert (len(outside.asked), message.usage.total_tokens) == (2, 24)
    first, second = outside.hooked
    assert first == second


async def test_a_draining_replica_records_the_reply_in_hand_and_leaves_the_rest(world):
    sent = await world.say("#hold on", return_at_once=True)
    await world.say("next", return_at_once=True)
    await until(lambda: world.outside.asked)
    draining = asyncio.create_task(world.hosts[0].drain())
    await until(lambda: world.hosts[0].is_draining)
    world.outside.go_on.set()
    await draining
    assert [it.reply for it in await world.messages(sent.chat_session_id)] == ["Re: #hold on", ""]


async def test_replicas_answer_one_session_in_order_and_only_one_polls(world):
    telegram = world.networks["telegram"]
    await world.add(telegram)
    replicas = [world.hosts[0], await world.start()]
    for number in range(6):
        sent = await world.say(f"#hold {number}", host=replicas[number % 2], return_at_once=True)
    world.outside.go_on.set()
    await world.settled()
    assert [it.reply for it in await world.messages(sent.chat_session_id)] == [
        f"Re: #hold {n}" for n in range(6)
    ]
    assert [len(it["messages"]) for it in world.outside.asked] == [1, 3, 5, 7, 9, 11]
    assert telegram.most_polls == 1
    await world.hosts.pop(0).close()
    await telegram.say(1, "still there?")
    assert await telegram.heard(1, 1) == ["Re: still there?"]
