"""Where the services are: at a server, or in this process on the local home.

gRPC is imported late here, so that it loads while the home's servers start.
"""

import asyncio
import logging
import os
import secrets
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sparring.errors import CLOSED, BadInput, SparringError, Unavailable, public_errors
from sparring_ops.embedded import Embedded, embedded
from sparring_providers.user_code.runner import Runner
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

if TYPE_CHECKING:
    from sparring.sdk.connection import Connection

logger = logging.getLogger("sparring.sdk")

_OUTAGE_WAIT_SECONDS = 30
_DRAIN_SECONDS = 10


@dataclass(frozen=True)
class LocalWork:
    """The settings, keys and Python runner of one local run."""

    concurrency: int = 1
    inline_secrets: Mapping[str, str] = field(default_factory=dict, repr=False)
    owner: str = field(default_factory=lambda: secrets.token_hex(8))
    awaits_resume: bool = False
    # Runs its Python agent and checks. `check_local_setup` gives one that is loading them.
    runner: Runner = field(default_factory=Runner, repr=False)


class Server:
    """A server, reached through its gateway. It has every service, and does the work itself."""

    is_local = False
    is_closed = False

    def __init__(self, address: str, key: str, workspace: str, ca_file: str) -> None:
        self.address, self.key, self.workspace, self.ca_file = address, key, workspace, ca_file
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
        if not self._connection:
            self._connection = Connection(open_server(self.address, self.key, self.workspace, self.ca_file))
        with public_errors():
            try:
                yield self._connection
            except grpc.aio.AioRpcError as error:
                is_connected = self._connection.channel.get_state() == grpc.ChannelConnectivity.READY
                if error.code() != grpc.StatusCode.UNAVAILABLE or is_connected:
                    raise
                raise Unavailable(
                    f"cannot reach the server at {self.address} (SPARRING_SERVER). Is it running?"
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
        """Starts `services` in this process. Without `work`, they answer calls but do not join the bus."""
        reads = self._shares_reader and work is None and set(services) <= set(SERVICES_OF_A_RUN)
        keep = self._resources.enter_async_context
        with public_errors():
            async with self._opening:
                if self.is_closed:
                    raise SparringError(CLOSED)
                self._home = self._home or await keep(embedded(services, logger.info, self._path))
                if reads and not self._reader:
                    self._reader = await keep(_hosted(self._home, SERVICES_OF_A_RUN, None))
            if reads and self._reader:
                yield self._reader
            else:
                async with _hosted(self._home, services, work) as connection:
                    yield connection

    async def aclose(self) -> None:
        with public_errors():
            async with self._opening:
                await self._resources.aclose()


Backend: TypeAlias = Server | LocalHome


def open_backend(
    server: str | None = None,
    api_key: str | None = None,
    workspace: str | None = None,
    ca_file: str | os.PathLike[str] | None = None,
    home: Path | None = None,
    *,
    shares_reader: bool = False,
) -> Backend:
    """An argument that is left out is read from the environment. Nothing starts before `connect`."""
    if home or not (address := _setting(server, "SPARRING_SERVER")):
        return LocalHome(home, shares_reader=shares_reader)
    key, workspace = _setting(api_key, "SPARRING_API_KEY"), _setting(workspace, "SPARRING_WORKSPACE")
    return Server(address, key, workspace, _setting(ca_file, "SPARRING_CA_FILE"))


def wait_until_loaded(runner: Runner) -> None:
    """Refuses the Python that could not be loaded."""
    if problems := runner.load_problems():
        raise BadInput("\n".join(problems))


@asynccontextmanager
async def _hosted(
    home: Embedded, services: Sequence[str], work: LocalWork | None
) -> AsyncIterator["Connection"]:
    from sparring.sdk.connection import Connection

    settings = work or LocalWork()
    starting = home.hosting(
        services,
        owner=settings.owner,
        takes_work=work is not None,
        awaits_resume=settings.awaits_resume,
        slots=settings.concurrency,
        inline_secrets=settings.inline_secrets,
        outage_wait_seconds=_outage_wait_seconds(),
        drain_seconds=_DRAIN_SECONDS,
    )
    try:
        if settings.runner.is_started:
            await asyncio.to_thread(wait_until_loaded, settings.runner)
        async with AsyncExitStack() as stack:
            with settings.runner.in_use():
                host = await stack.enter_async_context(starting)
            # All the services of a local host have one address.
            yield Connection(host.channel("orchestrator"), host)
    finally:
        if settings.runner.is_started:
            await asyncio.to_thread(settings.runner.close)


def _outage_wait_seconds() -> int:
    setting = os.environ.get("SPARRING_PATIENCE_SECONDS") or str(_OUTAGE_WAIT_SECONDS)
    if not (setting.isdecimal() and int(setting)):
        raise BadInput(f'SPARRING_PATIENCE_SECONDS is "{setting}"; use a whole number of seconds, from 1')
    return int(setting)


def _setting(given: str | os.PathLike[str] | None, variable: str) -> str:
    return os.environ.get(variable, "") if given is None else os.fspath(given)
