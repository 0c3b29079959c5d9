import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import run_pb2 as _run_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ForkRunRequest(_message.Message):
    __slots__ = ("run_id", "case", "repetition", "turn", "repetitions", "suite_id", "agent_id", "agent_version", "request_id")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CASE_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    case: str
    repetition: int
    turn: int
    repetitions: int
    suite_id: str
    agent_id: str
    agent_version: int
    request_id: str
    def __init__(self, run_id: _Optional[str] = ..., case: _Optional[str] = ..., repetition: _Optional[int] = ..., turn: _Optional[int] = ..., repetitions: _Optional[int] = ..., suite_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., request_id: _Optional[str] = ...) -> None: ...

class CreateShrinkRequest(_message.Message):
    __slots__ = ("run_id", "case", "repetition", "budget", "target", "suite_id", "agent_id", "agent_version", "request_id")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CASE_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    case: str
    repetition: int
    budget: int
    target: str
    suite_id: str
    agent_id: str
    agent_version: int
    request_id: str
    def __init__(self, run_id: _Optional[str] = ..., case: _Optional[str] = ..., repetition: _Optional[int] = ..., budget: _Optional[int] = ..., target: _Optional[str] = ..., suite_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., request_id: _Optional[str] = ...) -> None: ...

class Shrink(_message.Message):
    __slots__ = ("id", "status", "status_reason", "run_id", "case_name", "repetition", "target", "target_description", "budget", "replay_count", "error_count", "original_turn_count", "is_reproduced", "kept_turns", "case", "is_minimal", "failure_rate", "cost_nano_usd", "created_at", "created_by", "last_error", "request_turns", "needs_judge")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATUS_REASON_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    TARGET_DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    REPLAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    ORIGINAL_TURN_COUNT_FIELD_NUMBER: _ClassVar[int]
    IS_REPRODUCED_FIELD_NUMBER: _ClassVar[int]
    KEPT_TURNS_FIELD_NUMBER: _ClassVar[int]
    CASE_FIELD_NUMBER: _ClassVar[int]
    IS_MINIMAL_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    LAST_ERROR_FIELD_NUMBER: _ClassVar[int]
    REQUEST_TURNS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_JUDGE_FIELD_NUMBER: _ClassVar[int]
    id: str
    status: str
    status_reason: str
    run_id: str
    case_name: str
    repetition: int
    target: str
    target_description: str
    budget: int
    replay_count: int
    error_count: int
    original_turn_count: int
    is_reproduced: bool
    kept_turns: _containers.RepeatedScalarFieldContainer[int]
    case: _suite_pb2.Case
    is_minimal: bool
    failure_rate: FailureRate
    cost_nano_usd: int
    created_at: _timestamp_pb2.Timestamp
    created_by: str
    last_error: str
    request_turns: _containers.RepeatedScalarFieldContainer[int]
    needs_judge: bool
    def __init__(self, id: _Optional[str] = ..., status: _Optional[str] = ..., status_reason: _Optional[str] = ..., run_id: _Optional[str] = ..., case_name: _Optional[str] = ..., repetition: _Optional[int] = ..., target: _Optional[str] = ..., target_description: _Optional[str] = ..., budget: _Optional[int] = ..., replay_count: _Optional[int] = ..., error_count: _Optional[int] = ..., original_turn_count: _Optional[int] = ..., is_reproduced: _Optional[bool] = ..., kept_turns: _Optional[_Iterable[int]] = ..., case: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., is_minimal: _Optional[bool] = ..., failure_rate: _Optional[_Union[FailureRate, _Mapping]] = ..., cost_nano_usd: _Optional[int] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., created_by: _Optional[str] = ..., last_error: _Optional[str] = ..., request_turns: _Optional[_Iterable[int]] = ..., needs_judge: _Optional[bool] = ...) -> None: ...

class FailureRate(_message.Message):
    __slots__ = ("failures", "replays", "low", "high", "run_id")
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    REPLAYS_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    failures: int
    replays: int
    low: float
    high: float
    run_id: str
    def __init__(self, failures: _Optional[int] = ..., replays: _Optional[int] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., run_id: _Optional[str] = ...) -> None: ...

class GetShrinkRequest(_message.Message):
    __slots__ = ("shrink_id",)
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    shrink_id: str
    def __init__(self, shrink_id: _Optional[str] = ...) -> None: ...

class ListShrinksRequest(_message.Message):
    __slots__ = ("run_id", "page_size", "page_token")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    page_size: int
    page_token: str
    def __init__(self, run_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListShrinksResponse(_message.Message):
    __slots__ = ("shrinks", "next_page_token")
    SHRINKS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    shrinks: _containers.RepeatedCompositeFieldContainer[Shrink]
    next_page_token: str
    def __init__(self, shrinks: _Optional[_Iterable[_Union[Shrink, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchShrinkRequest(_message.Message):
    __slots__ = ("shrink_id",)
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    shrink_id: str
    def __init__(self, shrink_id: _Optional[str] = ...) -> None: ...

class CancelShrinkRequest(_message.Message):
    __slots__ = ("shrink_id",)
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    shrink_id: str
    def __init__(self, shrink_id: _Optional[str] = ...) -> None: ...
