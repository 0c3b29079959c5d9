"""Wires up the gateway: who may call, and the one port that they call."""

from dataclasses import dataclass

from sparring_gateway.access import wiring as access_wiring
from sparring_gateway.edge import PublicPort
from sparring_gateway.subscriptions import wiring as subscriptions_wiring
from sparring_runtime.hosting.host import Host


@dataclass(frozen=True)
class Gateway:
    # HOST:PORT as bound, and the same with its scheme.
    address: str
    url: str
    access: access_wiring.Access


_started: dict[Host, Gateway] = {}


def gateway_of(host: Host) -> Gateway:
    """For whoever started the host, to announce it and to make its first owner."""
    return _started[host]


async def start(host: Host) -> None:
    if host.settings.is_local:
        # A command calls its own services directly, and `sparring up` may have the public port.
        await subscriptions_wiring.start(host, await host.open_store("gateway"))
        return
    port = PublicPort(host)
    store = await host.open_store("gateway")
    access = await access_wiring.start(host, store)
    access.set_public_url(port.url)
    await subscriptions_wiring.start(host, store)
    await port.open(access, access.routes(), access_wiring.SESSION_COOKIE)
    _started[host] = Gateway(port.address, port.url, access)
    host.cleanup.callback(_started.pop, host)
