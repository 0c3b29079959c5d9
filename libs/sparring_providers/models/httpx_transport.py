"""Lets an SDK that is written on httpx2 send through our session, and so under the URL policy."""

from collections.abc import AsyncIterator

import aiohttp
import httpx2
from yarl import URL

from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.transport import (
    CONNECTION_ERRORS,
    REPLY_LIMIT,
    Target,
    Transport,
    connection_error,
)


class GuardedTransport(httpx2.AsyncBaseTransport):
    def __init__(self, transport: Transport, target: Target) -> None:
        self._transport = transport
        self.target = target
        # The latest, in our own words. An SDK wraps or drops what is raised through it.
        self.error: AttemptError | None = None

    async def handle_async_request(self, request: httpx2.Request) -> httpx2.Response:
        target = self.target
        try:
            response = await self._transport.session.request(
                request.method,
                URL(str(request.url), encoded=True).with_user(None),
                # Only what aiohttp can decode is asked for.
                headers=[it for it in request.headers.multi_items() if it[0].lower() != "accept-encoding"],
                data=await request.aread() or None,
                proxy=target.proxy,
                allow_redirects=False,
            )
        except CONNECTION_ERRORS as error:
            self.error = connection_error(target, error)
            raise httpx2.ConnectError(self.error.message) from None
        # A 400 carries the protocol's own error, and a GET that fails only goes without a side channel.
        if response.status > 400 and (request.method == "POST" or response.status in (401, 403)):
            self.error = self._transport.status_error(target, response.status, response.headers)
        headers = [it for it in response.raw_headers if it[0].lower() != b"content-encoding"]
        return httpx2.Response(response.status, headers=headers, stream=_Body(response))


class _Body(httpx2.AsyncByteStream):
    def __init__(self, response: aiohttp.ClientResponse) -> None:
        self._response = response

    async def __aiter__(self) -> AsyncIterator[bytes]:
        size = 0
        try:
            async for chunk in self._response.content.iter_any():
                if (size := size + len(chunk)) > REPLY_LIMIT:
                    raise httpx2.ReadError("its reply is larger than the limit of 16 MiB")
                yield chunk
        except aiohttp.ClientError:
            raise httpx2.ReadError("it dropped the connection") from None

    async def aclose(self) -> None:
        self._response.release()
