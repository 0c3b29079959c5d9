"""Every workspace's channels: a fold over the log, which each process keeps for itself."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Sequence

from google.protobuf.message import Message

from sparring.v1.channel_service_pb2 import Channel, ChannelChanged, ChannelStateChanged
from sparring_channels.statuses import ChannelState
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, PAGE_EVENTS, EventLog
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.hosting.refusals import not_found

_CHANGES = (
    f"SELECT {COLUMNS} FROM events WHERE type IN ('ChannelChanged', 'ChannelStateChanged')"
    f" AND position > $1 ORDER BY position LIMIT {PAGE_EVENTS}"
)


class Directory:
    def __init__(self, log: EventLog) -> None:
        # By id, oldest first. An edit puts a new message in the place of the old.
        self.channels: dict[str, Channel] = {}
        # By id, deleted channels too.
        self.workspaces: dict[str, str] = {}
        self.positions: dict[str, int] = {}
        self._log = log
        self._position = 0
        self._versions: defaultdict[str, int] = defaultdict(int)
        self._reading = asyncio.Lock()

    async def catch_up(self) -> None:
        async with self._reading:
            while page := await self._log.select(_CHANGES, self._position):
                for event in page:
                    self._apply(event)
                if len(page) < PAGE_EVENTS:
                    return

    @retry_on_conflict
    async def change(self, workspace: str, decide: Callable[[], Sequence[Message]]) -> None:
        """A workspace's channels share a stream, so that `decide` sees all the names that are taken."""
        await self.catch_up()
        stream, version = f"channels/{workspace}", self._versions[workspace]
        await self._log.append(stream, version, decide(), workspace=workspace)
        await self.catch_up()

    async def report(self, channel: Channel, *, account: str = "", error: str = "") -> None:
        """Records a channel's state, if it has changed and the channel has not been edited since."""
        state = ChannelState.ERROR if error else ChannelState.CONNECTED

        def decide() -> list[Message]:
            now = self.channels.get(channel.id)
            if now is None or now.etag != channel.etag:
                return []
            if now.state == state and error in ("", now.last_error):
                return []
            return [ChannelStateChanged(channel_id=channel.id, state=state, error=error, account=account)]

        if decide():
            await self.change(self.workspaces[channel.id], decide)

    async def find(self, channel_id: str) -> Channel | None:
        if channel_id not in self.workspaces:
            await self.catch_up()
        return self.channels.get(channel_id)

    def of_workspace(self, workspace: str) -> list[Channel]:
        return [it for it in self.channels.values() if self.workspaces[it.id] == workspace]

    def get(self, workspace: str, reference: str, field: str = "channel_id") -> Channel:
        """By id or name."""
        own = self.of_workspace(workspace)
        found = [it for it in own if it.id == reference] or [it for it in own if it.name == reference]
        if not found:
            raise not_found(f'{field}: there is no channel "{reference}"')
        return found[0]

    async def id_of(self, workspace: str, reference: str) -> str:
        """A deleted channel is still known by its id, since its sessions stay."""
        await self.catch_up()
        return reference if self.workspaces.get(reference) == workspace else self.get(workspace, reference).id

    def paused_ids(self) -> list[str]:
        return [
            it.id for it in self.channels.values() if it.state in (ChannelState.DISABLED, ChannelState.ERROR)
        ]

    def _apply(self, stored: StoredEvent) -> None:
        self._position, self._versions[stored.workspace] = stored.position, stored.version
        event = stored.message()
        if isinstance(event, ChannelChanged):
            self.workspaces[event.channel_id] = stored.workspace
            self.positions.setdefault(event.channel_id, stored.position)
            if event.HasField("channel"):
                self.channels[event.channel_id] = _edited(self.channels.get(event.channel_id), event, stored)
            else:
                self.channels.pop(event.channel_id, None)
        elif isinstance(event, ChannelStateChanged) and (channel := self.channels.get(event.channel_id)):
            channel.state, channel.account = event.state, event.account or channel.account
            if event.error:
                channel.last_error = event.error
                channel.last_error_at.FromDatetime(stored.recorded_at)


def _edited(previous: Channel | None, event: ChannelChanged, stored: StoredEvent) -> Channel:
    channel = event.channel
    channel.id, channel.etag, channel.updated_by = event.channel_id, str(stored.version), event.actor
    channel.state = ChannelState.STARTING if channel.enabled else ChannelState.DISABLED
    channel.updated_at.FromDatetime(stored.recorded_at)
    channel.created_at.CopyFrom(previous.created_at if previous else channel.updated_at)
    if previous:
        channel.account, channel.last_error = previous.account, previous.last_error
        if previous.last_error:
            channel.last_error_at.CopyFrom(previous.last_error_at)
    return channel
