"""Wires up the gateway: who may call, and the one port that they call."""

import os
from dataclasses import dataclass

from sparring_gateway.access import wiring as access_wiring
from sparring_gateway.access.routes import SESSION_COOKIE
from sparring_gateway.edge.port import PublicPort
from sparring_gateway.subscriptions.api import SubscriptionService
from sparring_gateway.subscriptions.consumers import Consumers, Reconciler
from sparring_gateway.subscriptions.settings import read_settings
from sparring_gateway.subscriptions.subscriber_proxy import SubscriberProxy
from sparring_runtime.hosting.host import Host, Store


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
        await _serve_subscriptions(host, await host.open_store("gateway"))
        return
    port = PublicPort(host)
    store = await host.open_store("gateway")
    access = await access_wiring.start(host, store)
    access.sign_in.public_url = port.url
    await _serve_subscriptions(host, store)
    await port.open(access, access.sign_in.definitions(), SESSION_COOKIE)
    await port.announce()
    _started[host] = Gateway(port.address, port.url, access)
    host.cleanup.callback(_started.pop, host)


async def _serve_subscriptions(host: Host, store: Store) -> None:
    settings = read_settings(os.environ, host.settings)
    consumers = Consumers(host.bus, store.claims)
    host.server.add_service(SubscriptionService(host, store.log, consumers, settings))
    if settings.signer and not host.settings.is_local:
        proxy = SubscriberProxy()
        host.cleanup.push_async_callback(proxy.close)
        await proxy.open(host.settings.nats_url)
        host.run_in_background(Reconciler(store.log, consumers).run)
