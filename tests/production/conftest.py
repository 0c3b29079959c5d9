import secrets
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest
import pytest_asyncio

from sparring_gateway.service import gateway_of
from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES, SERVICES_WITH_LOGS
from tests.gateway.edge.workspace import Client
from tests.production.shop import Shop
from tests.support.homes import ready_home
from tests.support.hosted import hosted
from tests.support.mock import running_mock
from tests.support.warm_chdb import warm_chdb


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def server(tmp_path_factory):
    """Not on the shared home, where another test's server would judge these samples."""
    async with AsyncExitStack() as cleanup:
        patch = cleanup.enter_context(pytest.MonkeyPatch.context())
        patch.setattr("sparring_channels.production.background_jobs.TICK_SECONDS", 0.1)
        patch.setenv("SPARRING_WEBHOOK_LISTEN", "127.0.0.1:0")
        patch.setenv("SPARRING_LANGFUSE_POLL_SECONDS", "1")
        stack = Stack(ready_home(tmp_path_factory.mktemp("production") / "home"), SERVICES_WITH_LOGS)
        home = SimpleNamespace(addresses=cleanup.enter_context(stack), path=stack.home)
        mock = cleanup.enter_context(running_mock())
        cleanup.enter_context(warm_chdb(home.path))
        host = await cleanup.enter_async_context(hosted(home, SERVICES))
        gateway = gateway_of(host)
        _, key = await gateway.access.local_owner(None)
        yield SimpleNamespace(home=home, host=host, mock=mock, url=gateway.url, key=key)


@pytest_asyncio.fixture(loop_scope="module")
async def shop(server):
    name = f"team-{secrets.token_hex(4)}"
    operator, founder = Client(server.url, server.key), Client(server.url, server.key, name)
    await operator.do("CreateWorkspace", {"workspace_id": name, "workspace": {"name": name}})
    key = (await founder.do("CreateApiKey", {"api_key": {"name": "app", "role": "ROLE_OWNER"}})).secret
    made = Shop(server, name, key, Client(server.url, key))
    await made.open()
    yield made
    for client in (operator, founder, made.client):
        await client.channel.close()
