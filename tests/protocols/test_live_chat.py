import json

import pytest

from tests.channels.conftest import chat_home, world  # noqa: F401
from tests.protocols.test_websocket import socket_server


def definition(kind, **options):
    return {"extension": {"type": kind, "options_json": json.dumps(options)}}


@pytest.mark.parametrize("kind", ["a2a", "ag_ui"])
async def test_a_chat_is_remembered_across_a_restart_of_the_service(world, shops, kind):  # noqa: F811
    await world.agent(**definition(kind, **shops[kind]))
    await world.say("My order is A-17.")
    await world.stop()
    await world.start()

    assert (await world.say("Where is it?")).reply == "Order A-17 is on its way."


async def test_a_connection_lasts_between_messages_and_its_loss_is_said(world):  # noqa: F811
    async with socket_server(lambda heard: [f"Heard {len(heard)}"], key="a-long-secret") as url:
        await world.agent(**definition("websocket", endpoint=url, headers={"X-Key": "a-long-secret"}))
        replies = [(await world.say(text)).reply for text in "ab"]
        await world.stop()
        await world.start()
        lost, anew = await world.say("c"), await world.say("d")
        await world.stop()

    assert [*replies, anew.reply] == ["Heard 1", "Heard 2", "Heard 1"]
    assert "the next message begins a new conversation" in lost.failure.message
