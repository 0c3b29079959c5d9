from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class GetRetentionRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Retention(_message.Message):
    __slots__ = ("workspace", "hot_days", "transcript_days", "has_warm_tier", "is_automatic", "hot_run_count", "warm_run_count", "expired_run_count", "erased_run_count")
    WORKSPACE_FIELD_NUMBER: _ClassVar[int]
    HOT_DAYS_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_DAYS_FIELD_NUMBER: _ClassVar[int]
    HAS_WARM_TIER_FIELD_NUMBER: _ClassVar[int]
    IS_AUTOMATIC_FIELD_NUMBER: _ClassVar[int]
    HOT_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARM_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    EXPIRED_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERASED_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    workspace: str
    hot_days: int
    transcript_days: int
    has_warm_tier: bool
    is_automatic: bool
    hot_run_count: int
    warm_run_count: int
    expired_run_count: int
    erased_run_count: int
    def __init__(self, workspace: _Optional[str] = ..., hot_days: _Optional[int] = ..., transcript_days: _Optional[int] = ..., has_warm_tier: _Optional[bool] = ..., is_automatic: _Optional[bool] = ..., hot_run_count: _Optional[int] = ..., warm_run_count: _Optional[int] = ..., expired_run_count: _Optional[int] = ..., erased_run_count: _Optional[int] = ...) -> None: ...

class ApplyRetentionRequest(_message.Message):
    __slots__ = ("validate_only",)
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    validate_only: bool
    def __init__(self, validate_only: _Optional[bool] = ...) -> None: ...

class ApplyRetentionResponse(_message.Message):
    __slots__ = ("erased_run_ids", "moved_partitions", "problems", "expired_chat_session_count")
    ERASED_RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    MOVED_PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    EXPIRED_CHAT_SESSION_COUNT_FIELD_NUMBER: _ClassVar[int]
    erased_run_ids: _containers.RepeatedScalarFieldContainer[str]
    moved_partitions: _containers.RepeatedScalarFieldContainer[str]
    problems: _containers.RepeatedScalarFieldContainer[str]
    expired_chat_session_count: int
    def __init__(self, erased_run_ids: _Optional[_Iterable[str]] = ..., moved_partitions: _Optional[_Iterable[str]] = ..., problems: _Optional[_Iterable[str]] = ..., expired_chat_session_count: _Optional[int] = ...) -> None: ...

class ReadArchivedReportRequest(_message.Message):
    __slots__ = ("run_id", "format")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    format: str
    def __init__(self, run_id: _Optional[str] = ..., format: _Optional[str] = ...) -> None: ...

class ReadArchivedReportResponse(_message.Message):
    __slots__ = ("data",)
    DATA_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    def __init__(self, data: _Optional[bytes] = ...) -> None: ...

class EraseRunRequest(_message.Message):
    __slots__ = ("run_id", "with_copies")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    WITH_COPIES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    with_copies: bool
    def __init__(self, run_id: _Optional[str] = ..., with_copies: _Optional[bool] = ...) -> None: ...

class EraseRunResponse(_message.Message):
    __slots__ = ("run_id", "copy_run_ids")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    COPY_RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    copy_run_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, run_id: _Optional[str] = ..., copy_run_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class EraseWorkspaceRequest(_message.Message):
    __slots__ = ("confirmation",)
    CONFIRMATION_FIELD_NUMBER: _ClassVar[int]
    confirmation: str
    def __init__(self, confirmation: _Optional[str] = ...) -> None: ...

class EraseWorkspaceResponse(_message.Message):
    __slots__ = ("run_count", "left_chats")
    RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    LEFT_CHATS_FIELD_NUMBER: _ClassVar[int]
    run_count: int
    left_chats: bool
    def __init__(self, run_count: _Optional[int] = ..., left_chats: _Optional[bool] = ...) -> None: ...
