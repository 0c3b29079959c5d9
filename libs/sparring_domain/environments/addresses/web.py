"""The routes of the addresses. A local run serves them itself, and a server's gateway passes them on."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from sparring_domain.environments.addresses.exchange import PREFIX, TOO_LARGE, Answer, Request, Response

_LARGEST_REQUEST = 2**20
_UPLOAD_SECONDS = 30


def routes(answer: Answer) -> list[web.AbstractRouteDef]:
    async def handle(request: web.Request) -> web.Response:
        if isinstance(read := await _body_of(request), Response):
            response = read
        else:
            token, path = request.match_info["token"], request.match_info["path"].rstrip("/")
            response = await answer(Request(token, request.method, path, read))
        content_type = "application/json" if response.body else None
        return web.Response(status=response.status, body=response.body or None, content_type=content_type)

    return [web.route("*", PREFIX + "/{token}/{path:.*}", handle)]


@asynccontextmanager
async def serve(answer: Answer, host: str, port: int) -> AsyncIterator[int]:
    """Gives the port. Raises OSError."""
    application = web.Application()
    application.add_routes(routes(answer))
    # No access log, since an address is a secret.
    runner = web.AppRunner(application, access_log=None, auto_decompress=False, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, port, backlog=1024).start()
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()


async def _body_of(request: web.Request) -> bytes | Response:
    if request.headers.get("Content-Encoding", "identity").lower() != "identity":
        return Response.error(415, "send the body without a Content-Encoding")
    body = bytearray()
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            async for chunk in request.content.iter_any():
                body += chunk
                if len(body) > _LARGEST_REQUEST:
                    return TOO_LARGE
    except TimeoutError:
        return Response.error(408, f"the body did not arrive within {_UPLOAD_SECONDS} s")
    return bytes(body)
