"""A chat session's state: a fold over its events."""

from collections import deque
from datetime import datetime

from google.protobuf.message import Message

from sparring.v1 import chat_events_pb2 as events
from sparring_channels.chat.exchange import Exchange
from sparring_channels.chat.identity import SessionKey, digest
from sparring_channels.statuses import MessageOutcome
from sparring_providers.models.usage import add_usage


class ChatState:
    def __init__(self, key: SessionKey, history_messages: int) -> None:
        self.key = key
        self.id = key.id
        self.version = 0
        # The number of the message that each update became.
        self.numbers: dict[str, int] = {}
        # By number, oldest first.
        self.waiting: dict[int, Exchange] = {}
        self.recent: deque[Exchange] = deque(maxlen=history_messages)
        self.remembers_from = 1
        self.is_paired = False
        # The open stretch, as the event that will end it.
        self.stretch: events.ChatStretchEnded | None = None

    @property
    def next_exchange(self) -> Exchange | None:
        return next(iter(self.waiting.values()), None)

    def apply(self, version: int, event: Message, at: datetime) -> None:
        self.version = version
        match event:
            case events.ChatMessageReceived():
                self.numbers[event.update_digest] = version
                self.waiting[version] = Exchange.begin(self.id, version, event, at)
            case events.ChatUserPaired() | events.ChatUserUnpaired():
                self.is_paired = isinstance(event, events.ChatUserPaired)
            case events.ChatStretchEnded():
                self.stretch = None
            case events.ChatTextErased():
                while self.recent and self.recent[0].message.number <= event.through_version:
                    self.recent.popleft()
                if event.cause != "expired":
                    self.remembers_from = version
            case _ if exchange := self.waiting.get(getattr(event, "message_number", 0)):
                exchange.apply(event, at)
                self._follow(exchange, event)

    def _follow(self, exchange: Exchange, event: Message) -> None:
        message = exchange.message
        if isinstance(event, events.ChatAgentReplied):
            self._extend_stretch(exchange)
        elif exchange.is_settled:
            self.recent.append(self.waiting.pop(message.number))
            if message.ends_conversation or message.outcome == MessageOutcome.RESTARTED:
                self.remembers_from = message.number + 1

    def _extend_stretch(self, exchange: Exchange) -> None:
        message = exchange.message
        if self.stretch is None:
            self.stretch = events.ChatStretchEnded(
                conversation_id=digest(self.id, "stretch", message.number),
                chat_session_id=self.id,
                agent_id=self.key.agent_id,
                channel_id=self.key.channel_id,
                started_at=message.received_at,
                remembers_from=self.remembers_from,
            )
        stretch = self.stretch
        stretch.agent_version = stretch.agent_version or message.agent_version
        stretch.message_numbers.append(message.number)
        stretch.ended_at.CopyFrom(message.replied_at)
        add_usage(stretch.usage, message.usage)
        if message.outcome == MessageOutcome.FAILED:
            stretch.failure_count += 1
        else:
            stretch.round_latencies_ms.append(message.latency_ms)
