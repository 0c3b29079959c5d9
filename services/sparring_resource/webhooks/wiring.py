"""Adds webhooks to the resource service."""

import asyncio
import importlib
import logging
import os

from sparring.v1.webhook_service_pb2_grpc import add_WebhookServiceServicer_to_server
from sparring_providers.models.url_policy import UrlPolicy
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_resource.secrets.settings import master_keys
from sparring_resource.webhooks.api import WebhookService
from sparring_resource.webhooks.deliveries import Deliveries
from sparring_resource.webhooks.payloads import Payloads
from sparring_resource.webhooks.posting import Poster
from sparring_resource.webhooks.registry import Registry
from sparring_resource.webhooks.sender import Sender
from sparring_resource.webhooks.settings import read_settings
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.hosting.host import CannotStart, Host, Store

logger = logging.getLogger("sparring.webhooks")

_CHECK_SECONDS = 1


def start(host: Host, store: Store) -> WebhookService:
    """A local command manages webhooks, and leaves the sending to `sparring up`."""
    settings, database = read_settings(os.environ, host.settings), store.log.database
    try:
        policy = UrlPolicy(os.environ, allows_loopback=host.settings.is_embedded)
    except ValueError as error:
        raise CannotStart(str(error)) from None
    registry = Registry(store.log, SealedValues(database, master_keys(os.environ, host.settings)))
    deliveries, poster = Deliveries(database), Poster(host, policy, settings.timeout_seconds)
    sender = Sender(
        registry, deliveries, Payloads(host, settings.console_url), poster, store.claims, settings
    )
    service = WebhookService(registry, deliveries, sender, policy, settings.per_workspace)
    add_WebhookServiceServicer_to_server(service, host.server)
    host.cleanup.push_async_callback(poster.close)

    async def until_wanted() -> None:
        while not any(it.wanted_since for it in await registry.of_all_workspaces()):
            await asyncio.sleep(_CHECK_SECONDS)

    async def deliver() -> None:
        await until_wanted()
        try:
            require("events", "sending webhooks")
        except MissingExtra as error:
            logger.error("%s", error)
            return
        # FastStream is slow to import, and under `sparring up` runs share this loop.
        module = await asyncio.to_thread(importlib.import_module, "sparring_resource.webhooks.intake")
        intake = module.Intake(host, registry, deliveries, sender.wake)
        while True:
            await intake.run()
            await until_wanted()

    if not host.settings.is_local:
        host.keep_doing(deliver)
        host.keep_doing(sender.run)
        host.on_draining(sender.drain)
    return service
