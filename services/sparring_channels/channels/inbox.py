"""Takes the messages that a channel's connection receives, and keeps its cursor."""

import asyncio
from collections.abc import Sequence

from sparring.v1.channel_service_pb2 import Channel
from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring_channels.chat.dispatcher import Dispatcher
from sparring_channels.chat.identity import SessionKey
from sparring_channels.networks.connection import Incoming
from sparring_providers.digest import digest
from sparring_runtime.text import pack

_RESTART = "/new"


class ChannelInbox:
    def __init__(self, dispatcher: Dispatcher, channel: Channel) -> None:
        # Whether the network has answered since this was last cleared.
        self.was_connected = False
        self._channel = channel
        self._workspace = dispatcher.directory.workspaces[channel.id]
        self._dispatcher = dispatcher
        self._database = dispatcher.log.database

    async def connected(self, account: str) -> None:
        self.was_connected = True
        await self._dispatcher.directory.report(self._channel, account=pack(account))

    async def receive(self, messages: Sequence[Incoming]) -> None:
        # Together, so that they share a commit. Each session takes its own in the order that they start.
        await asyncio.gather(*map(self._receive, messages))

    async def bookmarks(self) -> dict[str, str]:
        return await self._dispatcher.table.bookmarks(self._workspace, self._channel.id)

    async def load_cursor(self) -> str:
        query = "SELECT cursor FROM listener_cursors WHERE channel_id = $1"
        return next((cursor for (cursor,) in await self._database.fetch(query, self._channel.id)), "")

    async def save_cursor(self, cursor: str) -> None:
        await self._database.fetch(
            "INSERT INTO listener_cursors VALUES ($1, $2) ON CONFLICT (channel_id) DO UPDATE SET cursor = $2",
            *(self._channel.id, cursor),
        )

    async def _receive(self, message: Incoming) -> None:
        text, user = pack(message.text or ""), pack(message.user)
        kind = "restart" if text.strip().lower() == _RESTART else "text" if text.strip() else "other"
        received = ChatMessageReceived(
            update_digest=digest(pack(message.update_id)),
            kind=kind,
            text=text,
            user=user,
            user_name=pack(message.user_name),
            address=pack(message.address),
            bookmark=message.bookmark,
        )
        key = SessionKey.of(self._workspace, self._channel.agent_id, self._channel.id, user)
        await self._dispatcher.receive(key, received)
