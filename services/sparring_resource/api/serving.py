"""Serves a class as a gRPC service. Its methods take the request and the `Caller`, and may raise Refusal."""

import re
from collections.abc import AsyncIterator
from types import MethodType
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass

from sparring_resource.parts import Parts
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc

_HANDLERS: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


class Service:
    """A subclass has the name of its service in proto/."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    def serve(self) -> None:
        """`ListTools` falls back to the method `List`, and so on."""
        service, handlers = (
            descriptor_pool.Default().FindServiceByName(f"sparring.v1.{type(self).__name__}"),
            {},
        )
        for method in service.methods:
            verb = re.split("(?=[A-Z])", method.name)[1]
            own = getattr(self, method.name, None) or getattr(self, verb)
            handlers[method.name] = _HANDLERS[method.client_streaming, method.server_streaming](
                MethodType(_streaming if method.server_streaming else _unary, own),
                GetMessageClass(method.input_type).FromString,
                GetMessageClass(method.output_type).SerializeToString,
            )
        handler = grpc.method_handlers_generic_handler(service.full_name, handlers)
        self._parts.host.server.add_generic_rpc_handlers([handler])


@rpc
async def _unary(method: Any, request: Any, context: Any) -> Any:
    return await method(request, caller_of(context))


@rpc
async def _streaming(method: Any, request: Any, context: Any) -> AsyncIterator[Any]:
    async for response in method(request, caller_of(context)):
        yield response
