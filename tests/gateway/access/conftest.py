import secrets
from contextlib import AsyncExitStack

import aiohttp
import pytest

from sparring_gateway.access import wiring
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import Settings
from tests.gateway.access.replica import OWNER_KEY, MovableClock, Replica, new_email
from tests.support.openid_provider import openid_provider, serving


@pytest.fixture
def clock():
    return MovableClock()


@pytest.fixture
async def provider(clock):
    async with openid_provider(clock) as running:
        yield running


@pytest.fixture
async def start_replica(shared_home, tmp_path, provider, clock):
    """Replicas share only the database. Settings are given without their `SPARRING_`."""
    addresses = shared_home.addresses

    async def start(**settings):
        host = Host(
            Settings(
                listen=f"unix:{addresses.socket_dir}/{secrets.token_hex(6)}",
                nats_url=addresses.nats_url,
                postgres_urls={"gateway": addresses.postgres_url("gateway")},
                home=tmp_path,
                takes_work=False,
            )
        )
        stack.push_async_callback(host.close)
        settings = {"SIGN_UP": "example.com", "OWNER_KEY": OWNER_KEY} | settings
        environment = provider.environment | {f"SPARRING_{name}": it for name, it in settings.items()}
        store = await host.open_store("gateway")
        access = await wiring.start(host, store, environment=environment, clock=clock)
        await host.start([])
        url = await stack.enter_async_context(serving(access.sign_in.definitions()))
        access.sign_in.public_url = url
        return Replica(host, store, access, url)

    async with AsyncExitStack() as stack:
        yield start


@pytest.fixture
async def server(start_replica):
    return await start_replica()


@pytest.fixture
def new_person(provider):
    """Makes a bearer ID token that outlasts any move of the clock."""
    return lambda email=None: provider.id_token(email or new_email(), exp=2**33)


@pytest.fixture
async def owner(server, new_person):
    """A person with one workspace."""
    person = new_person()
    await server.new_workspace(person)
    return person


@pytest.fixture
async def browser():
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as session:
        yield session
