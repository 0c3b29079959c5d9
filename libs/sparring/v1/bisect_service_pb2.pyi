import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import bisect_pb2 as _bisect_pb2
from sparring.v1 import estimate_service_pb2 as _estimate_service_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EstimateBisectRequest(_message.Message):
    __slots__ = ("baseline_run_id", "candidate_run_id", "budget")
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    baseline_run_id: str
    candidate_run_id: str
    budget: int
    def __init__(self, baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., budget: _Optional[int] = ...) -> None: ...

class BisectEstimate(_message.Message):
    __slots__ = ("baseline_run_id", "candidate_run_id", "edits", "regressed_case_count", "budget", "likely_replay_count", "likely", "at_most", "baseline_config", "candidate_config")
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    EDITS_FIELD_NUMBER: _ClassVar[int]
    REGRESSED_CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    LIKELY_REPLAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    LIKELY_FIELD_NUMBER: _ClassVar[int]
    AT_MOST_FIELD_NUMBER: _ClassVar[int]
    BASELINE_CONFIG_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_CONFIG_FIELD_NUMBER: _ClassVar[int]
    baseline_run_id: str
    candidate_run_id: str
    edits: _containers.RepeatedCompositeFieldContainer[_bisect_pb2.Edit]
    regressed_case_count: int
    budget: int
    likely_replay_count: int
    likely: _estimate_service_pb2.RunEstimate
    at_most: _estimate_service_pb2.RunEstimate
    baseline_config: _suite_pb2.RunConfig
    candidate_config: _suite_pb2.RunConfig
    def __init__(self, baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., edits: _Optional[_Iterable[_Union[_bisect_pb2.Edit, _Mapping]]] = ..., regressed_case_count: _Optional[int] = ..., budget: _Optional[int] = ..., likely_replay_count: _Optional[int] = ..., likely: _Optional[_Union[_estimate_service_pb2.RunEstimate, _Mapping]] = ..., at_most: _Optional[_Union[_estimate_service_pb2.RunEstimate, _Mapping]] = ..., baseline_config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., candidate_config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ...) -> None: ...

class CreateBisectRequest(_message.Message):
    __slots__ = ("baseline_run_id", "candidate_run_id", "budget", "max_cost_usd", "request_id")
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    baseline_run_id: str
    candidate_run_id: str
    budget: int
    max_cost_usd: float
    request_id: str
    def __init__(self, baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., budget: _Optional[int] = ..., max_cost_usd: _Optional[float] = ..., request_id: _Optional[str] = ...) -> None: ...

class Bisect(_message.Message):
    __slots__ = ("id", "status", "status_reason", "baseline_run_id", "candidate_run_id", "edits", "regressed_case_count", "phase", "conclusion", "summary", "culprits", "suspects", "confirmation", "budget", "replay_count", "error_count", "last_error", "cost_nano_usd", "max_cost_usd", "can_resume", "owner", "created_at", "created_by")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATUS_REASON_FIELD_NUMBER: _ClassVar[int]
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    EDITS_FIELD_NUMBER: _ClassVar[int]
    REGRESSED_CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    CULPRITS_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    CONFIRMATION_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    REPLAY_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    LAST_ERROR_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    CAN_RESUME_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    id: str
    status: str
    status_reason: str
    baseline_run_id: str
    candidate_run_id: str
    edits: _containers.RepeatedCompositeFieldContainer[_bisect_pb2.Edit]
    regressed_case_count: int
    phase: str
    conclusion: str
    summary: str
    culprits: _containers.RepeatedCompositeFieldContainer[Culprit]
    suspects: _containers.RepeatedScalarFieldContainer[int]
    confirmation: _bisect_pb2.BisectConfirmation
    budget: int
    replay_count: int
    error_count: int
    last_error: str
    cost_nano_usd: int
    max_cost_usd: float
    can_resume: bool
    owner: str
    created_at: _timestamp_pb2.Timestamp
    created_by: str
    def __init__(self, id: _Optional[str] = ..., status: _Optional[str] = ..., status_reason: _Optional[str] = ..., baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., edits: _Optional[_Iterable[_Union[_bisect_pb2.Edit, _Mapping]]] = ..., regressed_case_count: _Optional[int] = ..., phase: _Optional[str] = ..., conclusion: _Optional[str] = ..., summary: _Optional[str] = ..., culprits: _Optional[_Iterable[_Union[Culprit, _Mapping]]] = ..., suspects: _Optional[_Iterable[int]] = ..., confirmation: _Optional[_Union[_bisect_pb2.BisectConfirmation, _Mapping]] = ..., budget: _Optional[int] = ..., replay_count: _Optional[int] = ..., error_count: _Optional[int] = ..., last_error: _Optional[str] = ..., cost_nano_usd: _Optional[int] = ..., max_cost_usd: _Optional[float] = ..., can_resume: _Optional[bool] = ..., owner: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., created_by: _Optional[str] = ...) -> None: ...

class Culprit(_message.Message):
    __slots__ = ("edit", "group", "case_name")
    EDIT_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    edit: _bisect_pb2.Edit
    group: int
    case_name: str
    def __init__(self, edit: _Optional[_Union[_bisect_pb2.Edit, _Mapping]] = ..., group: _Optional[int] = ..., case_name: _Optional[str] = ...) -> None: ...

class GetBisectRequest(_message.Message):
    __slots__ = ("bisect_id",)
    BISECT_ID_FIELD_NUMBER: _ClassVar[int]
    bisect_id: str
    def __init__(self, bisect_id: _Optional[str] = ...) -> None: ...

class ListBisectsRequest(_message.Message):
    __slots__ = ("candidate_run_id", "page_size", "page_token")
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    candidate_run_id: str
    page_size: int
    page_token: str
    def __init__(self, candidate_run_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListBisectsResponse(_message.Message):
    __slots__ = ("bisects", "next_page_token")
    BISECTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    bisects: _containers.RepeatedCompositeFieldContainer[Bisect]
    next_page_token: str
    def __init__(self, bisects: _Optional[_Iterable[_Union[Bisect, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchBisectRequest(_message.Message):
    __slots__ = ("bisect_id",)
    BISECT_ID_FIELD_NUMBER: _ClassVar[int]
    bisect_id: str
    def __init__(self, bisect_id: _Optional[str] = ...) -> None: ...

class CancelBisectRequest(_message.Message):
    __slots__ = ("bisect_id",)
    BISECT_ID_FIELD_NUMBER: _ClassVar[int]
    bisect_id: str
    def __init__(self, bisect_id: _Optional[str] = ...) -> None: ...

class ResumeBisectRequest(_message.Message):
    __slots__ = ("bisect_id", "budget", "max_cost_usd")
    BISECT_ID_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    bisect_id: str
    budget: int
    max_cost_usd: float
    def __init__(self, bisect_id: _Optional[str] = ..., budget: _Optional[int] = ..., max_cost_usd: _Optional[float] = ...) -> None: ...
