import datetime

from google.protobuf import any_pb2 as _any_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListHistoryRequest(_message.Message):
    __slots__ = ("entry_id", "page_size", "page_token")
    ENTRY_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    entry_id: str
    page_size: int
    page_token: str
    def __init__(self, entry_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListHistoryResponse(_message.Message):
    __slots__ = ("revisions", "next_page_token")
    REVISIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    revisions: _containers.RepeatedCompositeFieldContainer[EntryRevision]
    next_page_token: str
    def __init__(self, revisions: _Optional[_Iterable[_Union[EntryRevision, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class EntryRevision(_message.Message):
    __slots__ = ("kind", "action", "actor", "changed_at", "changed_fields", "entry")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    CHANGED_AT_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELDS_FIELD_NUMBER: _ClassVar[int]
    ENTRY_FIELD_NUMBER: _ClassVar[int]
    kind: str
    action: str
    actor: str
    changed_at: _timestamp_pb2.Timestamp
    changed_fields: _containers.RepeatedScalarFieldContainer[str]
    entry: _any_pb2.Any
    def __init__(self, kind: _Optional[str] = ..., action: _Optional[str] = ..., actor: _Optional[str] = ..., changed_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., changed_fields: _Optional[_Iterable[str]] = ..., entry: _Optional[_Union[_any_pb2.Any, _Mapping]] = ...) -> None: ...

class PushSuiteRequest(_message.Message):
    __slots__ = ("name", "description", "config", "cases", "force", "keys")
    class KeysEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    KEYS_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    config: _suite_pb2.RunConfig
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    force: bool
    keys: _containers.ScalarMap[str, str]
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ..., force: _Optional[bool] = ..., keys: _Optional[_Mapping[str, str]] = ...) -> None: ...

class PushSuiteResponse(_message.Message):
    __slots__ = ("agent_id", "agent_slug", "agent_version", "set_id", "config_id", "changes", "warnings", "secret_hosts")
    class SecretHostsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_SLUG_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    SECRET_HOSTS_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    agent_slug: str
    agent_version: int
    set_id: str
    config_id: str
    changes: _containers.RepeatedCompositeFieldContainer[PushedChange]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    secret_hosts: _containers.ScalarMap[str, str]
    def __init__(self, agent_id: _Optional[str] = ..., agent_slug: _Optional[str] = ..., agent_version: _Optional[int] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[PushedChange, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., secret_hosts: _Optional[_Mapping[str, str]] = ...) -> None: ...

class PushedChange(_message.Message):
    __slots__ = ("kind", "action", "count")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    kind: str
    action: str
    count: int
    def __init__(self, kind: _Optional[str] = ..., action: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class PullSuiteRequest(_message.Message):
    __slots__ = ("config_id", "agent_id")
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    config_id: str
    agent_id: str
    def __init__(self, config_id: _Optional[str] = ..., agent_id: _Optional[str] = ...) -> None: ...

class PullSuiteResponse(_message.Message):
    __slots__ = ("name", "description", "config", "cases")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    config: _suite_pb2.RunConfig
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ...) -> None: ...
