"""The shared secret that a server asks of its callers."""

import hmac
from typing import Any

import grpc

from sparring_runtime.telemetry.spans import TRACEPARENT, current_traceparent

# Probes carry no token, and learn nothing.
_HEALTH = "/grpc.health.v1.Health/"
_CALL_SHAPES = (
    grpc.aio.UnaryUnaryClientInterceptor,
    grpc.aio.UnaryStreamClientInterceptor,
    grpc.aio.StreamUnaryClientInterceptor,
    grpc.aio.StreamStreamClientInterceptor,
)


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
    # A channel uses each interceptor for one shape only, which it tells by the base class.
    return [type("AddHeaders", (_AddHeaders, shape), {})(headers) for shape in _CALL_SHAPES]


class _AddHeaders:
    def __init__(self, headers: list[tuple[str, str]]) -> None:
        self._headers = headers

    async def _call(self, continuation: Any, details: Any, request: Any) -> Any:
        metadata = grpc.aio.Metadata(*(details.metadata or ()), *self._headers)
        if traceparent := current_traceparent():
            metadata.add(TRACEPARENT, traceparent)
        return await continuation(details._replace(metadata=metadata), request)

    intercept_unary_unary = intercept_unary_stream = intercept_stream_unary = intercept_stream_stream = _call
