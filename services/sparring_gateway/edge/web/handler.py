"""Turns a Connect or gRPC-Web request into a call, and its outcome into a response."""

import base64
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from aiohttp import web
from grpc import StatusCode

from sparring_gateway.edge.call import Call, ClientDisconnected, bearer
from sparring_gateway.edge.failure import Failure
from sparring_gateway.edge.methods import Method
from sparring_gateway.edge.proxy import Proxy
from sparring_gateway.edge.web import bodies
from sparring_gateway.edge.web.protocols import WireProtocol, connect_error, protocols_of
from sparring_runtime.hosting.caller import WORKSPACE_HEADER

_ENCODING_HEADERS = ("Content-Encoding", "Connect-Content-Encoding", "Grpc-Encoding")
_NEEDS_HTTP2 = {
    "grpc-status": str(StatusCode.UNIMPLEMENTED.value[0]),
    "grpc-message": "gRPC needs HTTP/2: offer only h2 in ALPN, or use the Connect protocol or gRPC-Web",
}


@dataclass(frozen=True)
class WebHandler:
    methods: Mapping[str, Method]
    proxy: Proxy
    cookie: str
    allowed_origins: Collection[str]

    async def answer(self, request: web.Request) -> web.StreamResponse:
        if (method := self.methods.get(request.path)) is None:
            raise web.HTTPNotFound(text="the API has no such method\n")
        if request.content_type.partition("+")[0] == "application/grpc":
            return web.Response(headers=_NEEDS_HTTP2, content_type=request.content_type)
        protocols = protocols_of(method)
        if (protocol := protocols.get(request.content_type)) is None:
            accepted = ", ".join(protocols)
            raise web.HTTPUnsupportedMediaType(
                headers={"Accept-Post": accepted}, text=f"{method.name} takes {accepted}\n"
            )
        if protocol.ending:
            return await self._in_envelopes(request, method, protocol, protocol.ending)
        response = web.Response(content_type=request.content_type)

        async def keep(data: bytes) -> None:
            response.body = data

        failure = await self._outcome(request, method, protocol, keep)
        return connect_error(failure) if failure else response

    async def _in_envelopes(
        self,
        request: web.Request,
        method: Method,
        protocol: WireProtocol,
        ending: Callable[[Failure | None], bytes],
    ) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": request.content_type})

        async def write(frame: bytes) -> None:
            try:
                await response.prepare(request)
                await response.write(base64.b64encode(frame) if protocol.is_base64 else frame)
            except ConnectionError:
                raise ClientDisconnected from None

        failure = await self._outcome(request, method, protocol, lambda data: write(bodies.envelope(data)))
        with suppress(ClientDisconnected):
            await write(ending(failure))
        return response

    async def _outcome(
        self,
        request: web.Request,
        method: Method,
        protocol: WireProtocol,
        put: Callable[[bytes], Awaitable[None]],
    ) -> Failure | None:
        async def send(data: bytes) -> None:
            await put(await bodies.to_json(method.response_type, data) if protocol.is_json else data)

        try:
            if any(request.headers.get(name, "identity") != "identity" for name in _ENCODING_HEADERS):
                raise Failure(StatusCode.UNIMPLEMENTED, "requests cannot be compressed; use identity")
            call = Call(
                method,
                credential=self._credential(request),
                workspace=request.headers.get(WORKSPACE_HEADER, ""),
                seconds=protocol.seconds_left(request.headers),
                requests=_requests(request, method, protocol),
                send=send,
            )
            await self.proxy.forward(call)
        except Failure as failure:
            return failure
        except ClientDisconnected:
            return Failure(StatusCode.CANCELLED, "the connection was lost")
        return None

    def _credential(self, request: web.Request) -> str:
        if "Authorization" in request.headers:
            credential = bearer(request.headers["Authorization"])
        else:
            credential = request.cookies.get(self.cookie, "")
            if credential and not may_use_cookie(request.headers, self.allowed_origins):
                raise Failure(StatusCode.PERMISSION_DENIED, "this origin is not in SPARRING_ALLOWED_ORIGINS")
        # gRPC's own transport refuses such headers; here they could be any bytes.
        if not all(it.isascii() for it in (credential, request.headers.get(WORKSPACE_HEADER, ""))):
            raise Failure(StatusCode.UNAUTHENTICATED, "a key, a session and a workspace's id are all ASCII")
        return credential


async def _requests(request: web.Request, method: Method, protocol: WireProtocol) -> AsyncIterator[bytes]:
    chunks: AsyncIterator[bytes] = request.content.iter_any()
    if protocol.is_base64:
        chunks = bodies.from_base64(chunks)
    try:
        async for data in bodies.enveloped(chunks) if protocol.ending else bodies.whole(chunks):
            yield await bodies.from_json(method.request_type, data) if protocol.is_json else data
    except (ConnectionError, web.RequestPayloadError):
        raise ClientDisconnected from None


def may_use_cookie(headers: Mapping[str, str], allowed_origins: Collection[str]) -> bool:
    """Whether the page may act with its visitor's cookie.

    The same site is not enough: another port or subdomain may be somebody else's.
    """
    origin, site = headers.get("Origin"), headers.get("Sec-Fetch-Site")
    if origin in allowed_origins:
        return True
    if site is not None:
        return site in ("same-origin", "none")
    # Browsers send Origin with every POST, so a request without it comes from no page.
    return origin is None or origin.partition("://")[2] == headers.get("Host")
