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

class ChatSession(_message.Message):
    __slots__ = ("id", "agent_id", "channel_id", "user", "user_name", "created_at", "updated_at", "message_count", "waiting_count", "is_paired")
    ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    CHANNEL_ID_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    USER_NAME_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    WAITING_COUNT_FIELD_NUMBER: _ClassVar[int]
    IS_PAIRED_FIELD_NUMBER: _ClassVar[int]
    id: str
    agent_id: str
    channel_id: str
    user: str
    user_name: str
    created_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    message_count: int
    waiting_count: int
    is_paired: bool
    def __init__(self, id: _Optional[str] = ..., agent_id: _Optional[str] = ..., channel_id: _Optional[str] = ..., user: _Optional[str] = ..., user_name: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., message_count: _Optional[int] = ..., waiting_count: _Optional[int] = ..., is_paired: _Optional[bool] = ...) -> None: ...

class ChatMessage(_message.Message):
    __slots__ = ("chat_session_id", "number", "kind", "text", "received_at", "turns", "outcome", "reply", "replied_at", "failure", "agent_version", "usage", "latency_ms", "ends_conversation", "delivery", "delivery_error", "is_erased")
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_AT_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    REPLIED_AT_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    ENDS_CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_ERROR_FIELD_NUMBER: _ClassVar[int]
    IS_ERASED_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    number: int
    kind: str
    text: str
    received_at: _timestamp_pb2.Timestamp
    turns: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    outcome: str
    reply: str
    replied_at: _timestamp_pb2.Timestamp
    failure: _conversation_pb2.Failure
    agent_version: int
    usage: _conversation_pb2.Usage
    latency_ms: float
    ends_conversation: bool
    delivery: str
    delivery_error: str
    is_erased: bool
    def __init__(self, chat_session_id: _Optional[str] = ..., number: _Optional[int] = ..., kind: _Optional[str] = ..., text: _Optional[str] = ..., received_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., turns: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., outcome: _Optional[str] = ..., reply: _Optional[str] = ..., replied_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., agent_version: _Optional[int] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., latency_ms: _Optional[float] = ..., ends_conversation: _Optional[bool] = ..., delivery: _Optional[str] = ..., delivery_error: _Optional[str] = ..., is_erased: _Optional[bool] = ...) -> None: ...

class SendChatMessageRequest(_message.Message):
    __slots__ = ("agent_id", "text", "user", "request_id", "return_at_once")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    RETURN_AT_ONCE_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    text: str
    user: str
    request_id: str
    return_at_once: bool
    def __init__(self, agent_id: _Optional[str] = ..., text: _Optional[str] = ..., user: _Optional[str] = ..., request_id: _Optional[str] = ..., return_at_once: _Optional[bool] = ...) -> None: ...

class WatchChatSessionRequest(_message.Message):
    __slots__ = ("chat_session_id", "after_number", "follow")
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    AFTER_NUMBER_FIELD_NUMBER: _ClassVar[int]
    FOLLOW_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    after_number: int
    follow: bool
    def __init__(self, chat_session_id: _Optional[str] = ..., after_number: _Optional[int] = ..., follow: _Optional[bool] = ...) -> None: ...

class GetChatSessionRequest(_message.Message):
    __slots__ = ("chat_session_id",)
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    def __init__(self, chat_session_id: _Optional[str] = ...) -> None: ...

class ListChatSessionsRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "agent_id", "channel_id", "user", "web_only", "own_only")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    CHANNEL_ID_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    WEB_ONLY_FIELD_NUMBER: _ClassVar[int]
    OWN_ONLY_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    agent_id: str
    channel_id: str
    user: str
    web_only: bool
    own_only: bool
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., agent_id: _Optional[str] = ..., channel_id: _Optional[str] = ..., user: _Optional[str] = ..., web_only: _Optional[bool] = ..., own_only: _Optional[bool] = ...) -> None: ...

class ListChatSessionsResponse(_message.Message):
    __slots__ = ("chat_sessions", "next_page_token")
    CHAT_SESSIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    chat_sessions: _containers.RepeatedCompositeFieldContainer[ChatSession]
    next_page_token: str
    def __init__(self, chat_sessions: _Optional[_Iterable[_Union[ChatSession, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListChatMessagesRequest(_message.Message):
    __slots__ = ("chat_session_id", "page_size", "page_token", "newest_first")
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    NEWEST_FIRST_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    page_size: int
    page_token: str
    newest_first: bool
    def __init__(self, chat_session_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., newest_first: _Optional[bool] = ...) -> None: ...

class ListChatMessagesResponse(_message.Message):
    __slots__ = ("messages", "next_page_token")
    MESSAGES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    messages: _containers.RepeatedCompositeFieldContainer[ChatMessage]
    next_page_token: str
    def __init__(self, messages: _Optional[_Iterable[_Union[ChatMessage, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class RestartChatSessionRequest(_message.Message):
    __slots__ = ("chat_session_id",)
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    def __init__(self, chat_session_id: _Optional[str] = ...) -> None: ...

class UnpairChatSessionRequest(_message.Message):
    __slots__ = ("chat_session_id",)
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    chat_session_id: str
    def __init__(self, chat_session_id: _Optional[str] = ...) -> None: ...

class EraseChatUserRequest(_message.Message):
    __slots__ = ("user", "channel_id")
    USER_FIELD_NUMBER: _ClassVar[int]
    CHANNEL_ID_FIELD_NUMBER: _ClassVar[int]
    user: str
    channel_id: str
    def __init__(self, user: _Optional[str] = ..., channel_id: _Optional[str] = ...) -> None: ...

class EraseChatUserResponse(_message.Message):
    __slots__ = ("chat_session_ids", "production_conversation_ids", "not_erased")
    CHAT_SESSION_IDS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    NOT_ERASED_FIELD_NUMBER: _ClassVar[int]
    chat_session_ids: _containers.RepeatedScalarFieldContainer[str]
    production_conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    not_erased: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, chat_session_ids: _Optional[_Iterable[str]] = ..., production_conversation_ids: _Optional[_Iterable[str]] = ..., not_erased: _Optional[_Iterable[str]] = ...) -> None: ...

class RebuildChatSessionsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class RebuildChatSessionsResponse(_message.Message):
    __slots__ = ("session_count",)
    SESSION_COUNT_FIELD_NUMBER: _ClassVar[int]
    session_count: int
    def __init__(self, session_count: _Optional[int] = ...) -> None: ...

class ExpireChatTextRequest(_message.Message):
    __slots__ = ("before", "all_workspaces", "validate_only")
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    ALL_WORKSPACES_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    before: _timestamp_pb2.Timestamp
    all_workspaces: bool
    validate_only: bool
    def __init__(self, before: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., all_workspaces: _Optional[bool] = ..., validate_only: _Optional[bool] = ...) -> None: ...

class ExpireChatTextResponse(_message.Message):
    __slots__ = ("session_count",)
    SESSION_COUNT_FIELD_NUMBER: _ClassVar[int]
    session_count: int
    def __init__(self, session_count: _Optional[int] = ...) -> None: ...
