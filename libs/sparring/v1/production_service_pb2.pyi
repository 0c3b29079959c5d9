import datetime

from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import cause_pb2 as _cause_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ProductionConversation(_message.Message):
    __slots__ = ("id", "agent_id", "agent_version", "source", "started_at", "ended_at", "updated_at", "status", "overall_score", "is_verdict_outdated", "run_id", "chat_session_id", "is_open", "is_erased", "opening", "turn_count", "user", "external_id", "transcript", "verdict", "error", "usage", "warnings", "cause")
    ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    STARTED_AT_FIELD_NUMBER: _ClassVar[int]
    ENDED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    IS_VERDICT_OUTDATED_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CHAT_SESSION_ID_FIELD_NUMBER: _ClassVar[int]
    IS_OPEN_FIELD_NUMBER: _ClassVar[int]
    IS_ERASED_FIELD_NUMBER: _ClassVar[int]
    OPENING_FIELD_NUMBER: _ClassVar[int]
    TURN_COUNT_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    EXTERNAL_ID_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    id: str
    agent_id: str
    agent_version: int
    source: str
    started_at: _timestamp_pb2.Timestamp
    ended_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    status: str
    overall_score: float
    is_verdict_outdated: bool
    run_id: str
    chat_session_id: str
    is_open: bool
    is_erased: bool
    opening: str
    turn_count: int
    user: str
    external_id: str
    transcript: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    verdict: _conversation_pb2.Verdict
    error: _conversation_pb2.Failure
    usage: _conversation_pb2.Usage
    warnings: _containers.RepeatedScalarFieldContainer[str]
    cause: str
    def __init__(self, id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., source: _Optional[str] = ..., started_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., ended_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., status: _Optional[str] = ..., overall_score: _Optional[float] = ..., is_verdict_outdated: _Optional[bool] = ..., run_id: _Optional[str] = ..., chat_session_id: _Optional[str] = ..., is_open: _Optional[bool] = ..., is_erased: _Optional[bool] = ..., opening: _Optional[str] = ..., turn_count: _Optional[int] = ..., user: _Optional[str] = ..., external_id: _Optional[str] = ..., transcript: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., verdict: _Optional[_Union[_conversation_pb2.Verdict, _Mapping]] = ..., error: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., cause: _Optional[str] = ...) -> None: ...

class ListProductionConversationsRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "agent_id", "agent_version", "source", "status", "started_after", "failed_first", "cause_id")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STARTED_AFTER_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIRST_FIELD_NUMBER: _ClassVar[int]
    CAUSE_ID_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    agent_id: str
    agent_version: int
    source: str
    status: str
    started_after: _timestamp_pb2.Timestamp
    failed_first: bool
    cause_id: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., source: _Optional[str] = ..., status: _Optional[str] = ..., started_after: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., failed_first: _Optional[bool] = ..., cause_id: _Optional[str] = ...) -> None: ...

