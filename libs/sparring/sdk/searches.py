"""What a shrink and a bisect share: each is a search by replays, which is started, followed and cancelled."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import aclosing, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import grpc

from sparring.sdk.connection import Connection, reconnecting
from sparring.v1.bisect_service_pb2 import Bisect
from sparring.v1.cause_service_pb2 import Shrink
from sparring_domain.statuses import RunStatus

M = TypeVar("M", Bisect, Shrink)
S = TypeVar("S", bound="Search[Any]")

_CANCEL_SECONDS = 10


class Search(Generic[M]):
    def __init__(self, message: M) -> None:
        self.message: M = message

    @property
    def id(self) -> str:
        return self.message.id

    @property
    def status(self) -> str:
        """One of running, completed, failed and cancelled."""
        return self.message.status


@dataclass
class StartedSearch(Generic[S]):
    connection: Connection
    latest: S
    watch: Callable[[], "grpc.aio.UnaryStreamCall[Any, Any]"]
    # None for a search that is left to be resumed.
    cancel: Callable[[], Awaitable[Any]] | None

    async def follow(
        self, on_progress: Callable[[S], object] | None, stop: asyncio.Future[None] | None = None
    ) -> S:
        """Until it has ended. `stop` cancels it, and so does an interruption."""
        try:
            await self.connection.unless_stopped(self._watch(on_progress), stop or asyncio.Future())
        except BaseException as error:
            # A server that is out of reach goes on with it.
            if self.cancel and not isinstance(error, grpc.aio.AioRpcError):
                with suppress(grpc.aio.AioRpcError, TimeoutError):
                    await asyncio.wait_for(self.cancel(), _CANCEL_SECONDS)
            raise
        if self.latest.status != RunStatus.RUNNING:
            return self.latest
        if self.connection.failure:
            raise self.connection.failure
        return type(self.latest)(await self.cancel()) if self.cancel else self.latest

    async def _watch(self, on_progress: Callable[[S], object] | None) -> None:
        async with aclosing(reconnecting(self.watch, has_ended)) as messages:
            async for message in messages:
                self.latest = type(self.latest)(message)
                if on_progress:
                    on_progress(self.latest)


def has_ended(search: Bisect | Shrink) -> bool:
    """One that is running has a reason once the process that held it is gone."""
    return search.status != RunStatus.RUNNING or bool(search.status_reason)
