"""HTTP for probes and scrapers: /livez, /readyz and /metrics. It asks for no token."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from sparring_runtime.hosting.listening import host_and_port
from sparring_runtime.hosting.readiness import CannotStart, Readiness
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.prometheus import CONTENT_TYPE, exposition

_SETTING = "SPARRING_HEALTH_LISTEN"


@asynccontextmanager
async def health_port(listen: str, readiness: Readiness) -> AsyncIterator[str]:
    """Gives HOST:PORT as bound."""

    async def live(_: web.Request) -> web.Response:
        return web.Response(text="alive\n")

    async def ready(_: web.Request) -> web.Response:
        problems = readiness.problems
        return web.Response(text="\n".join(problems or ["ready"]) + "\n", status=503 if problems else 200)

    async def figures(_: web.Request) -> web.Response:
        body = exposition(metrics.ALL).encode(errors="replace")
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})

    host, port = host_and_port(_SETTING, listen)
    application = web.Application()
    application.add_routes([web.get("/livez", live), web.get("/readyz", ready), web.get("/metrics", figures)])
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError:
            raise CannotStart(f"{_SETTING}: cannot listen on {listen}; is the port taken?") from None
        yield f"{listen.rpartition(':')[0]}:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()
