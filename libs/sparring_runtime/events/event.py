"""An event as a log holds it."""

import builtins
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import TypeVar

from google.protobuf import descriptor_pool
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from sparring.v1.events_pb2 import Event

DEFAULT_WORKSPACE = "default"
TYPE_URL_PREFIX = "type.googleapis.com/sparring.v1."
PUBLIC_TYPES = (
    "RunRequested",
    "TurnProduced",
    "ConversationEnded",
    "ConversationFailed",
    "VerdictReady",
    "JudgingFailed",
    "RunCompleted",
    "RunFailed",
    "RunCancelled",
    "RunAmended",
)

M = TypeVar("M", bound=Message)
# A stream and a version in it.
EventKey = tuple[str, int]


def parse(event_type: str, data: bytes) -> Message:
    return class_of(event_type).FromString(data)


@cache
def class_of(event_type: str) -> type[Message]:
    """Any message of `sparring.v1` whose module has been imported."""
    return GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(f"sparring.v1.{event_type}"))


def payload(event: Event, message_class: type[M]) -> M:
    return message_class.FromString(event.data.value)


# Not frozen, which would make the many of these three times as slow to build.
@dataclass(slots=True)
class StoredEvent:
    position: int
    stream: str
    version: int
    type: str
    workspace: str
    run_id: str
    recorded_at: datetime
    data: bytes

    @property
    def id(self) -> str:
        return f"{self.stream}/{self.version}"

    def message(self) -> Message:
        return parse(self.type, self.data)

    def read_as(self, message_class: builtins.type[M]) -> M:
        return message_class.FromString(self.data)

    def copy_to(self, event: Event) -> None:
        event.id = self.id
        event.stream = self.stream
        event.version = self.version
        event.position = self.position
        event.type = self.type
        event.workspace = self.workspace
        event.run_id = self.run_id
        # Several times as fast as `FromDatetime`.
        event.time.seconds = int(self.recorded_at.timestamp())
        event.time.nanos = self.recorded_at.microsecond * 1000
        event.data.type_url = TYPE_URL_PREFIX + self.type
        event.data.value = self.data
