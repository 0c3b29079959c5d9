"""Reaches the services: on the server that SPARRING_SERVER names, or else inside this process."""

import os
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sparring.cli.exits import Refused, Unfinished, say
from sparring.local_work import Work as Work
from sparring.local_work import hosting
from sparring_ops.embedded import Embedded, embedded
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

if TYPE_CHECKING:
    from sparring.client import Client
    from sparring_runtime.hosting.host import Host


@dataclass(frozen=True)
class Session:
    client: "Client"
    # None with a server.
    host: "Host | None"


def server_address() -> str:
    return os.environ.get("SPARRING_SERVER", "")


@asynccontextmanager
async def connect(
    services: Sequence[str] = SERVICES_OF_A_RUN, work: Work | None = None
) -> AsyncIterator[Session]:
    """Without `work`, local services only answer questions."""
    if server_address():
        async with _remote() as session:
            yield session
    else:
        async with embedded(services, say) as home, local_session(home, services, work) as session:
            yield session


@asynccontextmanager
async def local_session(home: Embedded, services: Sequence[str], work: Work | None) -> AsyncIterator[Session]:
    from sparring.client import Client

    async with hosting(home, services, work) as host:
        yield Session(Client(host.channel), host)


@asynccontextmanager
async def _remote() -> AsyncIterator[Session]:
    import grpc

    from sparring.client import Client
    from sparring.remote import BadServerSetting, open_server

    try:
        channel = open_server(
            server_address(),
            os.environ.get("SPARRING_API_KEY", ""),
            os.environ.get("SPARRING_WORKSPACE", ""),
            os.environ.get("SPARRING_CA_FILE"),
        )
    except BadServerSetting as error:
        raise Refused(str(error)) from None
    try:
        yield Session(Client(lambda _: channel), None)
    except grpc.aio.AioRpcError as error:
        is_connected = channel.get_state() == grpc.ChannelConnectivity.READY
        if error.code() != grpc.StatusCode.UNAVAILABLE or is_connected:
            raise
        raise Unfinished(
            f"cannot reach the server at {server_address()} (SPARRING_SERVER). Is it running?"
            f" With TLS it needs https://, and perhaps SPARRING_CA_FILE.\n{error.details()}"
        ) from None
    finally:
        await channel.close()
