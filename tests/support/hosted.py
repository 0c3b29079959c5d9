"""Services inside the test's own process, on real servers. Much quicker than starting a command."""

import secrets
from contextlib import asynccontextmanager

from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings


def new_caller():
    """Someone in a workspace of their own, so that tests which share a home do not meet."""
    return Caller(f"w{secrets.token_hex(6)}", f"user:{secrets.token_hex(6)}")


@asynccontextmanager
async def hosted(home, services, /, **settings):
    """`home` is the `shared_home` fixture. Call a service through `host.channel(name)`."""
    addresses = home.addresses
    defaults = {
        "listen": f"unix:{addresses.socket_dir}/{secrets.token_hex(6)}",
        "public_listen": "127.0.0.1:0",
        "nats_url": addresses.nats_url,
        "postgres_urls": {service: addresses.postgres_url(service) for service in SERVICES_WITH_LOGS},
        "home": home.path,
        "is_embedded": True,
        "subscribers_seed": addresses.bus_accounts.subscribers_seed,
        "drain_seconds": 1,
    }
    host = Host(Settings(**defaults | settings))
    try:
        await host.start(services)
        yield host
        await host.drain()
    finally:
        await host.close()
