"""The routes that browsers reach, and the headers on all of them."""

from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from sparring_gateway.edge.web.console_files import BUILT_IN, console_page, console_routes
from sparring_gateway.edge.web.handler import WebHandler, may_use_cookie
from sparring_runtime.hosting.caller import WORKSPACE_HEADER
from sparring_runtime.hosting.host import Host

_API = r"/{service:sparring\.v1\.\w+}/{method}"
_ALWAYS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self';"
        " form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Vary": "Origin",
}
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "POST",
    "Access-Control-Allow-Headers": (
        "authorization, content-type, connect-protocol-version, connect-timeout-ms, grpc-timeout,"
        f" x-grpc-web, x-user-agent, {WORKSPACE_HEADER}"
    ),
    "Access-Control-Max-Age": "7200",
}


def site(host: Host, api: WebHandler, console_folder: Path | None) -> web.Application:
    allowed_origins, folder = api.allowed_origins, console_folder or BUILT_IN

    @web.middleware
    async def open_views(request: web.Request, handler: Handler) -> web.StreamResponse:
        """A browser gets the console at any address that is free, such as /runs/latest."""
        is_free = isinstance(request.match_info.http_exception, web.HTTPNotFound)
        if is_free and request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
            return await console_page(folder, request)
        return await handler(request)

    @web.middleware
    async def guard_origin(request: web.Request, handler: Handler) -> web.StreamResponse:
        """For pages such as signing out. The API does the same, and answers in its caller's protocol."""
        is_guarded = request.method not in ("GET", "HEAD", "OPTIONS") and request.path not in api.methods
        if is_guarded and not may_use_cookie(request.headers, allowed_origins):
            raise web.HTTPForbidden(text="this origin is not in SPARRING_ALLOWED_ORIGINS\n")
        return await handler(request)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        for name, value in _ALWAYS.items():
            response.headers.setdefault(name, value)
        response.headers["Server"] = "sparring"
        if (origin := request.headers.get("Origin", "")) in allowed_origins:
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Allow-Credentials"] = "true"

    async def preflight(request: web.Request) -> web.Response:
        if request.headers.get("Origin") not in allowed_origins:
            raise web.HTTPForbidden(text="this origin is not in SPARRING_ALLOWED_ORIGINS\n")
        return web.Response(status=204, headers=_PREFLIGHT)

    async def health(_: web.Request) -> web.Response:
        return web.Response(status=503, text="draining\n") if host.is_draining else web.Response(text="ok\n")

    application = web.Application(middlewares=[guard_origin, open_views])
    application.on_response_prepare.append(add_headers)
    application.add_routes(
        [web.post(_API, api.answer), web.options(_API, preflight), web.get("/healthz", health)]
    )
    application.add_routes(console_routes(folder))
    return application
