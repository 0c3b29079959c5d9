"""The gateway's call to the service that answers a public call."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

import grpc

from sparring_gateway.edge.call import Call
from sparring_gateway.edge.failure import Failure, service_unavailable
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host


class Upstream:
    """`first` is the call's first request, which the gateway has read already."""

    def __init__(self, call: Call, first: bytes, service: str, host: Host) -> None:
        self._call = call
        self._first = first
        self._service = service
        self._host = host
        self._channel = host.channel(service)
        self._bad_request: Exception | None = None
        # From here on, the service may act whether or not anyone waits for it.
        self.has_whole_request = False

    async def connect(self) -> None:
        """Connects before anything is sent, so that a failure here cannot have had an effect."""
        while (state := self._channel.get_state(try_to_connect=True)) != grpc.ChannelConnectivity.READY:
            if state in (grpc.ChannelConnectivity.TRANSIENT_FAILURE, grpc.ChannelConnectivity.SHUTDOWN):
                raise service_unavailable(self._service)
            await self._channel.wait_for_state_change(state)

    async def exchange(self, caller: Caller, seconds: float | None) -> bytes | None:
        """Sends a stream's responses as they come. A single response is returned instead."""
        method = self._call.method
        shape = "_".join(
            "stream" if it else "unary" for it in (method.streams_requests, method.streams_responses)
        )
        self.has_whole_request = not method.streams_requests
        # Nothing of the outsider's own metadata goes along. A call that is paid for outlives its caller,
        # so it goes over the wire, where the server's stop ends it.
        if shape == "unary_unary" and not method.quota and self._host.serves(self._service):
            return await self._host.server.call(method.path, self._first, caller.metadata, seconds)
        inner: Any = getattr(self._channel, shape)(method.path)(
            self._requests() if method.streams_requests else self._first,
            metadata=caller.metadata,
            timeout=seconds,
        )
        try:
            if not method.streams_responses:
                response: bytes = await inner
                return response
            async for response in inner:
                await self._call.send(response)
        except grpc.aio.AioRpcError as error:
            raise self._bad_request or error from None
        except asyncio.CancelledError:
            task = asyncio.current_task()
            if task and task.cancelling():
                raise
            # gRPC reports a request stream that raised, and a channel that was closed, in this way.
            stopping = Failure(grpc.StatusCode.UNAVAILABLE, "the server is stopping; try again")
            raise self._bad_request or stopping from None
        finally:
            inner.cancel()
        return None

    async def _requests(self) -> AsyncIterator[bytes]:
        yield self._first
        try:
            async for data in self._call.requests:
                self._call.method.parse(data)
                yield data
        except Exception as error:
            # Raising cancels the inner call. Ending the stream would pass half a request off as whole.
            self._bad_request = error
            raise
        self.has_whole_request = True
