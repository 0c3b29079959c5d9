"""gRPC's standard services on the public port, which need no key: health and server reflection."""

from collections.abc import AsyncIterator, Mapping, Sequence
from functools import partial
from importlib.resources import files
from typing import Any

import grpc
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_reflection.v1alpha import reflection
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest

from sparring_gateway.edge.anonymous import AnonymousLimits
from sparring_gateway.edge.frames import FrameMeter
from sparring_runtime.hosting.health import Health

_MOST_CALLS = 512
_CHECK_SECONDS = 5
# The two versions have the same messages.
_REFLECTION_NAMES = ("grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection")
_MOST_REFLECTIONS, _REFLECTION_SECONDS = 32, 300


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
