import datetime

from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AgentEntry(_message.Message):
    __slots__ = ("id", "created_at", "updated_at", "etag", "slug", "name", "description", "mode", "definition", "tool_ids", "traces", "published_version")
    ID_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    SLUG_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    DEFINITION_FIELD_NUMBER: _ClassVar[int]
    TOOL_IDS_FIELD_NUMBER: _ClassVar[int]
    TRACES_FIELD_NUMBER: _ClassVar[int]
    PUBLISHED_VERSION_FIELD_NUMBER: _ClassVar[int]
    id: str
    created_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    etag: str
    slug: str
    name: str
    description: str
    mode: str
    definition: _suite_pb2.Agent
    tool_ids: _containers.RepeatedScalarFieldContainer[str]
    traces: TraceSource
    published_version: int
    def __init__(self, id: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., etag: _Optional[str] = ..., slug: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., mode: _Optional[str] = ..., definition: _Optional[_Union[_suite_pb2.Agent, _Mapping]] = ..., tool_ids: _Optional[_Iterable[str]] = ..., traces: _Optional[_Union[TraceSource, _Mapping]] = ..., published_version: _Optional[int] = ...) -> None: ...

class CreateAgentRequest(_message.Message):
    __slots__ = ("agent", "request_id")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    agent: AgentEntry
    request_id: str
    def __init__(self, agent: _Optional[_Union[AgentEntry, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetAgentRequest(_message.Message):
    __slots__ = ("agent_id",)
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    def __init__(self, agent_id: _Optional[str] = ...) -> None: ...

class ListAgentsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListAgentsResponse(_message.Message):
    __slots__ = ("agents", "next_page_token")
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    agents: _containers.RepeatedCompositeFieldContainer[AgentEntry]
    next_page_token: str
    def __init__(self, agents: _Optional[_Iterable[_Union[AgentEntry, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateAgentRequest(_message.Message):
    __slots__ = ("agent", "update_mask")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    agent: AgentEntry
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, agent: _Optional[_Union[AgentEntry, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ...) -> None: ...

class DeleteAgentRequest(_message.Message):
    __slots__ = ("agent_id", "etag")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    etag: str
    def __init__(self, agent_id: _Optional[str] = ..., etag: _Optional[str] = ...) -> None: ...

class TraceSource(_message.Message):
    __slots__ = ("provider", "url", "project", "secret_prefix")
    PROVIDER_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    PROJECT_FIELD_NUMBER: _ClassVar[int]
    SECRET_PREFIX_FIELD_NUMBER: _ClassVar[int]
    provider: str
    url: str
    project: str
    secret_prefix: str
    def __init__(self, provider: _Optional[str] = ..., url: _Optional[str] = ..., project: _Optional[str] = ..., secret_prefix: _Optional[str] = ...) -> None: ...

class AgentVersion(_message.Message):
    __slots__ = ("id", "created_at", "updated_at", "etag", "agent_id", "version", "definition", "tool_ids", "note", "published_by", "restored_version")
    ID_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    DEFINITION_FIELD_NUMBER: _ClassVar[int]
    TOOL_IDS_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    PUBLISHED_BY_FIELD_NUMBER: _ClassVar[int]
    RESTORED_VERSION_FIELD_NUMBER: _ClassVar[int]
    id: str
    created_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    etag: str
    agent_id: str
    version: int
    definition: _suite_pb2.Agent
    tool_ids: _containers.RepeatedScalarFieldContainer[str]
    note: str
    published_by: str
    restored_version: int
    def __init__(self, id: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., etag: _Optional[str] = ..., agent_id: _Optional[str] = ..., version: _Optional[int] = ..., definition: _Optional[_Union[_suite_pb2.Agent, _Mapping]] = ..., tool_ids: _Optional[_Iterable[str]] = ..., note: _Optional[str] = ..., published_by: _Optional[str] = ..., restored_version: _Optional[int] = ...) -> None: ...

class PublishAgentRequest(_message.Message):
    __slots__ = ("agent_id", "etag", "note")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    etag: str
    note: str
    def __init__(self, agent_id: _Optional[str] = ..., etag: _Optional[str] = ..., note: _Optional[str] = ...) -> None: ...

class RollbackAgentRequest(_message.Message):
    __slots__ = ("agent_id", "version", "etag", "note")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    version: int
    etag: str
    note: str
    def __init__(self, agent_id: _Optional[str] = ..., version: _Optional[int] = ..., etag: _Optional[str] = ..., note: _Optional[str] = ...) -> None: ...

class GetAgentVersionRequest(_message.Message):
    __slots__ = ("agent_id", "version", "resolve_model")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    RESOLVE_MODEL_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    version: int
    resolve_model: bool
    def __init__(self, agent_id: _Optional[str] = ..., version: _Optional[int] = ..., resolve_model: _Optional[bool] = ...) -> None: ...

class ListAgentVersionsRequest(_message.Message):
    __slots__ = ("agent_id", "page_size", "page_token")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    page_size: int
    page_token: str
    def __init__(self, agent_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListAgentVersionsResponse(_message.Message):
    __slots__ = ("versions", "next_page_token")
    VERSIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    versions: _containers.RepeatedCompositeFieldContainer[AgentVersion]
    next_page_token: str
    def __init__(self, versions: _Optional[_Iterable[_Union[AgentVersion, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DiffAgentVersionsRequest(_message.Message):
    __slots__ = ("agent_id", "from_version", "to_version")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    FROM_VERSION_FIELD_NUMBER: _ClassVar[int]
    TO_VERSION_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    from_version: int
    to_version: int
    def __init__(self, agent_id: _Optional[str] = ..., from_version: _Optional[int] = ..., to_version: _Optional[int] = ...) -> None: ...

class DiffAgentVersionsResponse(_message.Message):
    __slots__ = ("differences", "has_edits")
    DIFFERENCES_FIELD_NUMBER: _ClassVar[int]
    HAS_EDITS_FIELD_NUMBER: _ClassVar[int]
    differences: _containers.RepeatedCompositeFieldContainer[AgentDifference]
    has_edits: bool
    def __init__(self, differences: _Optional[_Iterable[_Union[AgentDifference, _Mapping]]] = ..., has_edits: _Optional[bool] = ...) -> None: ...

class AgentDifference(_message.Message):
    __slots__ = ("field", "before_json", "after_json", "text_diff")
    FIELD_FIELD_NUMBER: _ClassVar[int]
    BEFORE_JSON_FIELD_NUMBER: _ClassVar[int]
    AFTER_JSON_FIELD_NUMBER: _ClassVar[int]
    TEXT_DIFF_FIELD_NUMBER: _ClassVar[int]
    field: str
    before_json: str
    after_json: str
    text_diff: str
    def __init__(self, field: _Optional[str] = ..., before_json: _Optional[str] = ..., after_json: _Optional[str] = ..., text_diff: _Optional[str] = ...) -> None: ...

class TryAgentRequest(_message.Message):
    __slots__ = ("agent", "message", "discover")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    DISCOVER_FIELD_NUMBER: _ClassVar[int]
    agent: AgentEntry
    message: str
    discover: bool
    def __init__(self, agent: _Optional[_Union[AgentEntry, _Mapping]] = ..., message: _Optional[str] = ..., discover: _Optional[bool] = ...) -> None: ...

class TryAgentResponse(_message.Message):
    __slots__ = ("turns", "error", "why_calls_unseen", "found", "warnings")
    TURNS_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    WHY_CALLS_UNSEEN_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    turns: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    error: str
    why_calls_unseen: str
    found: _suite_pb2.Agent
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, turns: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., error: _Optional[str] = ..., why_calls_unseen: _Optional[str] = ..., found: _Optional[_Union[_suite_pb2.Agent, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
