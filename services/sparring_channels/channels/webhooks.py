"""Serves chat networks' webhooks. A call is acknowledged only once its messages are in the log."""

import asyncio
import socket
from contextlib import suppress
from typing import cast

from aiohttp import web

from sparring.v1.channel_service_pb2 import Channel
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.inbox import ChannelInbox
from sparring_channels.channels.links import Links
from sparring_channels.chat.dispatcher import Dispatcher
from sparring_channels.networks import NETWORKS
from sparring_channels.networks.connection import ChannelBroken, WebhookConnection
from sparring_channels.settings import USUAL_WEBHOOK_LISTEN
from sparring_runtime.hosting.host import CannotStart

# Meta's own limit is 3 MB.
_LARGEST_BODY = 4 * 2**20
# A signature covers the whole body, so this much may be held for callers who are not known yet.
_MOST_UNSIGNED = 8 * _LARGEST_BODY
_READ_SECONDS, _CLOSE_SECONDS = 10, 2


class Webhooks:
    def __init__(self, directory: Directory, links: Links, dispatcher: Dispatcher) -> None:
        self._directory = directory
        self._links = links
        self._dispatcher = dispatcher
        self._unsigned = 0
        app = web.Application()
        path = "/webhooks/{type}/{channel}"
        app.add_routes([web.get(path, self._register), web.post(path, self._take)])
        # The access log would show the verify token.
        self._runner = web.AppRunner(
            app, access_log=None, auto_decompress=False, shutdown_timeout=_CLOSE_SECONDS
        )

    async def open(self, listen: str, *, may_move: bool) -> str:
        """Gives the port's URL. With `may_move`, a free port stands in for the usual one."""
        host, _, port = (listen or USUAL_WEBHOOK_LISTEN).rpartition(":")
        family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
        for choice in (int(port), 0) if may_move and not listen else (int(port),):
            with suppress(OSError):
                listener = socket.create_server((host.strip("[]"), choice), family=family)
                await self._runner.setup()
                await web.SockSite(self._runner, listener, backlog=1024).start()
                return f"http://{host}:{listener.getsockname()[1]}"
        raise CannotStart(f"cannot listen on {host}:{port} (SPARRING_WEBHOOK_LISTEN); is the port taken?")

    async def close(self) -> None:
        await self._runner.cleanup()

    async def _register(self, request: web.Request) -> web.Response:
        connection = await self._connection(await self._channel(request))
        if (answer := connection.answer_challenge(request.query)) is None:
            raise web.HTTPForbidden(text="the verify token is wrong")
        return web.Response(text=answer, headers={"X-Content-Type-Options": "nosniff"})

    async def _take(self, request: web.Request) -> web.Response:
        named = await self._channel(request)
        connection = await self._connection(named)
        body = await self._body(request)
        if not connection.is_signed(request.headers, body):
            raise web.HTTPUnauthorized(text="the signature is wrong")
        try:
            by_account = connection.read_webhook(body)
        except ValueError:
            raise web.HTTPBadRequest(text="the body is not a notification") from None
        # An app has one webhook for all its numbers, which may be other channels of the workspace.
        own = self._directory.of_workspace(self._directory.workspaces[named.id])
        is_held = False
        for account, messages in by_account.items():
            fitting = (it for it in (named, *own) if account and it.config.phone_number_id == account)
            channel = next(fitting, None)
            if channel is None or not (await self._connection(channel)).is_signed(request.headers, body):
                continue
            if channel.enabled:
                await ChannelInbox(self._dispatcher, channel).receive(messages)
            is_held = is_held or not channel.enabled
        if is_held:
            raise web.HTTPServiceUnavailable(text="the channel is disabled")
        return web.Response(text="ok")

    async def _body(self, request: web.Request) -> bytes:
        body = bytearray()
        try:
            async with asyncio.timeout(_READ_SECONDS):
                async for chunk in request.content.iter_any():
                    body += chunk
                    self._unsigned += len(chunk)
                    if len(body) > _LARGEST_BODY:
                        raise web.HTTPRequestEntityTooLarge(_LARGEST_BODY, len(body))
                    if self._unsigned > _MOST_UNSIGNED:
                        raise web.HTTPServiceUnavailable(text="too much is being sent at once; try again")
        except TimeoutError:
            raise web.HTTPRequestTimeout from None
        finally:
            self._unsigned -= len(body)
        return bytes(body)

    async def _channel(self, request: web.Request) -> Channel:
        channel, kind = await self._directory.find(request.match_info["channel"]), request.match_info["type"]
        if not (channel and channel.type == kind and NETWORKS[kind].has_webhook):
            raise web.HTTPNotFound(text="there is no such channel")
        return channel

    async def _connection(self, channel: Channel) -> WebhookConnection:
        try:
            return cast(WebhookConnection, await self._links.of(channel).connection())
        except (ChannelBroken, ConnectionAbortedError):
            raise web.HTTPServiceUnavailable(text="the channel cannot take calls now") from None
