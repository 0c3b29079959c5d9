from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Edit(_message.Message):
    __slots__ = ("kind", "field", "title", "removed", "added", "line")
    KIND_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    REMOVED_FIELD_NUMBER: _ClassVar[int]
    ADDED_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    kind: str
    field: str
    title: str
    removed: str
    added: str
    line: int
    def __init__(self, kind: _Optional[str] = ..., field: _Optional[str] = ..., title: _Optional[str] = ..., removed: _Optional[str] = ..., added: _Optional[str] = ..., line: _Optional[int] = ...) -> None: ...

class BisectConfirmation(_message.Message):
    __slots__ = ("candidate", "undone", "gain", "low", "high", "p_value", "case_count")
    class Side(_message.Message):
        __slots__ = ("passes", "replays", "run_id")
        PASSES_FIELD_NUMBER: _ClassVar[int]
        REPLAYS_FIELD_NUMBER: _ClassVar[int]
        RUN_ID_FIELD_NUMBER: _ClassVar[int]
        passes: int
        replays: int
        run_id: str
        def __init__(self, passes: _Optional[int] = ..., replays: _Optional[int] = ..., run_id: _Optional[str] = ...) -> None: ...
    CANDIDATE_FIELD_NUMBER: _ClassVar[int]
    UNDONE_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    candidate: BisectConfirmation.Side
    undone: BisectConfirmation.Side
    gain: float
    low: float
    high: float
    p_value: float
    case_count: int
    def __init__(self, candidate: _Optional[_Union[BisectConfirmation.Side, _Mapping]] = ..., undone: _Optional[_Union[BisectConfirmation.Side, _Mapping]] = ..., gain: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., p_value: _Optional[float] = ..., case_count: _Optional[int] = ...) -> None: ...

class BisectRequested(_message.Message):
    __slots__ = ("bisect_id", "baseline_run_id", "candidate_run_id", "edits", "cases", "regressed_case_count", "is_drop_significant", "budget", "max_cost_usd", "created_by", "is_prompt_unsent")
    class RegressedCase(_message.Message):
        __slots__ = ("name", "baseline_index", "candidate_index")
        NAME_FIELD_NUMBER: _ClassVar[int]
        BASELINE_INDEX_FIELD_NUMBER: _ClassVar[int]
        CANDIDATE_INDEX_FIELD_NUMBER: _ClassVar[int]
        name: str
        baseline_index: int
        candidate_index: int
        def __init__(self, name: _Optional[str] = ..., baseline_index: _Optional[int] = ..., candidate_index: _Optional[int] = ...) -> None: ...
    BISECT_ID_FIELD_NUMBER: _ClassVar[int]
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    EDITS_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    REGRESSED_CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    IS_DROP_SIGNIFICANT_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    IS_PROMPT_UNSENT_FIELD_NUMBER: _ClassVar[int]
    bisect_id: str
    baseline_run_id: str
    candidate_run_id: str
    edits: _containers.RepeatedCompositeFieldContainer[Edit]
    cases: _containers.RepeatedCompositeFieldContainer[BisectRequested.RegressedCase]
    regressed_case_count: int
    is_drop_significant: bool
    budget: int
    max_cost_usd: float
    created_by: str
    is_prompt_unsent: bool
    def __init__(self, bisect_id: _Optional[str] = ..., baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., edits: _Optional[_Iterable[_Union[Edit, _Mapping]]] = ..., cases: _Optional[_Iterable[_Union[BisectRequested.RegressedCase, _Mapping]]] = ..., regressed_case_count: _Optional[int] = ..., is_drop_significant: _Optional[bool] = ..., budget: _Optional[int] = ..., max_cost_usd: _Optional[float] = ..., created_by: _Optional[str] = ..., is_prompt_unsent: _Optional[bool] = ...) -> None: ...

class MixtureObserved(_message.Message):
    __slots__ = ("run_id", "edits", "counts", "cost_nano_usd", "stop_reason")
    class Count(_message.Message):
        __slots__ = ("case", "passes", "failures", "errors")
        CASE_FIELD_NUMBER: _ClassVar[int]
        PASSES_FIELD_NUMBER: _ClassVar[int]
        FAILURES_FIELD_NUMBER: _ClassVar[int]
        ERRORS_FIELD_NUMBER: _ClassVar[int]
        case: int
        passes: int
        failures: int
        errors: int
        def __init__(self, case: _Optional[int] = ..., passes: _Optional[int] = ..., failures: _Optional[int] = ..., errors: _Optional[int] = ...) -> None: ...
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    EDITS_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    edits: _containers.RepeatedScalarFieldContainer[int]
    counts: _containers.RepeatedCompositeFieldContainer[MixtureObserved.Count]
    cost_nano_usd: int
    stop_reason: str
    def __init__(self, run_id: _Optional[str] = ..., edits: _Optional[_Iterable[int]] = ..., counts: _Optional[_Iterable[_Union[MixtureObserved.Count, _Mapping]]] = ..., cost_nano_usd: _Optional[int] = ..., stop_reason: _Optional[str] = ...) -> None: ...

class BisectResumed(_message.Message):
    __slots__ = ("budget", "max_cost_usd")
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    budget: int
    max_cost_usd: float
    def __init__(self, budget: _Optional[int] = ..., max_cost_usd: _Optional[float] = ...) -> None: ...

class BisectFinding(_message.Message):
    __slots__ = ("conclusion", "summary", "groups", "suspects", "confirmation", "is_final")
    class Group(_message.Message):
        __slots__ = ("edits", "case")
        EDITS_FIELD_NUMBER: _ClassVar[int]
        CASE_FIELD_NUMBER: _ClassVar[int]
        edits: _containers.RepeatedScalarFieldContainer[int]
        case: int
        def __init__(self, edits: _Optional[_Iterable[int]] = ..., case: _Optional[int] = ...) -> None: ...
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    CONFIRMATION_FIELD_NUMBER: _ClassVar[int]
    IS_FINAL_FIELD_NUMBER: _ClassVar[int]
    conclusion: str
    summary: str
    groups: _containers.RepeatedCompositeFieldContainer[BisectFinding.Group]
    suspects: _containers.RepeatedScalarFieldContainer[int]
    confirmation: BisectConfirmation
    is_final: bool
    def __init__(self, conclusion: _Optional[str] = ..., summary: _Optional[str] = ..., groups: _Optional[_Iterable[_Union[BisectFinding.Group, _Mapping]]] = ..., suspects: _Optional[_Iterable[int]] = ..., confirmation: _Optional[_Union[BisectConfirmation, _Mapping]] = ..., is_final: _Optional[bool] = ...) -> None: ...

class BisectEnded(_message.Message):
    __slots__ = ("status", "reason", "finding")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    FINDING_FIELD_NUMBER: _ClassVar[int]
    status: str
    reason: str
    finding: BisectFinding
    def __init__(self, status: _Optional[str] = ..., reason: _Optional[str] = ..., finding: _Optional[_Union[BisectFinding, _Mapping]] = ...) -> None: ...
