"""Serves reviews, and imports them only when first needed, since most runs have none."""

import asyncio
from functools import cached_property
from typing import TYPE_CHECKING, Any

import grpc

from sparring_runtime.events.log import EventLog
from sparring_runtime.events.work_outlet import WorkOutlet
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring_judge.review.override_sender import OverrideSender

_PREFIX = "/sparring.v1.ReviewService/"
_SWEEP_SECONDS = 5


def serve_reviews(host: Host, log: EventLog, outlet: WorkOutlet | None) -> None:
    """`outlet` is None in a process that has no bus."""
    reviews = _LazyReviewHandler(host, log, outlet)
    host.server.add_generic_rpc_handlers([reviews])
    if outlet and not host.settings.is_local:
        host.keep_doing(reviews.keep_delivering)


class _LazyReviewHandler(grpc.GenericRpcHandler):
    def __init__(self, host: Host, log: EventLog, outlet: WorkOutlet | None) -> None:
        self._host = host
        self._log = log
        self._outlet = outlet

    def service(self, handler_call_details: Any) -> Any:
        path = handler_call_details.method
        return self._handlers.get(path.removeprefix(_PREFIX)) if path.startswith(_PREFIX) else None

    async def keep_delivering(self) -> None:
        while self._sender:
            await self._sender.sweep()
            await asyncio.sleep(_SWEEP_SECONDS)

    @cached_property
    def _sender(self) -> "OverrideSender | None":
        from sparring_judge.review.override_sender import OverrideSender

        return OverrideSender(self._host, self._log, self._outlet) if self._outlet else None

    @cached_property
    def _handlers(self) -> dict[str, Any]:
        from sparring_judge.review.api import ReviewService, method_handlers

        return method_handlers(ReviewService(self._host, self._log, self._sender))
