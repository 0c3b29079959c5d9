"""Opens and closes the public port, with the two servers behind it."""

import asyncio
import os
import secrets
import socket
import tempfile
from collections.abc import Iterable
from contextlib import AsyncExitStack
from pathlib import Path

from aiohttp import web

from sparring_domain.environments.addresses.relay import GatewaySide
from sparring_domain.environments.addresses.web import routes as environment_routes
from sparring_gateway.edge.anonymous import health_handler
from sparring_gateway.edge.frames import FrameMeter
from sparring_gateway.edge.grpc_server import make_grpc_server
from sparring_gateway.edge.methods import discover_methods
from sparring_gateway.edge.otlp import OtlpReceiver
from sparring_gateway.edge.protocol_router import ProtocolRouter
from sparring_gateway.edge.proxy import Admission, Proxy
from sparring_gateway.edge.settings import read_settings
from sparring_gateway.edge.web.handler import WebHandler
from sparring_gateway.edge.web.site import site
from sparring_runtime.hosting.health import Health
from sparring_runtime.hosting.host import CannotStart, Host

_GRACE_SECONDS = 1
_BACKLOG = 1024


class PublicPort:
    """Bound at once, so that a taken port stops the start. Callers wait until the host has started."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._settings = read_settings(os.environ)
        self._socket = host.cleanup.enter_context(_listen(host.settings.public_listen))
        name = host.settings.public_listen.rpartition(":")[0]
        self.address = f"{name}:{self._socket.getsockname()[1]}"
        scheme = "https" if self._settings.tls else "http"
        self.url = self._settings.public_url or f"{scheme}://{self.address}"
        self._environments = GatewaySide(host.bus)
        self._servers = AsyncExitStack()
        host.cleanup.push_async_callback(self._servers.aclose)

    async def open(self, access: Admission, routes: Iterable[web.AbstractRouteDef], cookie: str) -> None:
        methods = discover_methods()
        proxy = Proxy(access, self._host)

        meters: dict[str, FrameMeter] = {}
        grpc_server, grpc_socket = make_grpc_server(methods, proxy, meters), self._private_socket()
        otlp = OtlpReceiver(methods, proxy, self._host.bus)
        health = Health(self._host, {method.service for method in methods.values()})
        grpc_server.add_generic_rpc_handlers((*otlp.handlers(), health_handler(health, meters)))
        grpc_server.add_insecure_port(f"unix:{grpc_socket}")
        api = WebHandler(methods, proxy, cookie, self._settings.allowed_origins)
        application = site(self._host, api, self._settings.console_folder)
        application.add_routes([*routes, *otlp.routes(), *environment_routes(self._environments.answer)])
        # No access log: sign-in links hold secrets. No decompression: it would come before admission.
        runner = web.AppRunner(
            application,
            access_log=None,
            auto_decompress=False,
            handler_cancellation=True,
            shutdown_timeout=_GRACE_SECONDS / 2,
        )
        await runner.setup()
        assert runner.server
        self._router = ProtocolRouter(grpc_socket, runner.server, meters)
        self._servers.callback(self._router.close_connections)
        self._servers.push_async_callback(runner.cleanup)
        await grpc_server.start()
        self._servers.push_async_callback(grpc_server.stop, _GRACE_SECONDS)
        self._host.run_in_background(self._accept)

    async def announce(self) -> None:
        """Tells simulators where agents reach a conversation's tools."""
        await self._environments.announce(self._settings.environment_public_url or self.url)

    async def _accept(self) -> None:
        # Closing here lets calls end while the services behind them still answer.
        async with self._servers:
            listener = await asyncio.get_running_loop().create_server(
                self._router.new_protocol, sock=self._socket, ssl=self._settings.tls, backlog=_BACKLOG
            )
            self._servers.callback(listener.close)
            await asyncio.Event().wait()

    def _private_socket(self) -> str:
        if self._host.address.startswith("unix:"):
            folder = Path(self._host.address.removeprefix("unix:")).parent
        else:
            folder = Path(self._servers.enter_context(tempfile.TemporaryDirectory(prefix="sparring-")))
        return str(folder / secrets.token_hex(6))


def _listen(address: str) -> socket.socket:
    name, _, port = address.rpartition(":")
    if not (name and port.isdecimal() and int(port) < 2**16):
        raise CannotStart(f'the public address is "{address}"; use HOST:PORT')
    family = socket.AF_INET6 if name.startswith("[") else socket.AF_INET
    try:
        return socket.create_server((name.strip("[]"), int(port)), family=family, backlog=_BACKLOG)
    except OSError:
        raise CannotStart(f"cannot listen on {address}; is the port taken?") from None
