"""Limits on what the gRPC server reads from a caller who has shown no key."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import grpc
from google.protobuf.message import DecodeError, Message

from sparring_gateway.edge.failure import Failure
from sparring_gateway.edge.frames import STREAM_HEADER, FrameMeter

Answer = Callable[[AsyncIterator[Any], Any], Awaitable[None]]
_SMALL_MESSAGE, _SMALL_CALL = 256 * 2**10, 64 * 2**10


@dataclass
class AnonymousLimits:
    """Limits that all anonymous calls of one kind share."""

    meters: Mapping[str, FrameMeter]
    most_calls: int
    seconds: float | None
    largest_message: int = _SMALL_MESSAGE
    most_bytes: float = _SMALL_CALL
    _calls: int = 0

    @asynccontextmanager
    async def holding(self, context: Any) -> AsyncIterator[None]:
        """Ends the body with a Failure as soon as more is announced than is allowed."""
        name, _, stream = dict(context.invocation_metadata()).get(STREAM_HEADER, "").partition("/")
        meter = self.meters.get(name)
        upload = meter.uploads.get(int(stream)) if meter and stream.isdecimal() else None

        def is_too_much() -> bool:
            return (
                not upload or upload.largest_message > self.largest_message or upload.total > self.most_bytes
            )

        def check() -> None:
            if upload and is_too_much() and not scope.expired():
                upload.is_refused = True
                scope.reschedule(0)

        if not upload or is_too_much():
            raise _too_much()
        if self._calls >= self.most_calls:
            raise Failure(grpc.StatusCode.RESOURCE_EXHAUSTED, "too many such calls are open; try again")
        self._calls += 1
        try:
            async with asyncio.timeout(self.seconds) as scope:
                upload.on_growth = check
                yield
        except TimeoutError:
            late = Failure(grpc.StatusCode.DEADLINE_EXCEEDED, f"this call may last {self.seconds} s")
            raise (_too_much() if is_too_much() else late) from None
        finally:
            self._calls -= 1
            upload.on_growth = None

    def handler(self, request_type: type[Message], answer: Answer) -> Any:
        """As a stream, since gRPC reads a unary request before its handler can refuse it."""

        async def requests(context: Any) -> AsyncIterator[Message]:
            while (data := await context.read()) is not grpc.aio.EOF:
                try:
                    yield request_type.FromString(data)
                except DecodeError:
                    raise Failure(grpc.StatusCode.INVALID_ARGUMENT, "the request cannot be read") from None

        async def handle(_: object, context: Any) -> None:
            try:
                with suppress(grpc.aio.InternalError):
                    async with self.holding(context):
                        await answer(requests(context), context)
            except Failure as failure:
                await context.abort(failure.code, str(failure))

        return grpc.stream_stream_rpc_method_handler(
            handle, response_serializer=methodcaller("SerializeToString")
        )


def _too_much() -> Failure:
    return Failure(grpc.StatusCode.RESOURCE_EXHAUSTED, "a call that needs no key may send at most 64 KiB")
