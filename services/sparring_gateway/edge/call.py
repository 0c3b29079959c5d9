"""A call from outside, whichever protocol brought it."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass

from grpc import StatusCode

from sparring_gateway.edge.methods import Method


class ClientDisconnected(Exception):
    """The client has disconnected, so no response can be sent."""

    # How the call is counted.
    code = StatusCode.CANCELLED


@dataclass(frozen=True)
class Call:
    method: Method
    # An API key or a session; empty when there is neither.
    credential: str
    workspace: str
    # Until the deadline, if there is one.
    seconds: float | None
    # Serialised messages. Nothing is read from the network until they are asked for.
    requests: AsyncIterator[bytes]
    # Waits while the caller is slow to read.
    send: Callable[[bytes], Awaitable[None]]


def bearer(authorization: str) -> str:
    scheme, _, credential = authorization.partition(" ")
    return credential.strip() if scheme.lower() == "bearer" else ""
