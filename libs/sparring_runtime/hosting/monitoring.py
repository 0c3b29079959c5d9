"""Starts a server's health port, its checks of stores, and the measuring of its queues."""

import asyncio
import logging
import os
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress

from sparring_runtime.events.bus import Bus
from sparring_runtime.events.consumer import Consumer
from sparring_runtime.events.database import Database
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.relay import Relay
from sparring_runtime.hosting.readiness import Readiness
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings

logger = logging.getLogger("sparring.host")

_MEASURE_SECONDS = 2


async def open_health_port(settings: Settings, readiness: Readiness, cleanup: AsyncExitStack) -> str:
    """Its address, or "" when none is asked for."""
    # `sparring up` has no flag for it.
    from_environment = os.environ.get("SPARRING_HEALTH_LISTEN") if settings.is_embedded else ""
    if not (listen := settings.health_listen or from_environment):
        return ""
    from sparring_runtime.hosting.health_port import health_port

    address = await cleanup.enter_async_context(health_port(listen, readiness))
    logger.info("health and metrics are at http://%s", address)
    return address


def watch_stores(
    settings: Settings, services: Sequence[str], bus: Bus, readiness: Readiness, cleanup: AsyncExitStack
) -> None:
    from sparring_runtime.hosting.store_checks import PostgresCheck, check_nats

    if settings.takes_work:
        readiness.watch("NATS", lambda: check_nats(settings.nats_url, settings.nats_replicas, bus.client))
    # Services in one process share one server.
    if service := next((it for it in services if it in SERVICES_WITH_LOGS), None):
        check = PostgresCheck(Database(settings.postgres_urls[service], service))
        readiness.watch("Postgres", check)
        cleanup.callback(check.close)


async def keep_measuring(parts: Sequence[Relay | Consumer]) -> None:
    async def measure(part: Relay | Consumer) -> None:
        with suppress(TimeoutError, StoreUnavailable):
            await asyncio.wait_for(part.measure(), _MEASURE_SECONDS)

    while True:
        await asyncio.gather(*map(measure, parts))
        await asyncio.sleep(_MEASURE_SECONDS)
