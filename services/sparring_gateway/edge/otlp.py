"""A standard OTLP receiver, over HTTP and gRPC. A test's spans go to its worker, others to ImportSpans."""

import zlib
from collections.abc import AsyncIterator, Mapping
from functools import partial
from typing import Any

import grpc
from aiohttp import web
from google.protobuf.message import Message
from google.rpc import status_pb2
from grpc import StatusCode

from sparring.v1.production_events_pb2 import OtlpReply
from sparring.v1.production_service_pb2 import ImportSpansRequest, ImportSpansResponse
from sparring_gateway.edge.call import Call, bearer
from sparring_gateway.edge.failure import Failure
from sparring_gateway.edge.methods import Method
from sparring_gateway.edge.proxy import Proxy
from sparring_providers.spans.relay import relay_rounds
from sparring_providers.spans.values import Malformed
from sparring_runtime.events.bus import BUS_ERRORS, Bus
from sparring_runtime.hosting.caller import WORKSPACE_HEADER
from sparring_runtime.text import dump_json

_LARGEST_EXPORT = 16 * 2**20
_FORMATS = {"application/x-protobuf": "protobuf", "application/json": "json"}
# Metrics are taken and dropped, since one OTEL_EXPORTER_OTLP_ENDPOINT sends all three.
_SERVICES = {
    "traces": "trace.v1.TraceService",
    "logs": "logs.v1.LogsService",
    "metrics": "metrics.v1.MetricsService",
}
_REJECTED = {"traces": "rejectedSpans", "logs": "rejectedLogRecords"}
# Exporters try again after 429, 502, 503 and 504, and after no other.
_HTTP_STATUSES = {
    StatusCode.UNAUTHENTICATED: 401,
    StatusCode.PERMISSION_DENIED: 403,
    StatusCode.RESOURCE_EXHAUSTED: 413,
    StatusCode.UNIMPLEMENTED: 415,
    StatusCode.INTERNAL: 500,
    StatusCode.UNAVAILABLE: 503,
    StatusCode.DEADLINE_EXCEEDED: 504,
}


class OtlpReceiver:
    def __init__(self, methods: Mapping[str, Method], proxy: Proxy, bus: Bus) -> None:
        self._method = methods["/sparring.v1.ProductionService/ImportSpans"]
        self._proxy = proxy
        self._bus = bus

    def routes(self) -> list[web.AbstractRouteDef]:
        return [web.post(f"/v1/{signal}", partial(self._over_http, signal)) for signal in _SERVICES]

    def handlers(self) -> tuple[Any, ...]:
        # As streams, so that nothing is read before the caller is admitted.
        return tuple(
            grpc.method_handlers_generic_handler(
                f"opentelemetry.proto.collector.{service}",
                {"Export": grpc.stream_unary_rpc_method_handler(partial(self._over_grpc, signal))},
            )
            for signal, service in _SERVICES.items()
        )

    async def _over_http(self, signal: str, request: web.Request) -> web.Response:
        form = _FORMATS.get(request.content_type, "")

        async def body() -> AsyncIterator[bytes]:
            if not form:
                raise Failure(StatusCode.UNIMPLEMENTED, f"the Content-Type must be {' or '.join(_FORMATS)}")
            yield await _read(request)

        reply: Message
        plain: dict[str, Any] = {}
        try:
            reply = await self._export(signal, form, request.headers, body())
            status, partly = 200, reply.partial_success
            if partly.error_message:
                rejected = {_REJECTED.get(signal): str(partly.rejected_count)}
                plain = {"partialSuccess": rejected | {"errorMessage": partly.error_message}}
        except Failure as failure:
            status = _HTTP_STATUSES.get(failure.code, 400)
            plain = {"code": failure.code.value[0], "message": str(failure)}
            reply = status_pb2.Status(**plain)
        if form == "protobuf":
            return web.Response(
                status=status, body=reply.SerializeToString(), content_type=request.content_type
            )
        return web.Response(status=status, body=dump_json(plain), content_type="application/json")

    async def _over_grpc(self, signal: str, requests: AsyncIterator[bytes], context: Any) -> bytes:
        try:
            reply = await self._export(signal, "protobuf", dict(context.invocation_metadata()), requests)
        except Failure as failure:
            await context.abort(failure.code, str(failure))
        return reply.SerializeToString()

    async def _export(
        self, signal: str, form: str, headers: Mapping[str, str], bodies: AsyncIterator[bytes]
    ) -> OtlpReply:
        response, is_relayed = ImportSpansResponse(), False

        # Read only once the caller is admitted.
        async def requests() -> AsyncIterator[bytes]:
            nonlocal is_relayed
            async for data in bodies:
                if is_relayed := await self._relay(data, form, signal):
                    return
                if signal == "metrics":
                    yield ImportSpansRequest(format="json", data=b"{}").SerializeToString()
                else:
                    yield ImportSpansRequest(data=data, format=form, signal=signal).SerializeToString()

        async def take(data: bytes) -> None:
            response.ParseFromString(data)

        # No cookie counts here: an exporter has a key.
        credential, workspace = bearer(headers.get("authorization", "")), headers.get(WORKSPACE_HEADER, "")
        try:
            await self._proxy.forward(Call(self._method, credential, workspace, None, requests(), take))
        except Failure:
            # The call had no request, so tests need no channels service.
            if not is_relayed:
                raise
        # The advice on capturing would be logged by every exporter whose messages are in log records.
        if not response.rejected_count:
            return OtlpReply()
        causes = "; ".join(response.problems)
        return OtlpReply(partial_success={"rejected_count": response.rejected_count, "error_message": causes})

    async def _relay(self, data: bytes, form: str, signal: str) -> bool:
        try:
            return signal != "metrics" and await relay_rounds(self._bus, data, form == "json", signal)
        except Malformed as fault:
            raise Failure(StatusCode.INVALID_ARGUMENT, f"data {fault}") from None
        except BUS_ERRORS:
            raise Failure(StatusCode.UNAVAILABLE, "NATS is unavailable") from None


async def _read(request: web.Request) -> bytes:
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "deflate"):
        raise Failure(StatusCode.UNIMPLEMENTED, "the Content-Encoding must be gzip or deflate")
    inflater, body, size = zlib.decompressobj(zlib.MAX_WBITS | 32), bytearray(), 0
    async for chunk in request.content.iter_any():
        size, room = size + len(chunk), _LARGEST_EXPORT + 1 - len(body)
        try:
            body += chunk if encoding == "identity" else inflater.decompress(chunk, room)
        except zlib.error:
            raise Failure(StatusCode.INVALID_ARGUMENT, f"the body is not {encoding}") from None
        if max(size, len(body)) > _LARGEST_EXPORT:
            raise Failure(
                StatusCode.RESOURCE_EXHAUSTED, "an export may have at most 16 MiB; send smaller batches"
            )
    if encoding != "identity" and not inflater.eof:
        raise Failure(StatusCode.INVALID_ARGUMENT, f"the body's {encoding} is cut short")
    return bytes(body)
