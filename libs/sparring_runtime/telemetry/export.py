"""Turns exporting on and off. All that waits for a collector does so on threads that nobody joins."""

import asyncio
import socket
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import TypeVar

from sparring_runtime.telemetry.settings import Collector, TelemetrySettings
from sparring_runtime.telemetry.spans import tracing

T = TypeVar("T")

_CONNECT_SECONDS = 0.5
_LAST_FLUSH_SECONDS = 5
_METRICS_MS = 60_000


class Export:
    """One for the process, however many hosts it has."""

    def __init__(self, settings: TelemetrySettings, service_name: str) -> None:
        from sparring_runtime.telemetry import otlp

        self.users = 0
        self._stopping = threading.Event()
        resource = otlp.describe_process(service_name)
        self._spans = otlp.SignalExport("trace", settings.traces) if settings.traces else None
        self._metrics = otlp.SignalExport("metric", settings.metrics) if settings.metrics else None
        self._metrics_now = partial(otlp.metrics_now, resource)
        self._traces = otlp.Traces(self._spans, settings, resource) if self._spans else None
        if self._traces:
            tracing.sink, tracing.share = self._traces.take, settings.share
            tracing.captures_content = settings.captures_content
        seconds = settings.counts.get("OTEL_METRIC_EXPORT_INTERVAL", _METRICS_MS) / 1000
        self._metrics_sent = _on_a_thread(lambda: self._keep_sending_metrics(seconds))

    async def flush_spans(self) -> None:
        """Returns once the spans so far have been offered to the collector."""
        if self._traces:
            await asyncio.wrap_future(_on_a_thread(self._traces.provider.force_flush))

    async def stop(self) -> None:
        """Waits for the last spans and figures only while the collector seems to be there."""
        tracing.sink = None
        self._stopping.set()
        spans_sent = _on_a_thread(self._traces.provider.shutdown if self._traces else lambda: None)
        deadline = asyncio.get_running_loop().time() + _LAST_FLUSH_SECONDS
        for outbound, sent in ((self._spans, spans_sent), (self._metrics, self._metrics_sent)):
            if outbound is None or outbound.is_failing:
                continue
            with suppress(TimeoutError):
                async with asyncio.timeout_at(deadline):
                    if not sent.done() and await is_reachable(outbound.collector):
                        await asyncio.wrap_future(sent)
            if not sent.done():
                outbound.report_failure()

    def _keep_sending_metrics(self, seconds: float) -> None:
        is_last = False
        while self._metrics and not is_last:
            is_last = self._stopping.wait(seconds)
            self._metrics.send(self._metrics_now())
        if self._metrics:
            self._metrics.exporter.shutdown()


_export: Export | None = None
_mutex = threading.Lock()


@asynccontextmanager
async def exporting(settings: TelemetrySettings, service_name: str) -> AsyncIterator[Export]:
    global _export
    with _mutex:
        export = _export = _export or Export(settings, service_name)
        export.users += 1
    try:
        yield export
    finally:
        with _mutex:
            export.users -= 1
            if is_last := not export.users:
                _export = None
        if is_last:
            await export.stop()


async def is_reachable(collector: Collector) -> bool:
    """Whether the collector accepts a connection. One behind a proxy is assumed to."""
    from urllib.request import getproxies, proxy_bypass

    def connect() -> bool:
        is_local = collector.host in ("localhost", "127.0.0.1", "::1")
        if not is_local and getproxies().keys() - {"no"} and not proxy_bypass(collector.host):
            return True
        try:
            socket.create_connection((collector.host, collector.port), _CONNECT_SECONDS).close()
        except (OSError, UnicodeError):
            return False
        return True

    return await asyncio.wrap_future(_on_a_thread(connect))


def _on_a_thread(work: Callable[[], T]) -> Future[T]:
    """Runs on a daemon thread, since an executor's threads would delay the process's exit."""
    outcome: Future[T] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="sparring-telemetry", daemon=True).start()
    return outcome
