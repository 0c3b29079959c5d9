"""Hands spans and metrics to OpenTelemetry's SDK. It sets no global, so a Python agent keeps its own."""

import importlib
import logging
import os
import socket
import time
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from opentelemetry import trace
from opentelemetry.context import Context
from opentelemetry.sdk.metrics import export as points
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import ReadableSpan, TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor, SpanExporter, SpanExportResult
from opentelemetry.sdk.trace.id_generator import IdGenerator
from opentelemetry.sdk.trace.sampling import ALWAYS_ON
from opentelemetry.sdk.util.instrumentation import InstrumentationScope

from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.instruments import Counter, Histogram, Labels, Metric
from sparring_runtime.telemetry.settings import Collector, TelemetrySettings
from sparring_runtime.telemetry.spans import Span, SpanContext

logger = logging.getLogger("sparring.telemetry")

# A run against a quick agent fills the SDK's own 2,048 places in well under its 5 seconds.
_QUEUED_SPANS, _DELAY_MS = 32_768, 1000
_STARTED_NS = time.time_ns()


def describe_process(service_name: str) -> Resource:
    ours = {
        "service.name": service_name,
        "service.version": version("sparring"),
        "service.instance.id": f"{socket.gethostname()}-{os.getpid()}",
    }
    given = os.environ.get("OTEL_RESOURCE_ATTRIBUTES", "").split(",")
    names = {pair.partition("=")[0].strip() for pair in given}
    if os.environ.get("OTEL_SERVICE_NAME"):
        names.add("service.name")
    return Resource.create({name: value for name, value in ours.items() if name not in names})


class SignalExport:
    """One signal's way to its collector. It reports an outage once, where the SDK would at every try."""

    def __init__(self, signal: str, collector: Collector) -> None:
        logging.getLogger("opentelemetry.exporter").setLevel(logging.CRITICAL)
        self.collector = collector
        self.is_failing = False
        self._signal = signal
        transport = "grpc" if collector.protocol == "grpc" else "http"
        module = importlib.import_module(f"opentelemetry.exporter.otlp.proto.{transport}.{signal}_exporter")
        self.exporter = module.OTLPSpanExporter() if signal == "trace" else module.OTLPMetricExporter()

    def send(self, data: object) -> bool:
        try:
            is_sent = bool(self.exporter.export(data).name == "SUCCESS")
        # Some of the transports' errors come through, and their text may hold a header.
        except Exception:
            is_sent = False
        if is_sent:
            self.is_failing = False
        else:
            self.report_failure()
        return is_sent

    def report_failure(self) -> None:
        if not self.is_failing:
            self.is_failing = True
            address = f"{self.collector.host}:{self.collector.port}"
            logger.warning(
                "%ss are being lost: the collector at %s does not take them", self._signal, address
            )


class _Exporter(SpanExporter):
    def __init__(self, outbound: SignalExport) -> None:
        self._outbound = outbound

    def export(self, spans: Sequence[ReadableSpan]) -> SpanExportResult:
        return SpanExportResult.SUCCESS if self._outbound.send(spans) else SpanExportResult.FAILURE

    def shutdown(self) -> None:
        self._outbound.exporter.shutdown()


class _GivenIds(IdGenerator):
    context: SpanContext

    def generate_trace_id(self) -> int:
        return int(self.context.trace_id, 16)

    def generate_span_id(self) -> int:
        return int(self.context.span_id, 16)


class Traces:
    def __init__(self, outbound: SignalExport, settings: TelemetrySettings, resource: Resource) -> None:
        queued = settings.counts.get("OTEL_BSP_MAX_QUEUE_SIZE", _QUEUED_SPANS)
        self._ids = _GivenIds()
        self.provider = TracerProvider(ALWAYS_ON, resource, shutdown_on_exit=False, id_generator=self._ids)
        self.provider.add_span_processor(
            BatchSpanProcessor(
                _Exporter(outbound),
                max_queue_size=queued,
                schedule_delay_millis=settings.counts.get("OTEL_BSP_SCHEDULE_DELAY", _DELAY_MS),
                max_export_batch_size=min(queued, settings.counts.get("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", 512)),
            )
        )
        self._tracer = self.provider.get_tracer("sparring")

    def take(self, span: Span) -> None:
        context = Context()
        if span.parent:
            context = trace.set_span_in_context(trace.NonRecordingSpan(_context(span.parent)), context)
        links = [trace.Link(_context(place)) for place in span.links]
        self._ids.context = span.context
        made = self._tracer.start_span(
            span.name, context, trace.SpanKind[span.kind], span.attributes, links, span.start_ns
        )
        if span.error:
            made.set_attribute("error.type", span.error)
            made.set_status(trace.StatusCode.ERROR)
        made.end(span.end_ns)


def _context(ids: SpanContext) -> trace.SpanContext:
    sampled = trace.TraceFlags(trace.TraceFlags.SAMPLED)
    return trace.SpanContext(int(ids.trace_id, 16), int(ids.span_id, 16), False, sampled)


def metrics_now(resource: Resource) -> points.MetricsData:
    scope = points.ScopeMetrics(InstrumentationScope("sparring"), list(_metrics(time.time_ns())), "")
    return points.MetricsData([points.ResourceMetrics(resource, [scope], "")])


def _metrics(now: int) -> Iterator[points.Metric]:
    for metric in metrics.ALL:
        if metric.values:
            yield points.Metric(metric.name, metric.description, metric.unit, _data(metric, now))


def _data(metric: Metric, now: int) -> points.Gauge | points.Sum | points.Histogram:
    """It works on copies, since the event loop goes on counting."""

    def labelled(values: Labels) -> dict[str, str]:
        return dict(zip(metric.labels, values, strict=True))

    cumulative = points.AggregationTemporality.CUMULATIVE
    if isinstance(metric, Histogram):
        seen = [(labelled(values), it, list(it.counts)) for values, it in metric.values.copy().items()]
        distributions = [
            points.HistogramDataPoint(
                labels, _STARTED_NS, now, sum(counts), it.total, counts, metric.bounds, it.least, it.most
            )
            for labels, it, counts in seen
        ]
        return points.Histogram(distributions, cumulative)
    numbers = [
        points.NumberDataPoint(labelled(values), _STARTED_NS, now, it)
        for values, it in metric.values.copy().items()
    ]
    return points.Sum(numbers, cumulative, True) if isinstance(metric, Counter) else points.Gauge(numbers)
