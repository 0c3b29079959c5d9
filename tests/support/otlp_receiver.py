"""A loopback stand-in for an OpenTelemetry collector, over HTTP and gRPC."""

import gzip
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import grpc
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest


@dataclass
class Span:
    service: str
    name: str
    trace_id: str
    span_id: str
    parent_id: str
    attributes: dict
    # Pairs of trace id and span id.
    links: list
    is_error: bool


def _plain(attributes):
    def value_of(value):
        kind = value.WhichOneof("value")
        return (
            [value_of(it) for it in value.array_value.values]
            if kind == "array_value"
            else getattr(value, kind)
        )

    return {it.key: value_of(it.value) for it in attributes}


class Receiver:
    def __init__(self):
        self.url = ""
        self.spans = []
        # By name, and then by the sorted values of the labels: the last value, or a histogram's count.
        self.metrics = {}
        self.raw = b""
        self.headers = {}

    def take(self, path, body, headers):
        self.raw += body
        self.headers = {name.lower(): value for name, value in headers}
        (self._take_spans if "trace" in path.lower() else self._take_metrics)(body)
        return b""

    def trace(self, trace_id):
        return [span for span in self.spans if span.trace_id == trace_id]

    def named(self, name):
        return [span for span in self.spans if span.name == name]

    def orphans(self):
        spans = list(self.spans)
        known = {(span.trace_id, span.span_id) for span in spans}
        return [span for span in spans if span.parent_id and (span.trace_id, span.parent_id) not in known]

    def _take_spans(self, body):
        for batch in ExportTraceServiceRequest.FromString(body).resource_spans:
            service = _plain(batch.resource.attributes)["service.name"]
            for it in (span for scope in batch.scope_spans for span in scope.spans):
                ids = (it.trace_id.hex(), it.span_id.hex(), it.parent_span_id.hex())
                links = [(link.trace_id.hex(), link.span_id.hex()) for link in it.links]
                self.spans.append(
                    Span(service, it.name, *ids, _plain(it.attributes), links, it.status.code == 2)
                )

    def _take_metrics(self, body):
        for batch in ExportMetricsServiceRequest.FromString(body).resource_metrics:
            for metric in (metric for scope in batch.scope_metrics for metric in scope.metrics):
                kind = metric.WhichOneof("data")
                for point in getattr(metric, kind).data_points:
                    value = point.count if kind == "histogram" else getattr(point, point.WhichOneof("value"))
                    labels = tuple(sorted(_plain(point.attributes).values()))
                    self.metrics.setdefault(metric.name, {})[labels] = value


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.headers.get("Content-Encoding") == "gzip":
            body = gzip.decompress(body)
        is_known = self.path in ("/v1/traces", "/v1/metrics")
        if is_known:
            self.server.receiver.take(self.path, body, self.headers.items())
        self.send_response(200 if is_known else 404)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class _AnyMethod(grpc.GenericRpcHandler):
    def __init__(self, receiver):
        self._receiver = receiver

    def service(self, details):
        return grpc.unary_unary_rpc_method_handler(
            lambda body, _: self._receiver.take(details.method, body, details.invocation_metadata)
        )


@contextmanager
def running_receiver(protocol="http/protobuf"):
    receiver = Receiver()
    if protocol == "grpc":
        server = grpc.server(ThreadPoolExecutor(1), [_AnyMethod(receiver)])
        receiver.url = f"http://127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        try:
            yield receiver
        finally:
            server.stop(None).wait()
        return
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.receiver, receiver.url = receiver, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield receiver
        finally:
            server.shutdown()
