from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import cause_pb2 as _cause_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import run_pb2 as _run_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListCausesRequest(_message.Message):
    __slots__ = ("run_id", "page_size", "page_token")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    page_size: int
    page_token: str
    def __init__(self, run_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCausesResponse(_message.Message):
    __slots__ = ("causes", "next_page_token", "total_size", "grouped_by", "advice_cost")
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    TOTAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    GROUPED_BY_FIELD_NUMBER: _ClassVar[int]
    ADVICE_COST_FIELD_NUMBER: _ClassVar[int]
    causes: _containers.RepeatedCompositeFieldContainer[FailureCause]
    next_page_token: str
    total_size: int
    grouped_by: str
    advice_cost: str
    def __init__(self, causes: _Optional[_Iterable[_Union[FailureCause, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., total_size: _Optional[int] = ..., grouped_by: _Optional[str] = ..., advice_cost: _Optional[str] = ...) -> None: ...

class FailureCause(_message.Message):
    __slots__ = ("id", "status", "title", "count", "example", "cause", "evidence")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    id: str
    status: str
    title: str
    count: int
    example: ResultRow
    cause: _cause_pb2.Cause
    evidence: str
    def __init__(self, id: _Optional[str] = ..., status: _Optional[str] = ..., title: _Optional[str] = ..., count: _Optional[int] = ..., example: _Optional[_Union[ResultRow, _Mapping]] = ..., cause: _Optional[_Union[_cause_pb2.Cause, _Mapping]] = ..., evidence: _Optional[str] = ...) -> None: ...

class ListSuspectsRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ListSuspectsResponse(_message.Message):
    __slots__ = ("suspects", "total_size")
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    suspects: _containers.RepeatedCompositeFieldContainer[_cause_pb2.Suspect]
    total_size: int
    def __init__(self, suspects: _Optional[_Iterable[_Union[_cause_pb2.Suspect, _Mapping]]] = ..., total_size: _Optional[int] = ...) -> None: ...

class ListResultRowsRequest(_message.Message):
    __slots__ = ("run_id", "page_size", "page_token", "statuses", "cause", "query", "tag", "case_index", "tags")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    TAG_FIELD_NUMBER: _ClassVar[int]
    CASE_INDEX_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    page_size: int
    page_token: str
    statuses: _containers.RepeatedScalarFieldContainer[str]
    cause: str
    query: str
    tag: str
    case_index: int
    tags: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, run_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., statuses: _Optional[_Iterable[str]] = ..., cause: _Optional[str] = ..., query: _Optional[str] = ..., tag: _Optional[str] = ..., case_index: _Optional[int] = ..., tags: _Optional[_Iterable[str]] = ...) -> None: ...

class ListResultRowsResponse(_message.Message):
    __slots__ = ("rows", "next_page_token", "total_size")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    TOTAL_SIZE_FIELD_NUMBER: _ClassVar[int]
    rows: _containers.RepeatedCompositeFieldContainer[ResultRow]
    next_page_token: str
    total_size: int
    def __init__(self, rows: _Optional[_Iterable[_Union[ResultRow, _Mapping]]] = ..., next_page_token: _Optional[str] = ..., total_size: _Optional[int] = ...) -> None: ...

class ResultRow(_message.Message):
    __slots__ = ("conversation", "case_name", "status", "score", "reason", "tags", "is_overridden", "opening", "pairings")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    IS_OVERRIDDEN_FIELD_NUMBER: _ClassVar[int]
    OPENING_FIELD_NUMBER: _ClassVar[int]
    PAIRINGS_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    status: str
    score: float
    reason: str
    tags: _containers.RepeatedScalarFieldContainer[str]
    is_overridden: bool
    opening: str
    pairings: _containers.RepeatedCompositeFieldContainer[_battle_pb2.Pairing]
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., status: _Optional[str] = ..., score: _Optional[float] = ..., reason: _Optional[str] = ..., tags: _Optional[_Iterable[str]] = ..., is_overridden: _Optional[bool] = ..., opening: _Optional[str] = ..., pairings: _Optional[_Iterable[_Union[_battle_pb2.Pairing, _Mapping]]] = ...) -> None: ...

class GetResultRequest(_message.Message):
    __slots__ = ("run_id", "conversation_id")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    conversation_id: str
    def __init__(self, run_id: _Optional[str] = ..., conversation_id: _Optional[str] = ...) -> None: ...

class GetResultResponse(_message.Message):
    __slots__ = ("result", "case", "reasons", "causes")
    RESULT_FIELD_NUMBER: _ClassVar[int]
    CASE_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    result: _run_pb2.Result
    case: _suite_pb2.Case
    reasons: _containers.RepeatedCompositeFieldContainer[FailureReason]
    causes: _containers.RepeatedCompositeFieldContainer[_cause_pb2.Cause]
    def __init__(self, result: _Optional[_Union[_run_pb2.Result, _Mapping]] = ..., case: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., reasons: _Optional[_Iterable[_Union[FailureReason, _Mapping]]] = ..., causes: _Optional[_Iterable[_Union[_cause_pb2.Cause, _Mapping]]] = ...) -> None: ...

class DraftCaseRequest(_message.Message):
    __slots__ = ("run_id", "conversation_id")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    conversation_id: str
    def __init__(self, run_id: _Optional[str] = ..., conversation_id: _Optional[str] = ...) -> None: ...

class DraftCaseResponse(_message.Message):
    __slots__ = ("original", "scripted")
    ORIGINAL_FIELD_NUMBER: _ClassVar[int]
    SCRIPTED_FIELD_NUMBER: _ClassVar[int]
    original: _suite_pb2.Case
    scripted: _suite_pb2.Case
    def __init__(self, original: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., scripted: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ...) -> None: ...

class FailureReason(_message.Message):
    __slots__ = ("headline", "detail", "turns")
    HEADLINE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    headline: str
    detail: str
    turns: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, headline: _Optional[str] = ..., detail: _Optional[str] = ..., turns: _Optional[_Iterable[int]] = ...) -> None: ...

class ExportReportRequest(_message.Message):
    __slots__ = ("run_id", "format")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    format: str
    def __init__(self, run_id: _Optional[str] = ..., format: _Optional[str] = ...) -> None: ...

class ExportReportResponse(_message.Message):
    __slots__ = ("file_name", "content_type", "data")
    FILE_NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_TYPE_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    file_name: str
    content_type: str
    data: bytes
    def __init__(self, file_name: _Optional[str] = ..., content_type: _Optional[str] = ..., data: _Optional[bytes] = ...) -> None: ...
