"""Calls the API from a command: connects through the SDK, waits for the answer, and disconnects."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from grpc.aio import Channel

from sparring.cli.loop import run_async
from sparring.sdk.backend import connect
from sparring.sdk.connection import Connection
from sparring.sdk.local_work import LocalWork
from sparring.sdk.paging import items_of, paged, pages

Stub = TypeVar("Stub")
T = TypeVar("T")


@dataclass(frozen=True)
class Api(Generic[Stub]):
    """A gRPC service. With no server, `services` are started in this process, and `work` joins the bus."""

    stub: Callable[[Channel], Stub]
    services: Sequence[str]
    work: LocalWork | None = None

    def run(self, use: Callable[[Stub, Connection], Awaitable[T]]) -> T:
        """For work that also needs other services."""

        async def connected() -> T:
            async with connect(self.services, self.work) as connection:
                return await use(self.stub(connection.channel), connection)

        return run_async(connected())

    def call(self, use: Callable[[Stub], Awaitable[T]]) -> T:
        return self.run(lambda stub, _: use(stub))


async def all_items(method: Callable[[T], Awaitable[Any]], request: T) -> list[Any]:
    return [item async for item in paged(method, request)]


async def first_items(
    method: Callable[[Any], Awaitable[Any]], request: Any, limit: int | None, largest_page: int = 1000
) -> tuple[list[Any], bool]:
    """At most `limit` items of a listing, and whether it has more."""
    found: list[Any] = []
    request.page_size = min(limit or largest_page, largest_page)
    async for page in pages(method, request):
        found += items_of(page)
        if limit and len(found) >= limit:
            return found[:limit], len(found) > limit or bool(page.next_page_token)
    return found, False
