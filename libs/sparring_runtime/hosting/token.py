"""The shared secret that a server asks of its callers."""

import hmac
from typing import Any

import grpc

from sparring_runtime.telemetry.spans import TRACEPARENT, current_traceparent

# Probes carry no token, and learn nothing.
_HEALTH = "/grpc.health.v1.Health/"


class RequireToken(grpc.aio.ServerInterceptor):
    def __init__(self, token: str) -> None:
        self._expected = f"Bearer {token}".encode()

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        shown = dict(handler_call_details.invocation_metadata).get("authorization", "")
        is_probe = handler_call_details.method.startswith(_HEALTH)
        if is_probe or hmac.compare_digest(shown.encode(), self._expected):
            return await continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_refuse)


async def _refuse(_: object, context: Any) -> None:
    await context.abort(
        grpc.StatusCode.UNAUTHENTICATED, "this port is for services; call the gateway instead"
    )


def sending(headers: list[tuple[str, str]]) -> list[Any]:
    """Client interceptors that add the headers and the trace context: one for each shape of call."""
    return [_UnaryUnary(headers), _UnaryStream(headers), _StreamUnary(headers), _StreamStream(headers)]


class _AddHeaders:
    def __init__(self, headers: list[tuple[str, str]]) -> None:
        self._headers = headers

    async def _call(self, continuation: Any, details: Any, request: Any) -> Any:
        metadata = grpc.aio.Metadata(*(details.metadata or ()), *self._headers)
        if traceparent := current_traceparent():
            metadata.add(TRACEPARENT, traceparent)
        return await continuation(details._replace(metadata=metadata), request)


class _UnaryUnary(_AddHeaders, grpc.aio.UnaryUnaryClientInterceptor):
    async def intercept_unary_unary(self, continuation: Any, client_call_details: Any, request: Any) -> Any:
        return await self._call(continuation, client_call_details, request)


class _UnaryStream(_AddHeaders, grpc.aio.UnaryStreamClientInterceptor):
    async def intercept_unary_stream(self, continuation: Any, client_call_details: Any, request: Any) -> Any:
        return await self._call(continuation, client_call_details, request)


class _StreamUnary(_AddHeaders, grpc.aio.StreamUnaryClientInterceptor):
    async def intercept_stream_unary(
        self, continuation: Any, client_call_details: Any, request_iterator: Any
    ) -> Any:
        return await self._call(continuation, client_call_details, request_iterator)


class _StreamStream(_AddHeaders, grpc.aio.StreamStreamClientInterceptor):
    async def intercept_stream_stream(
        self, continuation: Any, client_call_details: Any, request_iterator: Any
    ) -> Any:
        return await self._call(continuation, client_call_details, request_iterator)
