"""Wires up analytics."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress

import grpc
from nats.aio.msg import Msg

from sparring.v1.analytics_service_pb2_grpc import (
    add_AnalyticsServiceServicer_to_server,
)
from sparring.v1.events_pb2 import Event
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_analytics import Analytics, StoreUnavailable, open_store
from sparring_analytics.api import AnalyticsService
from sparring_analytics.retention import wiring as retention
from sparring_analytics.stores.embedded import EmbeddedStore
from sparring_analytics.stores.lingering import LingeringStore
from sparring_events.subjects import public_subject
from sparring_service.host import CannotStart, Host

logger = logging.getLogger("sparring.analytics")

_NEWS = ("VerdictReady", "RunRequested", "RunCompleted", "RunFailed", "RunCancelled")
# Each insert makes a part for ClickHouse to merge, so news gathers this long.
_GATHER_SECONDS = 2
_IDLE_SECONDS = 30


async def start(host: Host) -> None:
    async def read_log(after: int, types: Sequence[str]) -> Sequence[Event]:
        request = ReadLogRequest(service="orchestrator", after_position=after, types=types)
        return (await LogServiceStub(host.channel("orchestrator")).ReadLog(request)).events

    url = host.settings.clickhouse_url
    try:
        store = open_store(url, host.settings.home / "analytics")
    except StoreUnavailable as error:
        raise CannotStart(str(error)) from error
    analytics = Analytics(store, read_log)
    if isinstance(store, EmbeddedStore) and not host.settings.is_local:
        # Retention keeps to sessions of its own, each of which stops the engine.
        host.cleanup.push_async_callback((lingering := LingeringStore(store)).close)
        analytics = Analytics(lingering, read_log)
    retention.start(host, analytics, store)
    add_AnalyticsServiceServicer_to_server(AnalyticsService(analytics), host.server)
    # chDB is read only through this service, so it can wait to be asked. A server has other readers.
    if url:
        from sparring_service.store_checks import check_clickhouse

        host.watch("ClickHouse", lambda: check_clickhouse(url))
        host.keep_doing(lambda: _keep_up(host, analytics))


async def _keep_up(host: Host, analytics: Analytics) -> None:
    """The bus says when there is news. The log says what it is, so that none is missed or counted twice."""
    news = asyncio.Event()

    async def hear(_: Msg) -> None:
        news.set()

    for event_type in _NEWS:
        await host.bus.client.subscribe(public_subject("*", "*", event_type), cb=hear)
    while True:
        news.clear()
        try:
            await analytics.catch_up()
        except (StoreUnavailable, grpc.aio.AioRpcError) as error:
            cause = error.details() if isinstance(error, grpc.aio.AioRpcError) else error
            logger.warning("analytics is behind, and will try again: %s", cause)
            news.set()
        with suppress(TimeoutError):
            await asyncio.wait_for(news.wait(), _IDLE_SECONDS)
        await asyncio.sleep(_GATHER_SECONDS)