class ListProductionConversationsResponse(_message.Message):
    __slots__ = ("conversations", "next_page_token")
    CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    conversations: _containers.RepeatedCompositeFieldContainer[ProductionConversation]
    next_page_token: str
    def __init__(self, conversations: _Optional[_Iterable[_Union[ProductionConversation, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListProductionCausesRequest(_message.Message):
    __slots__ = ("agent_id", "agent_version", "source", "started_after")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    STARTED_AFTER_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    agent_version: int
    source: str
    started_after: _timestamp_pb2.Timestamp
    def __init__(self, agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., source: _Optional[str] = ..., started_after: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListProductionCausesResponse(_message.Message):
    __slots__ = ("explanation", "evidence", "passed_count", "failed_count", "error_count", "has_more")
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    HAS_MORE_FIELD_NUMBER: _ClassVar[int]
    explanation: _cause_pb2.Explanation
    evidence: _containers.RepeatedScalarFieldContainer[str]
    passed_count: int
    failed_count: int
    error_count: int
    has_more: bool
    def __init__(self, explanation: _Optional[_Union[_cause_pb2.Explanation, _Mapping]] = ..., evidence: _Optional[_Iterable[str]] = ..., passed_count: _Optional[int] = ..., failed_count: _Optional[int] = ..., error_count: _Optional[int] = ..., has_more: _Optional[bool] = ...) -> None: ...

class GetProductionConversationRequest(_message.Message):
    __slots__ = ("production_conversation_id",)
    PRODUCTION_CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    production_conversation_id: str
    def __init__(self, production_conversation_id: _Optional[str] = ...) -> None: ...

class JudgeProductionConversationsRequest(_message.Message):
    __slots__ = ("production_conversation_ids", "agent_id")
    PRODUCTION_CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    production_conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    agent_id: str
    def __init__(self, production_conversation_ids: _Optional[_Iterable[str]] = ..., agent_id: _Optional[str] = ...) -> None: ...

class JudgeProductionConversationsResponse(_message.Message):
    __slots__ = ("conversations", "has_more")
    CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    HAS_MORE_FIELD_NUMBER: _ClassVar[int]
    conversations: _containers.RepeatedCompositeFieldContainer[ProductionConversation]
    has_more: bool
    def __init__(self, conversations: _Optional[_Iterable[_Union[ProductionConversation, _Mapping]]] = ..., has_more: _Optional[bool] = ...) -> None: ...

class DraftProductionCaseRequest(_message.Message):
    __slots__ = ("production_conversation_id", "name", "collection", "validate_only", "also_mask")
    PRODUCTION_CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    COLLECTION_FIELD_NUMBER: _ClassVar[int]
    VALIDATE_ONLY_FIELD_NUMBER: _ClassVar[int]
    ALSO_MASK_FIELD_NUMBER: _ClassVar[int]
    production_conversation_id: str
    name: str
    collection: str
    validate_only: bool
    also_mask: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, production_conversation_id: _Optional[str] = ..., name: _Optional[str] = ..., collection: _Optional[str] = ..., validate_only: _Optional[bool] = ..., also_mask: _Optional[_Iterable[str]] = ...) -> None: ...

class DraftProductionCaseResponse(_message.Message):
    __slots__ = ("draft", "case_id", "is_created", "masked_counts", "warnings", "is_updated")
    class MaskedCountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    DRAFT_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    IS_CREATED_FIELD_NUMBER: _ClassVar[int]
    MASKED_COUNTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    IS_UPDATED_FIELD_NUMBER: _ClassVar[int]
    draft: _suite_pb2.Case
    case_id: str
    is_created: bool
    masked_counts: _containers.ScalarMap[str, int]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    is_updated: bool
    def __init__(self, draft: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., case_id: _Optional[str] = ..., is_created: _Optional[bool] = ..., masked_counts: _Optional[_Mapping[str, int]] = ..., warnings: _Optional[_Iterable[str]] = ..., is_updated: _Optional[bool] = ...) -> None: ...

class EraseProductionConversationRequest(_message.Message):
    __slots__ = ("production_conversation_id",)
    PRODUCTION_CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    production_conversation_id: str
    def __init__(self, production_conversation_id: _Optional[str] = ...) -> None: ...

class ImportSpansRequest(_message.Message):
    __slots__ = ("data", "format", "signal", "agent_id")
    DATA_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    format: str
    signal: str
    agent_id: str
    def __init__(self, data: _Optional[bytes] = ..., format: _Optional[str] = ..., signal: _Optional[str] = ..., agent_id: _Optional[str] = ...) -> None: ...

class ImportSpansResponse(_message.Message):
    __slots__ = ("accepted_count", "repeated_count", "ignored_count", "rejected_count", "problems", "production_conversation_ids")
    ACCEPTED_COUNT_FIELD_NUMBER: _ClassVar[int]
    REPEATED_COUNT_FIELD_NUMBER: _ClassVar[int]
    IGNORED_COUNT_FIELD_NUMBER: _ClassVar[int]
    REJECTED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    accepted_count: int
    repeated_count: int
    ignored_count: int
    rejected_count: int
    problems: _containers.RepeatedScalarFieldContainer[str]
    production_conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, accepted_count: _Optional[int] = ..., repeated_count: _Optional[int] = ..., ignored_count: _Optional[int] = ..., rejected_count: _Optional[int] = ..., problems: _Optional[_Iterable[str]] = ..., production_conversation_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class FetchLangfuseRequest(_message.Message):
    __slots__ = ("agent_id", "since")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    since: _timestamp_pb2.Timestamp
    def __init__(self, agent_id: _Optional[str] = ..., since: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Monitor(_message.Message):
    __slots__ = ("agent_id", "etag", "sample_rate", "judge", "rubric", "daily_limit", "daily_cost_limit_usd", "quiet_seconds", "judged_count", "cost_nano_usd", "fetch_error")
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_FIELD_NUMBER: _ClassVar[int]
    JUDGE_FIELD_NUMBER: _ClassVar[int]
    RUBRIC_FIELD_NUMBER: _ClassVar[int]
    DAILY_LIMIT_FIELD_NUMBER: _ClassVar[int]
    DAILY_COST_LIMIT_USD_FIELD_NUMBER: _ClassVar[int]
    QUIET_SECONDS_FIELD_NUMBER: _ClassVar[int]
    JUDGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    FETCH_ERROR_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    etag: str
    sample_rate: float
    judge: _suite_pb2.Judge
    rubric: _suite_pb2.Case
    daily_limit: int
    daily_cost_limit_usd: float
    quiet_seconds: int
    judged_count: int
    cost_nano_usd: int
    fetch_error: str
    def __init__(self, agent_id: _Optional[str] = ..., etag: _Optional[str] = ..., sample_rate: _Optional[float] = ..., judge: _Optional[_Union[_suite_pb2.Judge, _Mapping]] = ..., rubric: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., daily_limit: _Optional[int] = ..., daily_cost_limit_usd: _Optional[float] = ..., quiet_seconds: _Optional[int] = ..., judged_count: _Optional[int] = ..., cost_nano_usd: _Optional[int] = ..., fetch_error: _Optional[str] = ...) -> None: ...

class GetMonitorRequest(_message.Message):
    __slots__ = ("agent_id",)
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    agent_id: str
    def __init__(self, agent_id: _Optional[str] = ...) -> None: ...

class SetMonitorRequest(_message.Message):
    __slots__ = ("monitor",)
    MONITOR_FIELD_NUMBER: _ClassVar[int]
    monitor: Monitor
    def __init__(self, monitor: _Optional[_Union[Monitor, _Mapping]] = ...) -> None: ...
