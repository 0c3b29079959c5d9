import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ChatMessageReceived(_message.Message):
    __slots__ = ("update_digest", "kind", "text", "user", "user_name", "address", "bookmark")
    UPDATE_DIGEST_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    USER_NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    BOOKMARK_FIELD_NUMBER: _ClassVar[int]
    update_digest: str
    kind: str
    text: str
    user: str
    user_name: str
    address: str
    bookmark: str
    def __init__(self, update_digest: _Optional[str] = ..., kind: _Optional[str] = ..., text: _Optional[str] = ..., user: _Optional[str] = ..., user_name: _Optional[str] = ..., address: _Optional[str] = ..., bookmark: _Optional[str] = ...) -> None: ...

class ChatTurnProduced(_message.Message):
    __slots__ = ("message_number", "turn")
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    message_number: int
    turn: _conversation_pb2.Turn
    def __init__(self, message_number: _Optional[int] = ..., turn: _Optional[_Union[_conversation_pb2.Turn, _Mapping]] = ...) -> None: ...

class ChatAgentReplied(_message.Message):
    __slots__ = ("message_number", "text", "agent_version", "failure", "usage", "latency_ms", "ends_conversation")
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    ENDS_CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    message_number: int
    text: str
    agent_version: int
    failure: _conversation_pb2.Failure
    usage: _conversation_pb2.Usage
    latency_ms: float
    ends_conversation: bool
    def __init__(self, message_number: _Optional[int] = ..., text: _Optional[str] = ..., agent_version: _Optional[int] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., latency_ms: _Optional[float] = ..., ends_conversation: _Optional[bool] = ...) -> None: ...

class ChatNoticeGiven(_message.Message):
    __slots__ = ("message_number", "outcome", "text")
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    message_number: int
    outcome: str
    text: str
    def __init__(self, message_number: _Optional[int] = ..., outcome: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class ChatPartSent(_message.Message):
    __slots__ = ("message_number", "sent_count")
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    SENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    message_number: int
    sent_count: int
    def __init__(self, message_number: _Optional[int] = ..., sent_count: _Optional[int] = ...) -> None: ...

class ChatMessageSettled(_message.Message):
    __slots__ = ("message_number", "is_undeliverable", "error")
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    IS_UNDELIVERABLE_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    message_number: int
    is_undeliverable: bool
    error: str
    def __init__(self, message_number: _Optional[int] = ..., is_undeliverable: _Optional[bool] = ..., error: _Optional[str] = ...) -> None: ...

class ChatUserPaired(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ChatUserUnpaired(_message.Message):
    __slots__ = ("actor",)
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    actor: str
    def __init__(self, actor: _Optional[str] = ...) -> None: ...

class ChatStretchEnded(_message.Message):
    __slots__ = ("conversation_id", "chat_session_id", "agent_id", "agent_version", "channel_id", "reason", "message_numbers", "failure_count", "started_at", "ended_at", "usage", "round_latencies_ms", "remembers_from")
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    CHANNEL_ID_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_NUMBERS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_COUNT_FIELD_NUMBER: _ClassVar[int]
    STARTED_AT_FIELD_NUMBER: _ClassVar[int]
    ENDED_AT_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    ROUND_LATENCIES_MS_FIELD_NUMBER: _ClassVar[int]
    REMEMBERS_FROM_FIELD_NUMBER: _ClassVar[int]
    conversation_id: str
    chat_session_id: str
    agent_id: str
    agent_version: int
    channel_id: str
    reason: str
    message_numbers: _containers.RepeatedScalarFieldContainer[int]
    failure_count: int
    started_at: _timestamp_pb2.Timestamp
    ended_at: _timestamp_pb2.Timestamp
    usage: _conversation_pb2.Usage
    round_latencies_ms: _containers.RepeatedScalarFieldContainer[float]
    remembers_from: int
    def __init__(self, conversation_id: _Optional[str] = ..., chat_session_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., channel_id: _Optional[str] = ..., reason: _Optional[str] = ..., message_numbers: _Optional[_Iterable[int]] = ..., failure_count: _Optional[int] = ..., started_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., ended_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., round_latencies_ms: _Optional[_Iterable[float]] = ..., remembers_from: _Optional[int] = ...) -> None: ...

class ChatTextErased(_message.Message):
    __slots__ = ("through_version", "cause", "actor")
    THROUGH_VERSION_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    through_version: int
    cause: str
    actor: str
    def __init__(self, through_version: _Optional[int] = ..., cause: _Optional[str] = ..., actor: _Optional[str] = ...) -> None: ...
