"""Serves the catalogue's services, and imports them only when one is first called."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import grpc

if TYPE_CHECKING:
    from sparring_resource.workshop import Workshop

_PREFIXES = tuple(
    f"/sparring.v1.{noun}Service/"
    for noun in ("Agent", "Case", "Catalogue", "Config", "Metric", "Model", "Scenario", "Set", "Tool")
)


class OnDemand(grpc.GenericRpcHandler):
    def __init__(self, shop: Callable[[], "Workshop"]) -> None:
        self._shop = shop
        self._handlers: dict[str, Any] = {}

    def service(self, handler_call_details: Any) -> Any:
        if not handler_call_details.method.startswith(_PREFIXES):
            return None
        if not self._handlers:
            from sparring_resource.api.handlers import handlers

            self._handlers = handlers(self._shop())
        return self._handlers.get(handler_call_details.method)
