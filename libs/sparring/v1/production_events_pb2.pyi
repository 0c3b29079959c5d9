import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import production_service_pb2 as _production_service_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ProductionSpan(_message.Message):
    __slots__ = ("fingerprint", "kind", "span_id", "parent_span_id", "agent_id", "agent_version", "session_digest", "session", "user", "start_nanos", "end_nanos", "input", "output", "has_text", "usage", "failure", "fault", "is_bare")
    FINGERPRINT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    SPAN_ID_FIELD_NUMBER: _ClassVar[int]
    PARENT_SPAN_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SESSION_DIGEST_FIELD_NUMBER: _ClassVar[int]
    SESSION_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    START_NANOS_FIELD_NUMBER: _ClassVar[int]
    END_NANOS_FIELD_NUMBER: _ClassVar[int]
    INPUT_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    HAS_TEXT_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    IS_BARE_FIELD_NUMBER: _ClassVar[int]
    fingerprint: str
    kind: str
    span_id: str
    parent_span_id: str
    agent_id: str
    agent_version: int
    session_digest: str
    session: str
    user: str
    start_nanos: int
    end_nanos: int
    input: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    output: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    has_text: bool
    usage: _conversation_pb2.Usage
    failure: _conversation_pb2.Failure
    fault: str
    is_bare: bool
    def __init__(self, fingerprint: _Optional[str] = ..., kind: _Optional[str] = ..., span_id: _Optional[str] = ..., parent_span_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., session_digest: _Optional[str] = ..., session: _Optional[str] = ..., user: _Optional[str] = ..., start_nanos: _Optional[int] = ..., end_nanos: _Optional[int] = ..., input: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., output: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., has_text: _Optional[bool] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., fault: _Optional[str] = ..., is_bare: _Optional[bool] = ...) -> None: ...

class RoundSpan(_message.Message):
    __slots__ = ("trace_id", "span", "is_server", "model", "passages", "has_more")
    TRACE_ID_FIELD_NUMBER: _ClassVar[int]
    SPAN_FIELD_NUMBER: _ClassVar[int]
    IS_SERVER_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PASSAGES_FIELD_NUMBER: _ClassVar[int]
    HAS_MORE_FIELD_NUMBER: _ClassVar[int]
    trace_id: str
    span: ProductionSpan
    is_server: bool
    model: str
    passages: _containers.RepeatedScalarFieldContainer[str]
    has_more: bool
    def __init__(self, trace_id: _Optional[str] = ..., span: _Optional[_Union[ProductionSpan, _Mapping]] = ..., is_server: _Optional[bool] = ..., model: _Optional[str] = ..., passages: _Optional[_Iterable[str]] = ..., has_more: _Optional[bool] = ...) -> None: ...

class ProductionSpansReceived(_message.Message):
    __slots__ = ("source", "spans", "parts", "left_conversation_ids")
    class Part(_message.Message):
        __slots__ = ("conversation_id", "agent_id", "agent_version", "start_nanos", "end_nanos", "has_text")
        CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
        AGENT_ID_FIELD_NUMBER: _ClassVar[int]
        AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
        START_NANOS_FIELD_NUMBER: _ClassVar[int]
        END_NANOS_FIELD_NUMBER: _ClassVar[int]
        HAS_TEXT_FIELD_NUMBER: _ClassVar[int]
        conversation_id: str
        agent_id: str
        agent_version: int
        start_nanos: int
        end_nanos: int
        has_text: bool
        def __init__(self, conversation_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., start_nanos: _Optional[int] = ..., end_nanos: _Optional[int] = ..., has_text: _Optional[bool] = ...) -> None: ...
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    SPANS_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    LEFT_CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    source: str
    spans: _containers.RepeatedCompositeFieldContainer[ProductionSpan]
    parts: _containers.RepeatedCompositeFieldContainer[ProductionSpansReceived.Part]
    left_conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, source: _Optional[str] = ..., spans: _Optional[_Iterable[_Union[ProductionSpan, _Mapping]]] = ..., parts: _Optional[_Iterable[_Union[ProductionSpansReceived.Part, _Mapping]]] = ..., left_conversation_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class MonitorSet(_message.Message):
    __slots__ = ("monitor", "suite_id", "actor")
    MONITOR_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    monitor: _production_service_pb2.Monitor
    suite_id: str
    actor: str
    def __init__(self, monitor: _Optional[_Union[_production_service_pb2.Monitor, _Mapping]] = ..., suite_id: _Optional[str] = ..., actor: _Optional[str] = ...) -> None: ...

