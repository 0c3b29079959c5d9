from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ShrinkRequested(_message.Message):
    __slots__ = ("shrink_id", "run_id", "slot", "case_name", "repetition", "target", "budget", "user_turns", "config", "origin", "created_by", "request_places", "is_request_certain")
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SLOT_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    USER_TURNS_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    REQUEST_PLACES_FIELD_NUMBER: _ClassVar[int]
    IS_REQUEST_CERTAIN_FIELD_NUMBER: _ClassVar[int]
    shrink_id: str
    run_id: str
    slot: int
    case_name: str
    repetition: int
    target: str
    budget: int
    user_turns: _containers.RepeatedScalarFieldContainer[int]
    config: _suite_pb2.RunConfig
    origin: _suite_pb2.Origin
    created_by: str
    request_places: _containers.RepeatedScalarFieldContainer[int]
    is_request_certain: bool
    def __init__(self, shrink_id: _Optional[str] = ..., run_id: _Optional[str] = ..., slot: _Optional[int] = ..., case_name: _Optional[str] = ..., repetition: _Optional[int] = ..., target: _Optional[str] = ..., budget: _Optional[int] = ..., user_turns: _Optional[_Iterable[int]] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., origin: _Optional[_Union[_suite_pb2.Origin, _Mapping]] = ..., created_by: _Optional[str] = ..., request_places: _Optional[_Iterable[int]] = ..., is_request_certain: _Optional[bool] = ...) -> None: ...

class ReplaysOrdered(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ReplaysObserved(_message.Message):
    __slots__ = ("run_id", "candidates", "is_measurement", "cost_nano_usd")
    class Candidate(_message.Message):
        __slots__ = ("kept", "replays", "failures", "errors")
        KEPT_FIELD_NUMBER: _ClassVar[int]
        REPLAYS_FIELD_NUMBER: _ClassVar[int]
        FAILURES_FIELD_NUMBER: _ClassVar[int]
        ERRORS_FIELD_NUMBER: _ClassVar[int]
        kept: _containers.RepeatedScalarFieldContainer[int]
        replays: int
        failures: int
        errors: int
        def __init__(self, kept: _Optional[_Iterable[int]] = ..., replays: _Optional[int] = ..., failures: _Optional[int] = ..., errors: _Optional[int] = ...) -> None: ...
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    IS_MEASUREMENT_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    candidates: _containers.RepeatedCompositeFieldContainer[ReplaysObserved.Candidate]
    is_measurement: bool
    cost_nano_usd: int
    def __init__(self, run_id: _Optional[str] = ..., candidates: _Optional[_Iterable[_Union[ReplaysObserved.Candidate, _Mapping]]] = ..., is_measurement: _Optional[bool] = ..., cost_nano_usd: _Optional[int] = ...) -> None: ...

class ShrinkEnded(_message.Message):
    __slots__ = ("status", "reason")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    status: str
    reason: str
    def __init__(self, status: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...
