"""Where the services are: at a server, or in this process on the local home.

gRPC is imported late here, so that it loads while the home's servers start.
"""

import asyncio
import logging
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, aclosing, asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, ParamSpec, TypeAlias, TypeVar

from sparring.errors import CLOSED, SparringError, Unavailable
from sparring.sdk.local_work import LocalWork, hosting
from sparring_ops.embedded import Embedded, embedded
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection

logger = logging.getLogger("sparring.sdk")

P = ParamSpec("P")
T = TypeVar("T")


class Server:
    """A server, reached through its gateway. It has every service, and does the work itself."""

    is_local = False
    is_closed = False

    def __init__(self, address: str, key: str, workspace: str, ca_file: str) -> None:
        self._address = address
        self._credentials = key, workspace, ca_file
        self._connection: Connection | None = None

    @asynccontextmanager
    async def connect(
        self, services: Sequence[str] = (), work: LocalWork | None = None
    ) -> AsyncIterator["Connection"]:
        import grpc

        from sparring.sdk.connection import Connection
        from sparring.sdk.server_channel import open_server

        if self.is_closed:
            raise SparringError(CLOSED)
        self._connection = self._connection or Connection(open_server(self._address, *self._credentials))
        try:
            yield self._connection
        except grpc.aio.AioRpcError as error:
            is_connected = self._connection.channel.get_state() == grpc.ChannelConnectivity.READY
            if error.code() != grpc.StatusCode.UNAVAILABLE or is_connected:
                raise
            raise Unavailable(
                f"cannot reach the server at {self._address} (SPARRING_SERVER). Is it running?"
                f" With TLS it needs https://, and perhaps SPARRING_CA_FILE.\n{error.details()}"
            ) from None

    async def aclose(self) -> None:
        if self._connection:
            await self._connection.channel.close()


class LocalHome:
    """The local home. Its Postgres and NATS are held from the first connection until it is closed."""

    is_local = True
    is_closed = False

    def __init__(self, path: Path | None, *, shares_reader: bool) -> None:
        """With `shares_reader`, connections that only read use one host, which stays up between them."""
        self._path = path
        self._shares_reader = shares_reader
        self._resources = AsyncExitStack()
        self._opening = asyncio.Lock()
        self._home: Embedded | None = None
        self._reader: Connection | None = None

    @asynccontextmanager
    async def connect(
        self, services: Sequence[str] = SERVICES_OF_A_RUN, work: LocalWork | None = None
    ) -> AsyncIterator["Connection"]:
        reads = self._shares_reader and work is None and set(services) <= set(SERVICES_OF_A_RUN)
        async with self._opening:
            if self.is_closed:
                raise SparringError(CLOSED)
            if self._home is None:
                starting = embedded(services, logger.info, self._path)
                self._home = await self._resources.enter_async_context(starting)
            if reads and self._reader is None:
                self._reader = await self._resources.enter_async_context(
                    _hosted(self._home, SERVICES_OF_A_RUN, None)
                )
        if reads and self._reader:
            yield self._reader
        else:
            async with _hosted(self._home, services, work) as connection:
                yield connection

    async def aclose(self) -> None:
        async with self._opening:
            await self._resources.aclose()


Backend: TypeAlias = Server | LocalHome


def server_address() -> str:
    return os.environ.get("SPARRING_SERVER", "")


def open_backend(
    server: str | None = None,
    api_key: str | None = None,
    workspace: str | None = None,
    ca_file: str | os.PathLike[str] | None = None,
    home: Path | None = None,
    *,
    shares_reader: bool = False,
) -> Backend:
    """An argument that is left out is read from the environment. Giving `home` means no server."""
    if home or not (address := _setting(server, "SPARRING_SERVER")):
        return LocalHome(home, shares_reader=shares_reader)
    key, workspace = _setting(api_key, "SPARRING_API_KEY"), _setting(workspace, "SPARRING_WORKSPACE")
    return Server(address, key, workspace, _setting(ca_file, "SPARRING_CA_FILE"))


@asynccontextmanager
async def connect(
    services: Sequence[str] = SERVICES_OF_A_RUN, work: LocalWork | None = None
) -> AsyncIterator["Connection"]:
    """One connection: to the server that SPARRING_SERVER names, or to `services` started in this process.

    Without `work`, local services answer calls but do not connect to the bus.
    """
    async with aclosing(open_backend()) as backend, backend.connect(services, work) as connection:
        yield connection


async def with_backend(
    work: Callable[Concatenate[Backend, P], Awaitable[T]], *arguments: P.args, **options: P.kwargs
) -> T:
    """Calls `work` with the backend that the environment names, and closes that afterwards."""
    async with aclosing(open_backend()) as backend:
        return await work(backend, *arguments, **options)


@asynccontextmanager
async def _hosted(
    home: Embedded, services: Sequence[str], work: LocalWork | None
) -> AsyncIterator["Connection"]:
    from sparring.sdk.connection import Connection

    async with hosting(home, services, work) as host:
        # All the services of a local host have one address.
        yield Connection(host.channel("orchestrator"), host)


def _setting(given: str | os.PathLike[str] | None, variable: str) -> str:
    return os.environ.get(variable, "") if given is None else os.fspath(given)
