"""Reaches the services from a command: at the server that SPARRING_SERVER names, or in this process."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, Generic, ParamSpec, TypeVar

from sparring.cli.loop import blocking
from sparring.sdk.backend import Backend, LocalWork, open_backend
from sparring.sdk.paging import all_items

if TYPE_CHECKING:
    from grpc.aio import Channel

    from sparring.sdk.connection import Connection

P = ParamSpec("P")
Stub = TypeVar("Stub")
T = TypeVar("T")


def is_local() -> bool:
    return open_backend().is_local


def with_backend(work: Callable[Concatenate[Backend, P], Awaitable[T]]) -> Callable[P, T]:
    """As `blocking`. It gives `work` its first argument, and closes that afterwards."""

    @wraps(work)
    async def run(*arguments: P.args, **options: P.kwargs) -> T:
        async with aclosing(open_backend()) as backend:
            return await work(backend, *arguments, **options)

    return blocking(run)


@asynccontextmanager
async def connect(services: Sequence[str], work: LocalWork | None = None) -> AsyncIterator["Connection"]:
    """For a command that makes one connection."""
    async with aclosing(open_backend()) as backend, backend.connect(services, work) as connection:
        yield connection


@dataclass(frozen=True)
class Api(Generic[Stub]):
    """A gRPC service, and what `connect` needs to reach it. Each use makes a connection."""

    stub: Callable[["Channel"], Stub]
    services: Sequence[str]
    work: LocalWork | None = None

    @asynccontextmanager
    async def connect(self) -> AsyncIterator[tuple[Stub, "Connection"]]:
        async with connect(self.services, self.work) as connection:
            yield self.stub(connection.channel), connection

    @blocking
    async def call(self, use: Callable[[Stub], Awaitable[T]]) -> T:
        async with self.connect() as (stub, _):
            return await use(stub)

    def all_items(self, listing: Callable[[Stub], Callable[[T], Awaitable[Any]]], request: T) -> list[Any]:
        return self.call(lambda stub: all_items(listing(stub), request))
