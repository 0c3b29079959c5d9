"""What a caller who has shown no key may have of the gRPC server: health and reflection, within limits."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from operator import methodcaller
from typing import Any

import grpc
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
from google.protobuf.message import DecodeError, Message
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_reflection.v1alpha import reflection
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest

from sparring_gateway.edge.failure import Failure
from sparring_gateway.edge.frames import STREAM_HEADER, FrameMeter
from sparring_runtime.hosting.health import Health

Answer = Callable[[AsyncIterator[Any], Any], Awaitable[None]]
_SMALL_MESSAGE, _SMALL_CALL = 256 * 2**10, 64 * 2**10
_MOST_CALLS = 512
_CHECK_SECONDS = 5
# The two versions have the same messages.
_REFLECTION_NAMES = ("grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection")
_MOST_REFLECTIONS, _REFLECTION_SECONDS = 32, 300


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


def health_handler(health: Health, meters: Mapping[str, FrameMeter]) -> Any:
    async def once(method: Any, requests: AsyncIterator[Any], context: Any) -> None:
        await context.write(await method(await anext(requests, HealthCheckRequest()), context))

    async def watch(requests: AsyncIterator[Any], context: Any) -> None:
        async for state in health.Watch(await anext(requests, HealthCheckRequest()), context):
            await context.write(state)

    # Apart, so that watchers cannot crowd out a load balancer's checks.
    checks = AnonymousLimits(meters, _MOST_CALLS, _CHECK_SECONDS)
    watches = AnonymousLimits(meters, _MOST_CALLS, None)
    handlers = {
        "Check": checks.handler(HealthCheckRequest, partial(once, health.Check)),
        # Its request has no fields.
        "List": checks.handler(HealthCheckRequest, partial(once, health.List)),
        "Watch": watches.handler(HealthCheckRequest, watch),
    }
    return grpc.method_handlers_generic_handler("grpc.health.v1.Health", handlers)


def reflection_handlers(services: Sequence[str], meters: Mapping[str, FrameMeter]) -> list[Any]:
    servicer: Any = reflection.aio.ReflectionServicer([*services, "grpc.health.v1.Health"])
    # Generated modules drop the comments, which are what a frontend's author comes for.
    api = FileDescriptorSet.FromString(files("sparring.v1").joinpath("api.binpb").read_bytes())
    commented = {file.name: file.SerializeToString() for file in api.file}

    async def describe(requests: AsyncIterator[Any], context: Any) -> None:
        async for response in servicer.ServerReflectionInfo(requests, context):
            found = response.file_descriptor_response.file_descriptor_proto
            for index, data in enumerate(found):
                found[index] = commented.get(FileDescriptorProto.FromString(data).name, data)
            await context.write(response)

    handler = AnonymousLimits(meters, _MOST_REFLECTIONS, _REFLECTION_SECONDS).handler(
        ServerReflectionRequest, describe
    )
    return [
        grpc.method_handlers_generic_handler(name, {"ServerReflectionInfo": handler})
        for name in _REFLECTION_NAMES
    ]


def _too_much() -> Failure:
    return Failure(grpc.StatusCode.RESOURCE_EXHAUSTED, "a call that needs no key may send at most 64 KiB")
