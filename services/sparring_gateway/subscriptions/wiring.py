"""Adds subscriptions to the gateway."""

import os

from sparring.v1.subscription_service_pb2_grpc import add_SubscriptionServiceServicer_to_server
from sparring_gateway.subscriptions.api import SubscriptionService
from sparring_gateway.subscriptions.consumers import Consumers
from sparring_gateway.subscriptions.reconciler import Reconciler
from sparring_gateway.subscriptions.settings import read_settings
from sparring_gateway.subscriptions.subscriber_proxy import SubscriberProxy
from sparring_runtime.hosting.host import Host, Store


async def start(host: Host, store: Store) -> None:
    settings = read_settings(os.environ, host.settings)
    consumers = Consumers(host.bus, store.claims)
    service = SubscriptionService(host, store.log, consumers, settings)
    add_SubscriptionServiceServicer_to_server(service, host.server)
    if settings.signer and not host.settings.is_local:
        proxy = SubscriberProxy()
        host.cleanup.push_async_callback(proxy.close)
        await proxy.open(host.settings.nats_url)
        host.keep_doing(Reconciler(store.log, consumers).run)
