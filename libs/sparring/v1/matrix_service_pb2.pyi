from sparring.v1 import estimate_service_pb2 as _estimate_service_pb2
from sparring.v1 import matrix_pb2 as _matrix_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import run_pb2 as _run_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CreateMatrixRequest(_message.Message):
    __slots__ = ("name", "cells", "max_cost_usd")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    name: str
    cells: _containers.RepeatedCompositeFieldContainer[_matrix_pb2.PlannedCell]
    max_cost_usd: float
    def __init__(self, name: _Optional[str] = ..., cells: _Optional[_Iterable[_Union[_matrix_pb2.PlannedCell, _Mapping]]] = ..., max_cost_usd: _Optional[float] = ...) -> None: ...

class MatrixPlan(_message.Message):
    __slots__ = ("set_id", "config_id", "agents", "models", "languages", "manners", "judge_model", "user_model", "repetitions")
    class AgentChoice(_message.Message):
        __slots__ = ("agent_id", "agent_version")
        AGENT_ID_FIELD_NUMBER: _ClassVar[int]
        AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
        agent_id: str
        agent_version: int
        def __init__(self, agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ...) -> None: ...
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    LANGUAGES_FIELD_NUMBER: _ClassVar[int]
    MANNERS_FIELD_NUMBER: _ClassVar[int]
    JUDGE_MODEL_FIELD_NUMBER: _ClassVar[int]
    USER_MODEL_FIELD_NUMBER: _ClassVar[int]
    REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    set_id: str
    config_id: str
    agents: _containers.RepeatedCompositeFieldContainer[MatrixPlan.AgentChoice]
    models: _containers.RepeatedCompositeFieldContainer[_suite_pb2.ModelSettings]
    languages: _containers.RepeatedScalarFieldContainer[str]
    manners: _containers.RepeatedScalarFieldContainer[str]
    judge_model: _suite_pb2.ModelSettings
    user_model: _suite_pb2.ModelSettings
    repetitions: int
    def __init__(self, set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., agents: _Optional[_Iterable[_Union[MatrixPlan.AgentChoice, _Mapping]]] = ..., models: _Optional[_Iterable[_Union[_suite_pb2.ModelSettings, _Mapping]]] = ..., languages: _Optional[_Iterable[str]] = ..., manners: _Optional[_Iterable[str]] = ..., judge_model: _Optional[_Union[_suite_pb2.ModelSettings, _Mapping]] = ..., user_model: _Optional[_Union[_suite_pb2.ModelSettings, _Mapping]] = ..., repetitions: _Optional[int] = ...) -> None: ...

class StartMatrixRequest(_message.Message):
    __slots__ = ("plan", "run_count", "max_cost_usd", "request_id")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    plan: MatrixPlan
    run_count: int
    max_cost_usd: float
    request_id: str
    def __init__(self, plan: _Optional[_Union[MatrixPlan, _Mapping]] = ..., run_count: _Optional[int] = ..., max_cost_usd: _Optional[float] = ..., request_id: _Optional[str] = ...) -> None: ...

class EstimateMatrixRequest(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: MatrixPlan
    def __init__(self, plan: _Optional[_Union[MatrixPlan, _Mapping]] = ...) -> None: ...

class MatrixEstimate(_message.Message):
    __slots__ = ("cells", "total")
    CELLS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    cells: _containers.RepeatedCompositeFieldContainer[_matrix_pb2.Cell]
    total: _estimate_service_pb2.RunEstimate
    def __init__(self, cells: _Optional[_Iterable[_Union[_matrix_pb2.Cell, _Mapping]]] = ..., total: _Optional[_Union[_estimate_service_pb2.RunEstimate, _Mapping]] = ...) -> None: ...

class GetMatrixRequest(_message.Message):
    __slots__ = ("matrix_id",)
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    matrix_id: str
    def __init__(self, matrix_id: _Optional[str] = ...) -> None: ...

class StartCellRequest(_message.Message):
    __slots__ = ("matrix_id", "place")
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    matrix_id: str
    place: int
    def __init__(self, matrix_id: _Optional[str] = ..., place: _Optional[int] = ...) -> None: ...

class CancelMatrixRequest(_message.Message):
    __slots__ = ("matrix_id",)
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    matrix_id: str
    def __init__(self, matrix_id: _Optional[str] = ...) -> None: ...

class ResumeMatrixRequest(_message.Message):
    __slots__ = ("matrix_id", "max_cost_usd")
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    matrix_id: str
    max_cost_usd: float
    def __init__(self, matrix_id: _Optional[str] = ..., max_cost_usd: _Optional[float] = ...) -> None: ...

class CompareSeveralRequest(_message.Message):
    __slots__ = ("run_ids", "matrix_id")
    RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    run_ids: _containers.RepeatedScalarFieldContainer[str]
    matrix_id: str
    def __init__(self, run_ids: _Optional[_Iterable[str]] = ..., matrix_id: _Optional[str] = ...) -> None: ...

class Matrix(_message.Message):
    __slots__ = ("id", "name", "status", "status_reason", "outcome", "cells", "max_cost_usd", "progress", "is_local")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATUS_REASON_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    IS_LOCAL_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    status: str
    status_reason: str
    outcome: str
    cells: _containers.RepeatedCompositeFieldContainer[MatrixCell]
    max_cost_usd: float
    progress: _run_pb2.Progress
    is_local: bool
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., status: _Optional[str] = ..., status_reason: _Optional[str] = ..., outcome: _Optional[str] = ..., cells: _Optional[_Iterable[_Union[MatrixCell, _Mapping]]] = ..., max_cost_usd: _Optional[float] = ..., progress: _Optional[_Union[_run_pb2.Progress, _Mapping]] = ..., is_local: _Optional[bool] = ...) -> None: ...

