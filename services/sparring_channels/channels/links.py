"""This process's connections to the networks: one for each channel that it listens or sends on."""

import asyncio
import importlib
import time

import grpc

from sparring.v1.channel_service_pb2 import Channel
from sparring_channels.channels.credentials import filled_in, secret_names
from sparring_channels.channels.directory import Directory
from sparring_channels.networks import NETWORKS
from sparring_channels.networks.connection import ChannelBroken, Connection
from sparring_channels.settings import ChatSettings
from sparring_domain.jobs.run_secrets import CannotFetch, RunSecrets, resource_outage
from sparring_providers.models.secrets import Secrets, Stored
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.text import pack

_LONGEST_ERROR = 500


class Link:
    """The connection for one version of a channel's settings."""

    def __init__(self, settings: ChatSettings, channel: Channel, stored: RunSecrets) -> None:
        self.channel = channel
        self._settings = settings
        self._stored = stored
        self._made_with: dict[str, Stored] = {}
        self._connection: Connection | None = None
        self._opening = asyncio.Lock()
        self._held_until = 0.0
        self._is_closed = False

    async def connection(self) -> Connection:
        """A new one when a secret has been replaced. Raises ChannelBroken."""
        try:
            stored = await self._stored.current()
        except CannotFetch as error:
            raise ChannelBroken(str(error)) from None
        async with self._opening:
            if self._is_closed:
                raise ConnectionAbortedError("the channel was edited")
            if self._connection is None or stored != self._made_with:
                await self._disconnect()
                self._made_with = stored
                self._connection = await self._connect()
            return self._connection

    def pause_sending(self, seconds: float) -> None:
        self._held_until = max(self._held_until, time.monotonic() + seconds)

    async def wait_until_unpaused(self) -> None:
        while (seconds := self._held_until - time.monotonic()) > 0:
            await asyncio.sleep(seconds)

    def explain(self, error: Exception) -> str:
        """The error's text without secrets, cut and packed so that it can be recorded."""
        return pack(self._secrets().scrub(str(error))[:_LONGEST_ERROR])

    async def close(self) -> None:
        async with self._opening:
            self._is_closed = True
            await self._disconnect()

    def _secrets(self) -> Secrets:
        return Secrets({}, local=False, stored=self._made_with)

    async def _connect(self) -> Connection:
        kind = self.channel.type
        config = filled_in(self.channel, self._secrets(), self._settings.urls[kind])
        try:
            if extra := NETWORKS[kind].extra:
                require(extra, f"a {kind} channel")
        except MissingExtra as error:
            raise ChannelBroken(str(error)) from None
        # A client library takes long enough to import for other users to notice.
        module = await asyncio.to_thread(importlib.import_module, f"sparring_channels.networks.{kind}")
        connection: Connection = module.connect(config, self._settings.urls)
        return connection

    async def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            await connection.close()


class Links:
    def __init__(self, resource: grpc.aio.Channel, settings: ChatSettings, directory: Directory) -> None:
        self._resource = resource
        self._settings = settings
        self._directory = directory
        self._outage = resource_outage()
        self._links: dict[tuple[str, str], Link] = {}

    def of(self, channel: Channel) -> Link:
        if (key := (channel.id, channel.etag)) not in self._links:
            workspace = self._directory.workspaces[channel.id]
            stored = RunSecrets(self._resource, self._outage, workspace, secret_names(channel))
            self._links[key] = Link(self._settings, channel, stored)
        return self._links[key]

    async def close_outdated(self) -> None:
        current = {(it.id, it.etag) for it in self._directory.channels.values()}
        for key in self._links.keys() - current:
            await self._links.pop(key).close()

    async def close(self) -> None:
        while self._links:
            await self._links.popitem()[1].close()
