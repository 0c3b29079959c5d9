"""gRPC channels and methods, set up the same way everywhere."""

import asyncio
import functools
import inspect
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar, cast

import grpc
from google.protobuf.message import Message

from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.extras import MissingExtra
from sparring_runtime.hosting.call_telemetry import incoming, instrumented_call
from sparring_runtime.hosting.caller import WORKSPACE_HEADER
from sparring_runtime.hosting.refusals import Refusal, not_now, unavailable
from sparring_runtime.hosting.token import sending
from sparring_runtime.telemetry.spans import tracing

F = TypeVar("F", bound=Callable[..., Any])
M = TypeVar("M", bound=Message)

_MESSAGE_BYTES = 2**30
_CHUNK_BYTES = 2**20
_CHUNK_MESSAGES = 1000
_DRAIN_SECONDS = 2
MESSAGE_SIZES = (
    ("grpc.max_receive_message_length", _MESSAGE_BYTES),
    ("grpc.max_send_message_length", _MESSAGE_BYTES),
)


def rpc(method: F) -> F:
    """Turns a refusal, a missing extra, an outage or another service's error into this call's status."""
    expected = (Refusal, MissingExtra, StoreUnavailable, grpc.aio.AioRpcError)

    @functools.wraps(method)
    async def unary(self: object, request: object, context: Any) -> object:
        if isinstance(request, AsyncIterable):
            request = _whole(request, context)
        try:
            with instrumented_call("internal", *incoming.get()):
                return await method(self, request, context)
        except expected as error:
            if isinstance(request, AsyncIterable):
                await drain_upload(context)
            return await context.abort(*_status(error))

    @functools.wraps(method)
    async def streaming(self: object, request: object, context: Any) -> AsyncIterator[object]:
        try:
            with instrumented_call("internal", *incoming.get()):
                async for response in method(self, request, context):
                    yield response
        except expected as error:
            await context.abort(*_status(error))

    return cast(F, streaming if inspect.isasyncgenfunction(method) else unary)


async def drain_upload(context: Any) -> None:
    """Discards the rest of a refused upload. A Python client cut off in mid-write loses the status."""
    with suppress(TimeoutError, grpc.aio.BaseError):
        async with asyncio.timeout(_DRAIN_SECONDS):
            while await context.read() is not grpc.aio.EOF:
                pass


async def was_dropped(context: Any) -> bool:
    """Ask once, at the end of an upload: a cancelled one also reads as ended, but cannot be sent headers."""
    try:
        await context.send_initial_metadata(())
    except grpc.aio.BaseError:
        return True
    return False


async def _whole(requests: AsyncIterable[object], context: Any) -> AsyncIterator[object]:
    async for request in requests:
        yield request
    if await was_dropped(context):
        raise Refusal(grpc.StatusCode.CANCELLED, "the upload was cut short")


def chunks(messages: Iterable[M]) -> Iterator[list[M]]:
    """Groups messages for a stream, so that neither many nor large ones make a huge message."""
    chunk: list[M] = []
    size = 0
    for message in messages:
        chunk.append(message)
        size += message.ByteSize()
        if size >= _CHUNK_BYTES or len(chunk) == _CHUNK_MESSAGES:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk


def open_channel(
    address: str, token: str, *, workspace: str = "", tls: grpc.ChannelCredentials | None = None
) -> grpc.aio.Channel:
    options: list[tuple[str, int | str]] = [
        *MESSAGE_SIZES,
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.initial_reconnect_backoff_ms", 200),
    ]
    if address.startswith("unix:"):
        options.append(("grpc.default_authority", "localhost"))
    headers = [
        (name, value)
        for name, value in (("authorization", token and f"Bearer {token}"), (WORKSPACE_HEADER, workspace))
        if value
    ]
    interceptors = sending(headers) if headers or tracing.is_on else None
    if tls:
        return grpc.aio.secure_channel(address, tls, options, interceptors=interceptors)
    return grpc.aio.insecure_channel(address, options, interceptors=interceptors)


def cause_of(error: Exception) -> str:
    """The error's message. That of another service's error is several lines of gRPC's internals."""
    return error.details() or "" if isinstance(error, grpc.aio.AioRpcError) else str(error)


def _status(error: Exception) -> tuple[grpc.StatusCode, str, tuple[tuple[str, Any], ...]]:
    if isinstance(error, grpc.aio.AioRpcError):
        return error.code(), error.details() or "", tuple(error.trailing_metadata() or ())
    if isinstance(error, MissingExtra):
        error = not_now(str(error))
    refusal = error if isinstance(error, Refusal) else unavailable(str(error))
    return refusal.code, str(refusal), refusal.trailers()
