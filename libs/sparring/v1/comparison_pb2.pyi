from sparring.v1 import cause_pb2 as _cause_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ComparisonOptions(_message.Message):
    __slots__ = ("gate", "margin", "max_pass_rate_drop", "max_avg_score_drop", "max_latency_increase_pct", "case_score_delta")
    GATE_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    MAX_PASS_RATE_DROP_FIELD_NUMBER: _ClassVar[int]
    MAX_AVG_SCORE_DROP_FIELD_NUMBER: _ClassVar[int]
    MAX_LATENCY_INCREASE_PCT_FIELD_NUMBER: _ClassVar[int]
    CASE_SCORE_DELTA_FIELD_NUMBER: _ClassVar[int]
    gate: str
    margin: float
    max_pass_rate_drop: float
    max_avg_score_drop: float
    max_latency_increase_pct: float
    case_score_delta: float
    def __init__(self, gate: _Optional[str] = ..., margin: _Optional[float] = ..., max_pass_rate_drop: _Optional[float] = ..., max_avg_score_drop: _Optional[float] = ..., max_latency_increase_pct: _Optional[float] = ..., case_score_delta: _Optional[float] = ...) -> None: ...

class Comparison(_message.Message):
    __slots__ = ("baseline", "candidate", "pass_rate", "score", "latency", "cost", "metrics", "regression_detected", "reasons", "conclusion", "summary", "cases", "only_in_baseline", "only_in_candidate", "config_changes", "warnings", "gate", "sensitivity", "options", "causes")
    class MetricsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Change
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Change, _Mapping]] = ...) -> None: ...
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    LATENCY_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    REGRESSION_DETECTED_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    ONLY_IN_BASELINE_FIELD_NUMBER: _ClassVar[int]
    ONLY_IN_CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    CONFIG_CHANGES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    GATE_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    baseline: ComparedRun
    candidate: ComparedRun
    pass_rate: Change
    score: Change
    latency: Change
    cost: Change
    metrics: _containers.MessageMap[str, Change]
    regression_detected: bool
    reasons: _containers.RepeatedScalarFieldContainer[str]
    conclusion: str
    summary: str
    cases: _containers.RepeatedCompositeFieldContainer[CaseComparison]
    only_in_baseline: _containers.RepeatedScalarFieldContainer[str]
    only_in_candidate: _containers.RepeatedScalarFieldContainer[str]
    config_changes: _containers.RepeatedCompositeFieldContainer[ConfigChange]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    gate: ComparisonGate
    sensitivity: Sensitivity
    options: ComparisonOptions
    causes: _containers.RepeatedCompositeFieldContainer[_cause_pb2.CauseChange]
    def __init__(self, baseline: _Optional[_Union[ComparedRun, _Mapping]] = ..., candidate: _Optional[_Union[ComparedRun, _Mapping]] = ..., pass_rate: _Optional[_Union[Change, _Mapping]] = ..., score: _Optional[_Union[Change, _Mapping]] = ..., latency: _Optional[_Union[Change, _Mapping]] = ..., cost: _Optional[_Union[Change, _Mapping]] = ..., metrics: _Optional[_Mapping[str, Change]] = ..., regression_detected: _Optional[bool] = ..., reasons: _Optional[_Iterable[str]] = ..., conclusion: _Optional[str] = ..., summary: _Optional[str] = ..., cases: _Optional[_Iterable[_Union[CaseComparison, _Mapping]]] = ..., only_in_baseline: _Optional[_Iterable[str]] = ..., only_in_candidate: _Optional[_Iterable[str]] = ..., config_changes: _Optional[_Iterable[_Union[ConfigChange, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., gate: _Optional[_Union[ComparisonGate, _Mapping]] = ..., sensitivity: _Optional[_Union[Sensitivity, _Mapping]] = ..., options: _Optional[_Union[ComparisonOptions, _Mapping]] = ..., causes: _Optional[_Iterable[_Union[_cause_pb2.CauseChange, _Mapping]]] = ...) -> None: ...

class ComparedRun(_message.Message):
    __slots__ = ("id", "name", "status", "conversations", "left_out_errors", "ungraded", "repeated_cases")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_ERRORS_FIELD_NUMBER: _ClassVar[int]
    UNGRADED_FIELD_NUMBER: _ClassVar[int]
    REPEATED_CASES_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    status: str
    conversations: int
    left_out_errors: int
    ungraded: int
    repeated_cases: int
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., status: _Optional[str] = ..., conversations: _Optional[int] = ..., left_out_errors: _Optional[int] = ..., ungraded: _Optional[int] = ..., repeated_cases: _Optional[int] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("baseline", "candidate", "delta", "interval", "p_value", "test", "cases")
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    DELTA_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    TEST_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    baseline: float
    candidate: float
    delta: float
    interval: _containers.RepeatedScalarFieldContainer[float]
    p_value: float
    test: str
    cases: int
    def __init__(self, baseline: _Optional[float] = ..., candidate: _Optional[float] = ..., delta: _Optional[float] = ..., interval: _Optional[_Iterable[float]] = ..., p_value: _Optional[float] = ..., test: _Optional[str] = ..., cases: _Optional[int] = ...) -> None: ...

class CaseComparison(_message.Message):
    __slots__ = ("case_name", "case_id", "status", "baseline", "candidate")
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    case_name: str
    case_id: str
    status: str
    baseline: CaseOutcome
    candidate: CaseOutcome
    def __init__(self, case_name: _Optional[str] = ..., case_id: _Optional[str] = ..., status: _Optional[str] = ..., baseline: _Optional[_Union[CaseOutcome, _Mapping]] = ..., candidate: _Optional[_Union[CaseOutcome, _Mapping]] = ...) -> None: ...

class CaseOutcome(_message.Message):
    __slots__ = ("passes", "tries", "errors", "score", "conversation_id", "repetition", "case_name")
    PASSES_FIELD_NUMBER: _ClassVar[int]
    TRIES_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    passes: int
    tries: int
    errors: int
    score: float
    conversation_id: str
    repetition: int
    case_name: str
    def __init__(self, passes: _Optional[int] = ..., tries: _Optional[int] = ..., errors: _Optional[int] = ..., score: _Optional[float] = ..., conversation_id: _Optional[str] = ..., repetition: _Optional[int] = ..., case_name: _Optional[str] = ...) -> None: ...

class ConfigChange(_message.Message):
    __slots__ = ("kind", "field", "description", "diff", "cases")
    KIND_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    DIFF_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    field: str
    description: str
    diff: str
    cases: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, kind: _Optional[str] = ..., field: _Optional[str] = ..., description: _Optional[str] = ..., diff: _Optional[str] = ..., cases: _Optional[_Iterable[str]] = ...) -> None: ...

class ComparisonGate(_message.Message):
    __slots__ = ("name", "status", "reason")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: str
    reason: str
    def __init__(self, name: _Optional[str] = ..., status: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class Sensitivity(_message.Message):
    __slots__ = ("detectable_change", "cases_to_settle", "change_to_settle", "too_small_to_fail")
    DETECTABLE_CHANGE_FIELD_NUMBER: _ClassVar[int]
    CASES_TO_SETTLE_FIELD_NUMBER: _ClassVar[int]
    CHANGE_TO_SETTLE_FIELD_NUMBER: _ClassVar[int]
    TOO_SMALL_TO_FAIL_FIELD_NUMBER: _ClassVar[int]
    detectable_change: float
    cases_to_settle: int
    change_to_settle: float
    too_small_to_fail: bool
    def __init__(self, detectable_change: _Optional[float] = ..., cases_to_settle: _Optional[int] = ..., change_to_settle: _Optional[float] = ..., too_small_to_fail: _Optional[bool] = ...) -> None: ...
