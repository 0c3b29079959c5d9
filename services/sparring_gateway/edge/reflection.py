"""Server reflection, under both of its names. The two versions have the same messages."""

from collections.abc import AsyncIterator, Mapping, Sequence
from importlib.resources import files
from typing import Any

import grpc
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
from grpc_reflection.v1alpha import reflection
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest

from sparring_gateway.edge.anonymous import AnonymousLimits
from sparring_gateway.edge.frames import FrameMeter

_NAMES = ("grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection")
_MOST_STREAMS, _SECONDS = 32, 300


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

    handler = AnonymousLimits(meters, _MOST_STREAMS, _SECONDS).handler(ServerReflectionRequest, describe)
    return [grpc.method_handlers_generic_handler(name, {"ServerReflectionInfo": handler}) for name in _NAMES]
