import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ErasureCause(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ERASURE_CAUSE_UNSPECIFIED: _ClassVar[ErasureCause]
    ERASURE_CAUSE_EXPIRED: _ClassVar[ErasureCause]
    ERASURE_CAUSE_RUN_ERASED: _ClassVar[ErasureCause]
    ERASURE_CAUSE_WORKSPACE_ERASED: _ClassVar[ErasureCause]
ERASURE_CAUSE_UNSPECIFIED: ErasureCause
ERASURE_CAUSE_EXPIRED: ErasureCause
ERASURE_CAUSE_RUN_ERASED: ErasureCause
ERASURE_CAUSE_WORKSPACE_ERASED: ErasureCause

class ErasureBegun(_message.Message):
    __slots__ = ("cause", "actor")
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    cause: ErasureCause
    actor: str
    def __init__(self, cause: _Optional[_Union[ErasureCause, str]] = ..., actor: _Optional[str] = ...) -> None: ...

class ErasureFinished(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class RunAge(_message.Message):
    __slots__ = ("workspace", "run_id", "status", "quiet_since", "cause", "erasure_begun_at", "is_erasure_finished")
    WORKSPACE_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    QUIET_SINCE_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    ERASURE_BEGUN_AT_FIELD_NUMBER: _ClassVar[int]
    IS_ERASURE_FINISHED_FIELD_NUMBER: _ClassVar[int]
    workspace: str
    run_id: str
    status: str
    quiet_since: _timestamp_pb2.Timestamp
    cause: ErasureCause
    erasure_begun_at: _timestamp_pb2.Timestamp
    is_erasure_finished: bool
    def __init__(self, workspace: _Optional[str] = ..., run_id: _Optional[str] = ..., status: _Optional[str] = ..., quiet_since: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., cause: _Optional[_Union[ErasureCause, str]] = ..., erasure_begun_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., is_erasure_finished: _Optional[bool] = ...) -> None: ...

class ListRunAgesRequest(_message.Message):
    __slots__ = ("all_workspaces", "page_token")
    ALL_WORKSPACES_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    all_workspaces: bool
    page_token: str
    def __init__(self, all_workspaces: _Optional[bool] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListRunAgesResponse(_message.Message):
    __slots__ = ("runs", "next_page_token")
    RUNS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    runs: _containers.RepeatedCompositeFieldContainer[RunAge]
    next_page_token: str
    def __init__(self, runs: _Optional[_Iterable[_Union[RunAge, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class BeginErasureRequest(_message.Message):
    __slots__ = ("run_id", "erasure", "finished_at", "list_copies")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    ERASURE_FIELD_NUMBER: _ClassVar[int]
    FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    LIST_COPIES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    erasure: ErasureBegun
    finished_at: _timestamp_pb2.Timestamp
    list_copies: bool
    def __init__(self, run_id: _Optional[str] = ..., erasure: _Optional[_Union[ErasureBegun, _Mapping]] = ..., finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., list_copies: _Optional[bool] = ...) -> None: ...

class BeginErasureResponse(_message.Message):
    __slots__ = ("replay_run_ids", "copies")
    REPLAY_RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    COPIES_FIELD_NUMBER: _ClassVar[int]
    replay_run_ids: _containers.RepeatedScalarFieldContainer[str]
    copies: _containers.RepeatedCompositeFieldContainer[RunAge]
    def __init__(self, replay_run_ids: _Optional[_Iterable[str]] = ..., copies: _Optional[_Iterable[_Union[RunAge, _Mapping]]] = ...) -> None: ...

class FinishErasureRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class FinishErasureResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
