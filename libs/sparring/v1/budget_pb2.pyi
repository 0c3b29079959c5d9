from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BudgetJob(_message.Message):
    __slots__ = ("slot", "attempt", "is_judging", "request_version")
    SLOT_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    IS_JUDGING_FIELD_NUMBER: _ClassVar[int]
    REQUEST_VERSION_FIELD_NUMBER: _ClassVar[int]
    slot: int
    attempt: int
    is_judging: bool
    request_version: int
    def __init__(self, slot: _Optional[int] = ..., attempt: _Optional[int] = ..., is_judging: _Optional[bool] = ..., request_version: _Optional[int] = ...) -> None: ...

class PlannedCall(_message.Message):
    __slots__ = ("id", "job", "payee", "shape", "ceiling_nano_usd", "is_agents")
    ID_FIELD_NUMBER: _ClassVar[int]
    JOB_FIELD_NUMBER: _ClassVar[int]
    PAYEE_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    CEILING_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    IS_AGENTS_FIELD_NUMBER: _ClassVar[int]
    id: int
    job: BudgetJob
    payee: str
    shape: str
    ceiling_nano_usd: int
    is_agents: bool
    def __init__(self, id: _Optional[int] = ..., job: _Optional[_Union[BudgetJob, _Mapping]] = ..., payee: _Optional[str] = ..., shape: _Optional[str] = ..., ceiling_nano_usd: _Optional[int] = ..., is_agents: _Optional[bool] = ...) -> None: ...

class FinishedCall(_message.Message):
    __slots__ = ("id", "usage", "is_lost", "estimate_nano_usd")
    ID_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    IS_LOST_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    id: int
    usage: _conversation_pb2.Usage
    is_lost: bool
    estimate_nano_usd: int
    def __init__(self, id: _Optional[int] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., is_lost: _Optional[bool] = ..., estimate_nano_usd: _Optional[int] = ...) -> None: ...

class EarlierSpending(_message.Message):
    __slots__ = ("job", "agent_usage", "platform_usage")
    JOB_FIELD_NUMBER: _ClassVar[int]
    AGENT_USAGE_FIELD_NUMBER: _ClassVar[int]
    PLATFORM_USAGE_FIELD_NUMBER: _ClassVar[int]
    job: BudgetJob
    agent_usage: _conversation_pb2.Usage
    platform_usage: _conversation_pb2.Usage
    def __init__(self, job: _Optional[_Union[BudgetJob, _Mapping]] = ..., agent_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., platform_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ...) -> None: ...

class BudgetRequest(_message.Message):
    __slots__ = ("run_id", "worker", "sequence", "wanted", "running", "finished", "earlier", "paused")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    WORKER_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANTED_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    PAUSED_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    worker: str
    sequence: int
    wanted: _containers.RepeatedCompositeFieldContainer[PlannedCall]
    running: _containers.RepeatedScalarFieldContainer[int]
    finished: _containers.RepeatedCompositeFieldContainer[FinishedCall]
    earlier: _containers.RepeatedCompositeFieldContainer[EarlierSpending]
    paused: _containers.RepeatedCompositeFieldContainer[BudgetJob]
    def __init__(self, run_id: _Optional[str] = ..., worker: _Optional[str] = ..., sequence: _Optional[int] = ..., wanted: _Optional[_Iterable[_Union[PlannedCall, _Mapping]]] = ..., running: _Optional[_Iterable[int]] = ..., finished: _Optional[_Iterable[_Union[FinishedCall, _Mapping]]] = ..., earlier: _Optional[_Iterable[_Union[EarlierSpending, _Mapping]]] = ..., paused: _Optional[_Iterable[_Union[BudgetJob, _Mapping]]] = ...) -> None: ...

class BudgetReply(_message.Message):
    __slots__ = ("granted", "refused")
    GRANTED_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    granted: _containers.RepeatedScalarFieldContainer[int]
    refused: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, granted: _Optional[_Iterable[int]] = ..., refused: _Optional[_Iterable[int]] = ...) -> None: ...

class BudgetChanged(_message.Message):
    __slots__ = ("worker", "sequence", "time", "earlier", "finished", "lost", "started")
    class Lost(_message.Message):
        __slots__ = ("worker", "id")
        WORKER_FIELD_NUMBER: _ClassVar[int]
        ID_FIELD_NUMBER: _ClassVar[int]
        worker: str
        id: int
        def __init__(self, worker: _Optional[str] = ..., id: _Optional[int] = ...) -> None: ...
    class Started(_message.Message):
        __slots__ = ("call", "is_unreserved")
        CALL_FIELD_NUMBER: _ClassVar[int]
        IS_UNRESERVED_FIELD_NUMBER: _ClassVar[int]
        call: PlannedCall
        is_unreserved: bool
        def __init__(self, call: _Optional[_Union[PlannedCall, _Mapping]] = ..., is_unreserved: _Optional[bool] = ...) -> None: ...
    WORKER_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    EARLIER_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    LOST_FIELD_NUMBER: _ClassVar[int]
    STARTED_FIELD_NUMBER: _ClassVar[int]
    worker: str
    sequence: int
    time: float
    earlier: _containers.RepeatedCompositeFieldContainer[EarlierSpending]
    finished: _containers.RepeatedCompositeFieldContainer[FinishedCall]
    lost: _containers.RepeatedCompositeFieldContainer[BudgetChanged.Lost]
    started: _containers.RepeatedCompositeFieldContainer[BudgetChanged.Started]
    def __init__(self, worker: _Optional[str] = ..., sequence: _Optional[int] = ..., time: _Optional[float] = ..., earlier: _Optional[_Iterable[_Union[EarlierSpending, _Mapping]]] = ..., finished: _Optional[_Iterable[_Union[FinishedCall, _Mapping]]] = ..., lost: _Optional[_Iterable[_Union[BudgetChanged.Lost, _Mapping]]] = ..., started: _Optional[_Iterable[_Union[BudgetChanged.Started, _Mapping]]] = ...) -> None: ...

class JobPaused(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: BudgetJob
    def __init__(self, job: _Optional[_Union[BudgetJob, _Mapping]] = ...) -> None: ...

class RepliesKept(_message.Message):
    __slots__ = ("replies",)
    class Reply(_message.Message):
        __slots__ = ("request_digest", "fields_json", "usage")
        REQUEST_DIGEST_FIELD_NUMBER: _ClassVar[int]
        FIELDS_JSON_FIELD_NUMBER: _ClassVar[int]
        USAGE_FIELD_NUMBER: _ClassVar[int]
        request_digest: bytes
        fields_json: str
        usage: _conversation_pb2.Usage
        def __init__(self, request_digest: _Optional[bytes] = ..., fields_json: _Optional[str] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ...) -> None: ...
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    replies: _containers.RepeatedCompositeFieldContainer[RepliesKept.Reply]
    def __init__(self, replies: _Optional[_Iterable[_Union[RepliesKept.Reply, _Mapping]]] = ...) -> None: ...
