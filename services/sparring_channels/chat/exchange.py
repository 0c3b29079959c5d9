"""One message of a user and all that followed from it: a fold over the events that name it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from google.protobuf.message import Message

from sparring.v1 import chat_events_pb2 as events
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring_channels.statuses import DeliveryStatus, MessageOutcome


@dataclass(slots=True)
class Exchange:
    message: ChatMessage
    received: events.ChatMessageReceived
    # The parts of the reply that the network has taken.
    sent_count: int = 0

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
            case events.ChatAgentReplied():
                message.outcome = (
                    MessageOutcome.FAILED if event.HasField("failure") else MessageOutcome.ANSWERED
                )
                if event.HasField("failure"):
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
