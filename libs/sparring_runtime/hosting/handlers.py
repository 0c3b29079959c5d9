"""Serves a class as a gRPC service. Its methods take the request and the `Caller`, and may raise Refusal."""

from collections.abc import AsyncIterator
from types import MethodType
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass

from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc

# By whether the requests and the responses are streamed.
_HANDLERS: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


def handlers_of(servicer: object) -> dict[str, Any]:
    """By path. The servicer's class has the name of its service in proto/, and each of its methods."""
    service = descriptor_pool.Default().FindServiceByName(f"sparring.v1.{type(servicer).__name__}")
    return {
        f"/{service.full_name}/{method.name}": _HANDLERS[method.client_streaming, method.server_streaming](
            MethodType(_streaming if method.server_streaming else _unary, getattr(servicer, method.name)),
            GetMessageClass(method.input_type).FromString,
            GetMessageClass(method.output_type).SerializeToString,
        )
        for method in service.methods
    }


@rpc
async def _unary(method: Any, request: Any, context: Any) -> Any:
    return await method(request, caller_of(context))


@rpc
async def _streaming(method: Any, request: Any, context: Any) -> AsyncIterator[Any]:
    async for response in method(request, caller_of(context)):
        yield response
