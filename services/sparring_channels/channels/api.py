"""ChannelService."""

import secrets
from copy import copy
from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from sparring.v1 import channel_service_pb2 as api
from sparring_channels.channels import rules
from sparring_channels.channels.credentials import Credentials
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.pairing import issue_code
from sparring_channels.chat.agents import Agents
from sparring_channels.networks import NETWORKS
from sparring_providers.digest import digest
from sparring_runtime.events.log import EventLog
from sparring_runtime.extras import require
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_of
from sparring_runtime.hosting.refusals import Refusal, already_exists, invalid, not_now, stale

_SETTINGS = ("name", "type", "agent_id", "config", "enabled", "restricted", "live_tools")


@dataclass(frozen=True)
class ChannelService:
    directory: Directory
    credentials: Credentials
    log: EventLog
    agents: Agents
    # Empty when it is not known.
    webhook_base: str

    async def CreateChannel(self, request: api.CreateChannelRequest, caller: Caller) -> api.Channel:
        channel = rules.new_channel(request.channel)
        if extra := NETWORKS[channel.type].extra:
            require(extra, f"a {channel.type} channel")
        channel_id = digest(caller.workspace, request.request_id or secrets.token_hex(16))
        channel.agent_id = (await self.agents.published(caller.workspace, channel.agent_id)).agent_id

        def decide() -> list[Message]:
            if (made := self.directory.channels.get(channel_id)) is None:
                self._check_name(caller, channel_id, channel.name)
                return [api.ChannelChanged(channel_id=channel_id, actor=caller.actor, channel=channel)]
            if (made.type, made.agent_id) != (channel.type, channel.agent_id):
                raise invalid("request_id", "was already used for another channel")
            return []

        await self.directory.catch_up()
        if decide():
            await self.credentials.store_as_secrets(caller, channel_id, channel)
            try:
                await self.directory.change(caller.workspace, decide)
            except Refusal:
                if channel_id not in self.directory.channels:
                    await self.credentials.delete(caller, channel_id, channel)
                raise
        return self._shown(self.directory.get(caller.workspace, channel_id))

    async def GetChannel(self, request: api.GetChannelRequest, caller: Caller) -> api.Channel:
        return self._shown(await self._current(caller, request.channel_id))

    async def ListChannels(
        self, request: api.ListChannelsRequest, caller: Caller
    ) -> api.ListChannelsResponse:
        await self.directory.catch_up()
        own = self.directory.of_workspace(caller.workspace)
        page, token = page_of({self.directory.positions[it.id]: it for it in own}, request)
        return api.ListChannelsResponse(channels=map(self._shown, page), next_page_token=token)

    async def UpdateChannel(self, request: api.UpdateChannelRequest, caller: Caller) -> api.Channel:
        given = request.channel
        previous = await self._current(caller, given.id, "channel.id")
        if not given.etag:
            raise invalid("channel.etag", "is missing; send the one that was read")
        settings = api.Channel(**{name: getattr(previous, name) for name in _SETTINGS})
        channel = rules.edited(settings, given, request.update_mask.paths)

        def decide() -> list[Message]:
            self._check_etag(caller, previous.id, given.etag)
            self._check_name(caller, previous.id, channel.name)
            return [api.ChannelChanged(channel_id=previous.id, actor=caller.actor, channel=channel)]

        # Asked early too, so that a refused update leaves the secrets as they are.
        decide()
        if channel != settings:
            if channel.config != settings.config:
                await self.credentials.store_as_secrets(caller, previous.id, channel)
            await self.directory.change(caller.workspace, decide)
        return self._shown(self.directory.get(caller.workspace, previous.id))

    async def DeleteChannel(self, request: api.DeleteChannelRequest, caller: Caller) -> Empty:
        channel = await self._current(caller, request.channel_id)

        def decide() -> list[Message]:
            self._check_etag(caller, channel.id, request.etag)
            return [api.ChannelChanged(channel_id=channel.id, actor=caller.actor)]

        # The secrets go first, so that a call which is cut short can be made again.
        decide()
        await self.credentials.delete(caller, channel.id, channel)
        await self.directory.change(caller.workspace, decide)
        return Empty()

    async def IssuePairingCode(self, request: api.IssuePairingCodeRequest, caller: Caller) -> api.PairingCode:
        channel = await self._current(caller, request.channel_id)
        if not channel.restricted:
            raise not_now(f'the channel "{channel.name}" is open to everyone; restrict it first')
        return await issue_code(self.log, caller, channel)

    async def _current(self, caller: Caller, reference: str, field: str = "channel_id") -> api.Channel:
        await self.directory.catch_up()
        return self.directory.get(caller.workspace, reference, field)

    def _check_etag(self, caller: Caller, channel_id: str, etag: str) -> None:
        if etag not in ("", self.directory.get(caller.workspace, channel_id).etag):
            raise stale("the channel")

    def _check_name(self, caller: Caller, channel_id: str, name: str) -> None:
        own = self.directory.of_workspace(caller.workspace)
        if any(it.name == name and it.id != channel_id for it in own):
            raise already_exists("channel.name", f'there is already a channel named "{name}"')

    def _shown(self, channel: api.Channel) -> api.Channel:
        shown = copy(channel)
        if NETWORKS[channel.type].has_webhook:
            shown.webhook_path = f"/webhooks/{channel.type}/{channel.id}"
            shown.webhook_url = self.webhook_base and self.webhook_base + shown.webhook_path
        return shown
