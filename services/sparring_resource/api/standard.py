"""The five methods that every kind's service has. Their messages name their fields after the kind."""

import re
from typing import Any, Generic

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message_factory import GetMessageClass

from sparring_resource.catalogue import Catalogue, Entries, Kind
from sparring_resource.catalogue.case_terms import Terms
from sparring_resource.catalogue.kind import E
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc

_HANDLERS: dict[tuple[bool, bool], Any] = {
    (False, False): grpc.unary_unary_rpc_method_handler,
    (False, True): grpc.unary_stream_rpc_method_handler,
    (True, False): grpc.stream_unary_rpc_method_handler,
}


def serve(server: grpc.aio.Server, name: str, servicer: object) -> None:
    """Adds a service such as "ToolService". `ListTools` falls back to the servicer's `List`, and so on."""
    service, handlers = descriptor_pool.Default().FindServiceByName(f"sparring.v1.{name}"), {}
    for method in service.methods:
        verb = re.split("(?=[A-Z])", method.name)[1]
        handlers[method.name] = _HANDLERS[method.client_streaming, method.server_streaming](
            getattr(servicer, method.name, None) or getattr(servicer, verb),
            GetMessageClass(method.input_type).FromString,
            GetMessageClass(method.output_type).SerializeToString,
        )
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service.full_name, handlers)])


class StandardService(Generic[E]):
    def __init__(self, catalogue: Catalogue, kind: Kind[E]) -> None:
        self._noun = kind.name
        self._entries = Entries(catalogue, kind)
        page = f"sparring.v1.List{kind.name.title().replace('_', '')}sResponse"
        self._page_class: Any = GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(page))

    @rpc
    async def Create(self, request: Any, context: Any) -> E:
        return await self._entries.create(
            caller_of(context), getattr(request, self._noun), request.request_id
        )

    @rpc
    async def Get(self, request: Any, context: Any) -> E:
        return await self._entries.get(caller_of(context), getattr(request, f"{self._noun}_id"))

    @rpc
    async def List(self, request: Any, context: Any) -> Any:
        return await self._page(request, context)

    @rpc
    async def Update(self, request: Any, context: Any) -> E:
        given = getattr(request, self._noun)
        return await self._entries.update(caller_of(context), given, request.update_mask.paths)

    @rpc
    async def Delete(self, request: Any, context: Any) -> Empty:
        await self._entries.delete(caller_of(context), getattr(request, f"{self._noun}_id"), request.etag)
        return Empty()

    async def _page(self, request: Any, context: Any, terms: Terms = ()) -> Any:
        entries, token = await self._entries.page(
            caller_of(context), request.page_size, request.page_token, terms=terms
        )
        return self._page_class(**{f"{self._noun}s": entries}, next_page_token=token)