class ProductionBatchOpened(_message.Message):
    __slots__ = ("conversation_ids", "agent_version", "suite_id", "kind", "max_cost_usd", "actor")
    CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    agent_version: int
    suite_id: str
    kind: str
    max_cost_usd: float
    actor: str
    def __init__(self, conversation_ids: _Optional[_Iterable[str]] = ..., agent_version: _Optional[int] = ..., suite_id: _Optional[str] = ..., kind: _Optional[str] = ..., max_cost_usd: _Optional[float] = ..., actor: _Optional[str] = ...) -> None: ...

class ProductionBatchSent(_message.Message):
    __slots__ = ("batch_id", "run_id")
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    batch_id: str
    run_id: str
    def __init__(self, batch_id: _Optional[str] = ..., run_id: _Optional[str] = ...) -> None: ...

class ProductionBatchClosed(_message.Message):
    __slots__ = ("batch_id", "cost_nano_usd")
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    batch_id: str
    cost_nano_usd: int
    def __init__(self, batch_id: _Optional[str] = ..., cost_nano_usd: _Optional[int] = ...) -> None: ...

class ProductionBatchErased(_message.Message):
    __slots__ = ("batch_id",)
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    batch_id: str
    def __init__(self, batch_id: _Optional[str] = ...) -> None: ...

class ProductionJudged(_message.Message):
    __slots__ = ("conversation_id", "batch_id", "run_id", "status", "verdict", "error", "broken")
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    BROKEN_FIELD_NUMBER: _ClassVar[int]
    conversation_id: str
    batch_id: str
    run_id: str
    status: str
    verdict: _conversation_pb2.Verdict
    error: _conversation_pb2.Failure
    broken: _suite_pb2.Case
    def __init__(self, conversation_id: _Optional[str] = ..., batch_id: _Optional[str] = ..., run_id: _Optional[str] = ..., status: _Optional[str] = ..., verdict: _Optional[_Union[_conversation_pb2.Verdict, _Mapping]] = ..., error: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., broken: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ...) -> None: ...

class ProductionTextErased(_message.Message):
    __slots__ = ("conversation_id", "cause", "actor")
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    conversation_id: str
    cause: str
    actor: str
    def __init__(self, conversation_id: _Optional[str] = ..., cause: _Optional[str] = ..., actor: _Optional[str] = ...) -> None: ...

class ProductionUserErased(_message.Message):
    __slots__ = ("conversation_ids", "actor")
    CONVERSATION_IDS_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    conversation_ids: _containers.RepeatedScalarFieldContainer[str]
    actor: str
    def __init__(self, conversation_ids: _Optional[_Iterable[str]] = ..., actor: _Optional[str] = ...) -> None: ...

class LangfuseFetched(_message.Message):
    __slots__ = ("source_digest", "through", "error")
    SOURCE_DIGEST_FIELD_NUMBER: _ClassVar[int]
    THROUGH_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    source_digest: str
    through: _timestamp_pb2.Timestamp
    error: str
    def __init__(self, source_digest: _Optional[str] = ..., through: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., error: _Optional[str] = ...) -> None: ...

class OtlpReply(_message.Message):
    __slots__ = ("partial_success",)
    class PartialSuccess(_message.Message):
        __slots__ = ("rejected_count", "error_message")
        REJECTED_COUNT_FIELD_NUMBER: _ClassVar[int]
        ERROR_MESSAGE_FIELD_NUMBER: _ClassVar[int]
        rejected_count: int
        error_message: str
        def __init__(self, rejected_count: _Optional[int] = ..., error_message: _Optional[str] = ...) -> None: ...
    PARTIAL_SUCCESS_FIELD_NUMBER: _ClassVar[int]
    partial_success: OtlpReply.PartialSuccess
    def __init__(self, partial_success: _Optional[_Union[OtlpReply.PartialSuccess, _Mapping]] = ...) -> None: ...
