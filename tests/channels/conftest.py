import os
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.channels.stand_ins.agent import Outside
from tests.channels.stand_ins.discord import Discord
from tests.channels.stand_ins.network import serving
from tests.channels.stand_ins.telegram import Telegram
from tests.channels.stand_ins.whatsapp import WhatsApp
from tests.channels.world import World
from tests.support.homes import ready_home
from tests.support.hosted import hosted


@pytest.fixture(scope="session")
def chat_home(tmp_path_factory):
    """Not the shared home, where another test's server would listen on these channels."""
    stack = Stack(ready_home(tmp_path_factory.mktemp("channels") / "home"), SERVICES_WITH_LOGS)
    with stack as addresses:
        yield SimpleNamespace(path=stack.home, addresses=addresses)


@pytest.fixture
async def world(chat_home, monkeypatch):
    monkeypatch.setattr("sparring_channels.service.TICK_SECONDS", 0.1)
    monkeypatch.setenv("SPARRING_WEBHOOK_LISTEN", "127.0.0.1:0")
    async with AsyncExitStack() as cleanup:
        outside, networks = Outside(), {it.type: it() for it in (Telegram, WhatsApp, Discord)}
        for party in (outside, *networks.values()):
            party.url = await cleanup.enter_async_context(serving(*party.routes))
            for name, value in getattr(party, "environment", {}).items():
                monkeypatch.setitem(os.environ, name, value)
        resource = await cleanup.enter_async_context(hosted(chat_home, ["resource"], takes_work=False))
        world = World(chat_home, resource, outside, networks)
        cleanup.push_async_callback(world.close)
        await world.start()
        yield world


@pytest.fixture(params=["telegram", "whatsapp", "discord"])
def network(request, world):
    return world.networks[request.param]
