"""Wires up analytics."""

from collections.abc import AsyncIterable, Sequence

from sparring.v1.events_pb2 import Event
from sparring.v1.explanation_service_pb2 import ReadShownPatternsRequest, ReadShownPatternsResponse
from sparring.v1.explanation_service_pb2_grpc import ExplanationServiceStub
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_analytics import Analytics, StoreUnavailable, open_store
from sparring_analytics.api import AnalyticsService
from sparring_analytics.retention import wiring as retention
from sparring_analytics.stores.embedded import EmbeddedStore
from sparring_analytics.stores.keep_alive import KeepAliveStore
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import CannotStart, Host


async def start(host: Host) -> None:
    async def read_log(after: int, types: Sequence[str]) -> Sequence[Event]:
        request = ReadLogRequest(service="orchestrator", after_position=after, types=types)
        return (await LogServiceStub(host.channel("orchestrator")).ReadLog(request)).events

    def read_patterns(workspace: str, run_id: str) -> AsyncIterable[ReadShownPatternsResponse]:
        service = ExplanationServiceStub(host.channel("orchestrator"))
        return service.ReadShownPatterns(
            ReadShownPatternsRequest(run_id=run_id), metadata=Caller(workspace).metadata
        )

    url = host.settings.clickhouse_url
    try:
        store = open_store(url, host.settings.home / "analytics")
    except StoreUnavailable as error:
        raise CannotStart(str(error)) from error
    analytics = Analytics(store, read_log, read_patterns)
    # Retention keeps to sessions of its own, each of which stops the engine.
    retention.start(host, analytics)
    if isinstance(store, EmbeddedStore) and not host.settings.is_local:
        host.cleanup.push_async_callback((keep_alive := KeepAliveStore(store)).close)
        analytics = Analytics(keep_alive, read_log, read_patterns)
    host.server.add_service(AnalyticsService(analytics))
    # chDB is read only through this service, so it can wait to be asked. A server has other readers.
    if url:
        from sparring_runtime.hosting.store_checks import check_clickhouse

        host.watch("ClickHouse", lambda: check_clickhouse(url))
        if not host.settings.is_local:
            _follow_runs(host, analytics)


def _follow_runs(host: Host, analytics: Analytics) -> None:
    try:
        require("events", "analytics on a ClickHouse server")
    except MissingExtra as error:
        raise CannotStart(str(error)) from None
    from sparring_analytics.following import follow_events

    host.run_in_background(lambda: follow_events(host.settings.nats_url, analytics))
