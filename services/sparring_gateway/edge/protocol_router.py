"""Tells gRPC from HTTP/1.1 by a connection's first bytes, and hands it to the server for that."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast

from sparring_gateway.edge.frames import FrameMeter

_HTTP2_PREFACE = b"PRI * HTTP/2.0\r\n"
_SILENCE_SECONDS = 30


@dataclass(frozen=True)
class ProtocolRouter:
    grpc_socket: str
    new_http_protocol: Callable[[], asyncio.Protocol]
    # By name, for each gRPC connection.
    meters: dict[str, FrameMeter]
    # Those that the HTTP server does not own.
    connections: set[asyncio.Transport] = field(default_factory=set)

    def new_protocol(self) -> asyncio.Protocol:
        return _NewConnection(self)

    def close_connections(self) -> None:
        for transport in list(self.connections):
            transport.close()


class _PipeEnd(asyncio.Protocol):
    """Writes what it reads to the other end, and stops that end reading while its own buffer is full."""

    def __init__(self, other: asyncio.Transport | None = None) -> None:
        self.other = other

    def data_received(self, data: bytes) -> None:
        if self.other and not self.other.is_closing():
            self.other.write(data)

    def pause_writing(self) -> None:
        if self.other and not self.other.is_closing():
            self.other.pause_reading()

    def resume_writing(self) -> None:
        if self.other and not self.other.is_closing():
            self.other.resume_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        if self.other:
            self.other.close()


class _NewConnection(_PipeEnd):
    def __init__(self, protocol_router: ProtocolRouter) -> None:
        super().__init__()
        self._router = protocol_router
        self._received = b""
        self._meter = FrameMeter()
        self._piping: asyncio.Task[None] | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._router.connections.add(self._transport)
        self._silence = asyncio.get_running_loop().call_later(_SILENCE_SECONDS, transport.close)

    def data_received(self, data: bytes) -> None:
        if self.other:
            super().data_received(self._meter.feed(data))
            return
        self._received += data
        if not _HTTP2_PREFACE.startswith(self._received[: len(_HTTP2_PREFACE)]):
            self._hand_to_http()
        elif len(self._received) >= len(_HTTP2_PREFACE) and not self._piping:
            self._transport.pause_reading()
            self._piping = asyncio.create_task(self._pipe_to_grpc())

    def connection_lost(self, exc: Exception | None) -> None:
        self._forget()
        super().connection_lost(exc)

    def _forget(self) -> None:
        self._silence.cancel()
        self._router.meters.pop(self._meter.name, None)
        self._router.connections.discard(self._transport)

    def _hand_to_http(self) -> None:
        self._forget()
        protocol = self._router.new_http_protocol()
        self._transport.set_protocol(protocol)
        protocol.connection_made(self._transport)
        protocol.data_received(self._received)

    async def _pipe_to_grpc(self) -> None:
        self._silence.cancel()
        try:
            inner, _ = await asyncio.get_running_loop().create_unix_connection(
                lambda: _PipeEnd(self._transport), self._router.grpc_socket
            )
        except OSError:
            self._transport.close()
            return
        if self._transport.is_closing():
            inner.close()
            return
        self.other = inner
        self._router.meters[self._meter.name] = self._meter
        inner.write(self._meter.feed(self._received))
        self._received = b""
        self._transport.resume_reading()
