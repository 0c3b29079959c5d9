"""Counts and traces the calls that a port answers."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

import grpc

from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.extras import MissingExtra
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.spans import TRACEPARENT, Attributes, SpanContext, span, tracing

# Analytics polls this constantly, so it is traced only within another call.
_POLL = "sparring.v1.LogService/ReadLog"
# The other codes are the caller's errors, not the server's.
_OUR_FAULTS = ("UNKNOWN", "DEADLINE_EXCEEDED", "UNIMPLEMENTED", "INTERNAL", "UNAVAILABLE", "DATA_LOSS")

# The path of the call that the running task answers, and its caller's trace context.
incoming: ContextVar[tuple[str, SpanContext | None]] = ContextVar("incoming", default=("", None))


class RecordIncomingCall(grpc.aio.ServerInterceptor):
    """A handler's context does not tell which method was called."""

    async def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        parent = None
        if tracing.is_on:
            parent = SpanContext.parse(dict(handler_call_details.invocation_metadata).get(TRACEPARENT, ""))
        incoming.set((handler_call_details.method, parent))
        return await continuation(handler_call_details)


@contextmanager
def instrumented_call(port: str, path: str, parent: SpanContext | None = None) -> Iterator[None]:
    """`port` is "public" or "internal"."""
    method, code = path.lstrip("/"), "OK"
    attributes: Attributes = {"rpc.system.name": "grpc", "rpc.method": method}
    is_traced = parent or port == "public" or method != _POLL
    with span(method, attributes, "SERVER", parent) if is_traced else nullcontext() as opened:
        try:
            yield
        except BaseException as error:
            code = _code_of(error)
            raise
        finally:
            metrics.RPC_CALLS.add(1, port, method, code)
            if opened:
                opened.attributes["rpc.response.status_code"] = code
                opened.error = code if code in _OUR_FAULTS else ""


def _code_of(error: BaseException) -> str:
    code = error.code() if isinstance(error, grpc.aio.AioRpcError) else getattr(error, "code", None)
    if isinstance(code, grpc.StatusCode):
        return code.name
    if isinstance(error, MissingExtra):
        return "FAILED_PRECONDITION"
    if isinstance(error, StoreUnavailable):
        return "UNAVAILABLE"
    has_left = isinstance(error, asyncio.CancelledError | GeneratorExit | grpc.aio.BaseError)
    return "CANCELLED" if has_left else "UNKNOWN"
