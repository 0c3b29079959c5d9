"""A chat session's state: a fold over its events."""

from collections import deque
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from google.protobuf.message import Message

from sparring.v1 import chat_events_pb2 as events
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring_channels.chat.identity import SessionKey
from sparring_channels.statuses import DeliveryStatus, MessageOutcome
from sparring_providers.models.usage import add_usage


@dataclass(slots=True)
class Exchange:
    """One message of a user, and all that followed from it."""

    message: ChatMessage
    received: events.ChatMessageReceived
    # The parts of the reply that the network has taken.
    sent_count: int = 0
    # An endpoint's session and cookies after this message. They let one act as the user, so are not shown.
    session_json: str = ""

    @classmethod
    def begin(cls, session_id: str, number: int, received: events.ChatMessageReceived, at: datetime) -> Self:
        message = ChatMessage(
            chat_session_id=session_id,
            number=number,
            kind=received.kind,
            text=received.text,
            delivery=DeliveryStatus.WAITING,
            is_erased=received.kind != "restart" and not received.user,
        )
        message.received_at.FromDatetime(at)
        return cls(message, received)

    @property
    def is_settled(self) -> bool:
        return self.message.delivery != DeliveryStatus.WAITING

    def apply(self, event: Message, at: datetime) -> None:
        message = self.message
        match event:
            case events.ChatTurnProduced():
                message.turns.append(event.turn)
                message.turns[-1].ClearField("session_json")
                self.session_json = event.turn.session_json
            case events.ChatAgentReplied():
                message.outcome = MessageOutcome.ANSWERED
                if event.HasField("failure"):
                    message.outcome = MessageOutcome.FAILED
                    message.failure.CopyFrom(event.failure)
                message.reply, message.agent_version = event.text, event.agent_version
                message.latency_ms, message.ends_conversation = event.latency_ms, event.ends_conversation
                message.usage.CopyFrom(event.usage)
                message.replied_at.FromDatetime(at)
            case events.ChatNoticeGiven():
                message.outcome, message.reply = event.outcome, event.text
                message.replied_at.FromDatetime(at)
            case events.ChatPartSent():
                self.sent_count = event.sent_count
            case events.ChatMessageSettled():
                message.delivery = (
                    DeliveryStatus.UNDELIVERABLE if event.is_undeliverable else DeliveryStatus.DELIVERED
                )
                message.delivery_error = event.error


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
                conversation_id=self.key.stretch_id(message.number),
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
