"""The five methods that every kind's service has. Their messages name their fields after the kind."""

from typing import Any, Generic

from google.protobuf import descriptor_pool
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message_factory import GetMessageClass

from sparring_resource.catalogue import Entries, Kind
from sparring_resource.catalogue.case_terms import Terms
from sparring_resource.catalogue.kind import E
from sparring_resource.workshop import Workshop
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.rpc import rpc


class StandardService(Generic[E]):
    def __init__(self, shop: Workshop, kind: Kind[E]) -> None:
        self._shop = shop
        self._noun = kind.name
        self._entries = Entries(shop.catalogue, kind)
        page = descriptor_pool.Default().FindMessageTypeByName(
            f"sparring.v1.List{kind.name.title()}sResponse"
        )
        self._page_class: Any = GetMessageClass(page)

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