class MatrixCell(_message.Message):
    __slots__ = ("cell", "suite_id", "run", "max_cost_usd", "may_run")
    CELL_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    MAY_RUN_FIELD_NUMBER: _ClassVar[int]
    cell: _matrix_pb2.Cell
    suite_id: str
    run: _run_pb2.Run
    max_cost_usd: float
    may_run: bool
    def __init__(self, cell: _Optional[_Union[_matrix_pb2.Cell, _Mapping]] = ..., suite_id: _Optional[str] = ..., run: _Optional[_Union[_run_pb2.Run, _Mapping]] = ..., max_cost_usd: _Optional[float] = ..., may_run: _Optional[bool] = ...) -> None: ...

class Grid(_message.Message):
    __slots__ = ("name", "axes", "cells", "comparisons", "winner", "summary", "warnings", "cases", "differing_case_count")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    COMPARISONS_FIELD_NUMBER: _ClassVar[int]
    WINNER_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    DIFFERING_CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    name: str
    axes: _containers.RepeatedScalarFieldContainer[str]
    cells: _containers.RepeatedCompositeFieldContainer[GridCell]
    comparisons: _containers.RepeatedCompositeFieldContainer[GridComparison]
    winner: str
    summary: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    cases: _containers.RepeatedCompositeFieldContainer[GridCase]
    differing_case_count: int
    def __init__(self, name: _Optional[str] = ..., axes: _Optional[_Iterable[str]] = ..., cells: _Optional[_Iterable[_Union[GridCell, _Mapping]]] = ..., comparisons: _Optional[_Iterable[_Union[GridComparison, _Mapping]]] = ..., winner: _Optional[str] = ..., summary: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., cases: _Optional[_Iterable[_Union[GridCase, _Mapping]]] = ..., differing_case_count: _Optional[int] = ...) -> None: ...

class GridCell(_message.Message):
    __slots__ = ("name", "labels", "run_id", "status", "passed", "failed", "errors", "pass_rate", "pass_rate_interval", "score", "score_interval", "latency_ms", "agent_cost_usd", "beats")
    class LabelsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    SCORE_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    AGENT_COST_USD_FIELD_NUMBER: _ClassVar[int]
    BEATS_FIELD_NUMBER: _ClassVar[int]
    name: str
    labels: _containers.ScalarMap[str, str]
    run_id: str
    status: str
    passed: int
    failed: int
    errors: int
    pass_rate: float
    pass_rate_interval: _containers.RepeatedScalarFieldContainer[float]
    score: float
    score_interval: _containers.RepeatedScalarFieldContainer[float]
    latency_ms: float
    agent_cost_usd: float
    beats: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, name: _Optional[str] = ..., labels: _Optional[_Mapping[str, str]] = ..., run_id: _Optional[str] = ..., status: _Optional[str] = ..., passed: _Optional[int] = ..., failed: _Optional[int] = ..., errors: _Optional[int] = ..., pass_rate: _Optional[float] = ..., pass_rate_interval: _Optional[_Iterable[float]] = ..., score: _Optional[float] = ..., score_interval: _Optional[_Iterable[float]] = ..., latency_ms: _Optional[float] = ..., agent_cost_usd: _Optional[float] = ..., beats: _Optional[_Iterable[int]] = ...) -> None: ...

class GridComparison(_message.Message):
    __slots__ = ("axis", "ahead", "behind", "measure", "cases", "lead", "interval", "p_value", "adjusted_p_value", "conclusion", "summary")
    AXIS_FIELD_NUMBER: _ClassVar[int]
    AHEAD_FIELD_NUMBER: _ClassVar[int]
    BEHIND_FIELD_NUMBER: _ClassVar[int]
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    LEAD_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    ADJUSTED_P_VALUE_FIELD_NUMBER: _ClassVar[int]
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    axis: str
    ahead: str
    behind: str
    measure: str
    cases: int
    lead: float
    interval: _containers.RepeatedScalarFieldContainer[float]
    p_value: float
    adjusted_p_value: float
    conclusion: str
    summary: str
    def __init__(self, axis: _Optional[str] = ..., ahead: _Optional[str] = ..., behind: _Optional[str] = ..., measure: _Optional[str] = ..., cases: _Optional[int] = ..., lead: _Optional[float] = ..., interval: _Optional[_Iterable[float]] = ..., p_value: _Optional[float] = ..., adjusted_p_value: _Optional[float] = ..., conclusion: _Optional[str] = ..., summary: _Optional[str] = ...) -> None: ...

class GridCase(_message.Message):
    __slots__ = ("name", "outcomes")
    class Outcome(_message.Message):
        __slots__ = ("passes", "tries", "score", "conversation_id")
        PASSES_FIELD_NUMBER: _ClassVar[int]
        TRIES_FIELD_NUMBER: _ClassVar[int]
        SCORE_FIELD_NUMBER: _ClassVar[int]
        CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
        passes: int
        tries: int
        score: float
        conversation_id: str
        def __init__(self, passes: _Optional[int] = ..., tries: _Optional[int] = ..., score: _Optional[float] = ..., conversation_id: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    name: str
    outcomes: _containers.RepeatedCompositeFieldContainer[GridCase.Outcome]
    def __init__(self, name: _Optional[str] = ..., outcomes: _Optional[_Iterable[_Union[GridCase.Outcome, _Mapping]]] = ...) -> None: ...
