"""ChatService."""

import secrets
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from sparring.v1 import chat_service_pb2 as api
from sparring.v1.chat_events_pb2 import ChatMessageReceived
from sparring_channels.channels.directory import Directory
from sparring_channels.chat import reading, rules
from sparring_channels.chat.agents import Agents
from sparring_channels.chat.dispatcher import Dispatcher
from sparring_channels.chat.erasure import ChatEraser
from sparring_channels.chat.identity import SessionKey
from sparring_channels.production.wiring import Production
from sparring_providers.digest import digest
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import for_services_only, invalid
from sparring_runtime.hosting.rpc import chunks

_LONGEST_TEXT = 32_000
_LONGEST_USER = 256


@dataclass(frozen=True)
class ChatService:
    log: EventLog
    dispatcher: Dispatcher
    agents: Agents
    directory: Directory
    eraser: ChatEraser
    production: Production

    async def SendChatMessage(self, request: api.SendChatMessageRequest, caller: Caller) -> api.ChatMessage:
        _check_message(request)
        agent = await self.agents.published(caller.workspace, request.agent_id)
        user = request.user or caller.actor
        key = SessionKey.of(caller.workspace, agent.agent_id, "", user)
        update = digest(request.request_id) if request.request_id else secrets.token_hex(16)
        received = ChatMessageReceived(update_digest=update, kind="text", text=request.text, user=user)
        session, number = await self.dispatcher.receive(key, received)
        exchange = session.state.waiting.get(number)
        message = exchange.message if exchange else (await reading.read_messages(self.log, key, [number]))[0]
        if message.text != request.text and not message.is_erased:
            raise invalid("request_id", "was already used for another message")
        if exchange and not request.return_at_once:
            await self.dispatcher.wait_for(session, exchange)
        return message

    async def WatchChatSession(
        self, request: api.WatchChatSessionRequest, caller: Caller
    ) -> AsyncIterator[api.ChatMessage]:
        if request.after_number < 0:
            raise invalid("after_number", "must not be negative")
        session = self.dispatcher.sessions.get(await self._key(request, caller))
        async for message in reading.watch(self.log, session, request.after_number, request.follow):
            yield message

    async def GetChatSession(self, request: api.GetChatSessionRequest, caller: Caller) -> api.ChatSession:
        return await self.dispatcher.table.describe(await self._key(request, caller))

    async def ListChatSessions(
        self, request: api.ListChatSessionsRequest, caller: Caller
    ) -> api.ListChatSessionsResponse:
        size = page_size(request.page_size)
        before, equal = token_number(request.page_token), await self._filters(caller, request)
        found = await self.dispatcher.table.page(caller.workspace, before, size + 1, **equal)
        return api.ListChatSessionsResponse(
            chat_sessions=[session for _, session in found[:size]],
            next_page_token=str(found[size - 1][0]) if len(found) > size else "",
        )

    async def ListChatMessages(
        self, request: api.ListChatMessagesRequest, caller: Caller
    ) -> api.ListChatMessagesResponse:
        key, size = await self._key(request, caller), page_size(request.page_size)
        after = token_number(request.page_token)
        numbers = await reading.numbers_from(self.log, key, after, size + 1, request.newest_first)
        page: list[api.ChatMessage] = next(
            chunks(await reading.read_messages(self.log, key, numbers[:size])), []
        )
        token = str(page[-1].number) if len(page) < len(numbers) else ""
        return api.ListChatMessagesResponse(messages=page, next_page_token=token)

    async def RestartChatSession(
        self, request: api.RestartChatSessionRequest, caller: Caller
    ) -> api.ChatSession:
        key = await self._key(request, caller)
        received = ChatMessageReceived(update_digest=secrets.token_hex(16), kind="restart")
        session, number = await self.dispatcher.receive(key, received)
        # A channel may be paused for any length of time.
        if not key.channel_id and (exchange := session.state.waiting.get(number)):
            await self.dispatcher.wait_for(session, exchange)
        return await self.dispatcher.table.describe(key)

    async def UnpairChatSession(
        self, request: api.UnpairChatSessionRequest, caller: Caller
    ) -> api.ChatSession:
        session = self.dispatcher.sessions.get(await self._key(request, caller))
        await session.refresh()
        await session.change(lambda state: rules.unpair(state, caller.actor))
        return await self.dispatcher.table.describe(session.key)

    async def EraseChatUser(
        self, request: api.EraseChatUserRequest, caller: Caller
    ) -> api.EraseChatUserResponse:
        if not request.user:
            raise invalid("user", "is missing; give the id that the user's chat session shows")
        keys = await self.dispatcher.table.of_user(digest(caller.workspace, request.user))
        if request.channel_id:
            channel_id = await self.directory.id_of(caller.workspace, request.channel_id)
            keys = [key for key in keys if key.channel_id == channel_id]
        await self.eraser.erase(dict.fromkeys(keys), "user", caller.actor)
        return await self.production.user_eraser.erase(
            caller, request.user, keys, chats_only=bool(request.channel_id)
        )

    async def RebuildChatSessions(
        self, request: api.RebuildChatSessionsRequest, caller: Caller
    ) -> api.RebuildChatSessionsResponse:
        count = await self.dispatcher.table.rebuild(caller.workspace)
        await self.production.table.rebuild()
        return api.RebuildChatSessionsResponse(session_count=count)

    async def ExpireChatText(
        self, request: api.ExpireChatTextRequest, caller: Caller
    ) -> api.ExpireChatTextResponse:
        if caller.is_external:
            raise for_services_only()
        workspace = None if request.all_workspaces else caller.workspace
        reach = await self.eraser.older_than(request.before.ToDatetime(UTC), workspace)
        if not request.validate_only:
            await self.eraser.erase(reach, "expired", "retention")
            await self.production.eraser.expire(request.before.ToDatetime(UTC), workspace)
        return api.ExpireChatTextResponse(session_count=len(reach))

    async def _key(self, request: Any, caller: Caller) -> SessionKey:
        return await self.dispatcher.table.key_of(caller.workspace, request.chat_session_id)

    async def _filters(self, caller: Caller, request: api.ListChatSessionsRequest) -> dict[str, str]:
        equal = {}
        if request.agent_id:
            equal["agent_id"] = (await self.agents.published(caller.workspace, request.agent_id)).agent_id
        if request.channel_id:
            equal["channel_id"] = await self.directory.id_of(caller.workspace, request.channel_id)
        if request.web_only or request.own_only:
            if request.channel_id:
                raise invalid("channel_id", "cannot go with web_only or own_only")
            equal["channel_id"] = ""
        if request.own_only and request.user:
            raise invalid("user", "cannot go with own_only")
        if user := caller.actor if request.own_only else request.user:
            equal["user_digest"] = digest(caller.workspace, user)
        return equal


def _check_message(request: api.SendChatMessageRequest) -> None:
    if not request.agent_id:
        raise invalid("agent_id", "is missing; give an agent's id or slug")
    if not request.text.strip():
        raise invalid("text", "is empty")
    for field, longest in (("text", _LONGEST_TEXT), ("user", _LONGEST_USER)):
        if len(getattr(request, field)) > longest:
            raise invalid(field, f"is longer than {longest:,} characters")
