"""The gRPC server that the public port pipes HTTP/2 connections to."""

import math
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import grpc

from sparring_gateway.edge.anonymous import AnonymousLimits, reflection_handlers
from sparring_gateway.edge.call import Call, ClientDisconnected, bearer
from sparring_gateway.edge.call_batcher import CallBatcher
from sparring_gateway.edge.failure import DETAILS_TRAILER, Failure
from sparring_gateway.edge.frames import FrameMeter
from sparring_gateway.edge.methods import Method
from sparring_gateway.edge.proxy import Proxy
from sparring_gateway.edge.settings import LARGEST_REQUEST_BYTES
from sparring_runtime.hosting.caller import WORKSPACE_HEADER
from sparring_runtime.hosting.rpc import drain_upload, was_dropped

# Of uploads that were refused. Our own clients send about 1 MiB a message.
_MOST_DRAINED, _LARGEST_DRAINED = 8, 2 * 2**20
_OPTIONS = (
    ("grpc.max_receive_message_length", LARGEST_REQUEST_BYTES),
    # A call that was answered counts until Python lets go of it, so a busy client may count twice.
    ("grpc.max_concurrent_streams", 1024),
    # Keeps the flow-control window small, so that a stream which nobody reads yet holds little.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 2**18),
    # Finds watchers that vanished, and lets clients keep their own connections alive.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
)


def make_grpc_server(
    methods: Mapping[str, Method], proxy: Proxy, meters: Mapping[str, FrameMeter]
) -> grpc.aio.Server:
    services: dict[str, dict[str, Any]] = {}
    call_batcher = CallBatcher()
    refused = AnonymousLimits(meters, _MOST_DRAINED, None, _LARGEST_DRAINED, math.inf)
    for method in methods.values():
        services.setdefault(method.service, {})[method.name] = _handler(proxy, method, call_batcher, refused)
    handlers = [grpc.method_handlers_generic_handler(*service) for service in services.items()]
    return grpc.aio.server(
        handlers=[*handlers, *reflection_handlers(list(services), meters)], options=_OPTIONS
    )


def _handler(proxy: Proxy, method: Method, call_batcher: CallBatcher, refused: AnonymousLimits) -> Any:
    """Every request is taken as a stream: gRPC reads a unary one before the handler can refuse it."""

    async def answer_once(_: object, context: Any) -> bytes:
        # A response that is returned leaves in one write with the headers and the status.
        response = b""

        async def keep(data: bytes) -> None:
            nonlocal response
            response = data

        async with call_batcher:
            await _answer(proxy, method, refused, context, keep)
        return response

    async def answer_in_stream(_: object, context: Any) -> None:
        await _answer(proxy, method, refused, context, partial(_send, context))

    if method.streams_responses:
        return grpc.stream_stream_rpc_method_handler(answer_in_stream)
    return grpc.stream_unary_rpc_method_handler(answer_once)


async def _answer(
    proxy: Proxy,
    method: Method,
    refused: AnonymousLimits,
    context: Any,
    send: Callable[[bytes], Awaitable[None]],
) -> None:
    metadata = dict(context.invocation_metadata())
    call = Call(
        method,
        credential=bearer(metadata.get("authorization", "")),
        workspace=metadata.get(WORKSPACE_HEADER, ""),
        seconds=context.time_remaining(),
        requests=_requests(method, context),
        send=send,
    )
    try:
        await proxy.forward(call)
    except Failure as failure:
        if method.streams_requests:
            with suppress(Failure):
                async with refused.holding(context):
                    await drain_upload(context)
        trailers = ((DETAILS_TRAILER, failure.details),) if failure.details else ()
        await context.abort(failure.code, str(failure), trailers)
    except ClientDisconnected:
        context.set_code(grpc.StatusCode.CANCELLED)


async def _requests(method: Method, context: Any) -> AsyncIterator[bytes]:
    while (data := await context.read()) is not grpc.aio.EOF:
        yield data
    if not method.streams_responses and await was_dropped(context):
        raise ClientDisconnected


async def _send(context: Any, data: bytes) -> None:
    try:
        await context.write(data)
    except grpc.aio.BaseError:
        raise ClientDisconnected from None
