import datetime

from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import comparison_pb2 as _comparison_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import events_pb2 as _events_pb2
from sparring.v1 import matrix_pb2 as _matrix_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import run_pb2 as _run_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CreateRunRequest(_message.Message):
    __slots__ = ("suite_id", "source_run_id", "max_cost_usd", "request_id", "agent_id", "agent_version", "set_id", "config_id", "overrides", "override_mask", "name", "baseline_run_id", "comparison_options", "early_stop", "seed", "red_team", "battle", "cell", "reuse_run_id", "case_ids")
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    OVERRIDES_FIELD_NUMBER: _ClassVar[int]
    OVERRIDE_MASK_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    COMPARISON_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    EARLY_STOP_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    BATTLE_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    REUSE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CASE_IDS_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    source_run_id: str
    max_cost_usd: float
    request_id: str
    agent_id: str
    agent_version: int
    set_id: str
    config_id: str
    overrides: _suite_pb2.RunConfig
    override_mask: _field_mask_pb2.FieldMask
    name: str
    baseline_run_id: str
    comparison_options: _comparison_pb2.ComparisonOptions
    early_stop: bool
    seed: int
    red_team: _red_team_pb2.RedTeamPlan
    battle: _battle_pb2.BattlePlan
    cell: _matrix_pb2.Cell
    reuse_run_id: str
    case_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, suite_id: _Optional[str] = ..., source_run_id: _Optional[str] = ..., max_cost_usd: _Optional[float] = ..., request_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., overrides: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., override_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ..., name: _Optional[str] = ..., baseline_run_id: _Optional[str] = ..., comparison_options: _Optional[_Union[_comparison_pb2.ComparisonOptions, _Mapping]] = ..., early_stop: _Optional[bool] = ..., seed: _Optional[int] = ..., red_team: _Optional[_Union[_red_team_pb2.RedTeamPlan, _Mapping]] = ..., battle: _Optional[_Union[_battle_pb2.BattlePlan, _Mapping]] = ..., cell: _Optional[_Union[_matrix_pb2.Cell, _Mapping]] = ..., reuse_run_id: _Optional[str] = ..., case_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class ImportRunRequest(_message.Message):
    __slots__ = ("name", "config", "cases", "recordings", "original_run_id", "original_finished_at", "unless_present")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    RECORDINGS_FIELD_NUMBER: _ClassVar[int]
    ORIGINAL_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    ORIGINAL_FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    UNLESS_PRESENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    config: _suite_pb2.RunConfig
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    recordings: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Recording]
    original_run_id: str
    original_finished_at: _timestamp_pb2.Timestamp
    unless_present: bool
    def __init__(self, name: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ..., recordings: _Optional[_Iterable[_Union[_conversation_pb2.Recording, _Mapping]]] = ..., original_run_id: _Optional[str] = ..., original_finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., unless_present: _Optional[bool] = ...) -> None: ...

class ImportRunFileRequest(_message.Message):
    __slots__ = ("file_name", "data", "score")
    FILE_NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    file_name: str
    data: bytes
    score: str
    def __init__(self, file_name: _Optional[str] = ..., data: _Optional[bytes] = ..., score: _Optional[str] = ...) -> None: ...

class ImportRunFileResponse(_message.Message):
    __slots__ = ("run", "notes")
    RUN_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    run: _run_pb2.Run
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, run: _Optional[_Union[_run_pb2.Run, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class DraftRepeatRequest(_message.Message):
    __slots__ = ("run_id", "judge_only")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    JUDGE_ONLY_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    judge_only: bool
    def __init__(self, run_id: _Optional[str] = ..., judge_only: _Optional[bool] = ...) -> None: ...

class GetRunRequest(_message.Message):
    __slots__ = ("run_id", "with_causes")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    WITH_CAUSES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    with_causes: bool
    def __init__(self, run_id: _Optional[str] = ..., with_causes: _Optional[bool] = ...) -> None: ...

class ListRunsRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "agent_id", "set_id", "config_id", "status", "baselines_only", "created_after", "created_before", "shrink_id", "test_kind")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    BASELINES_ONLY_FIELD_NUMBER: _ClassVar[int]
    CREATED_AFTER_FIELD_NUMBER: _ClassVar[int]
    CREATED_BEFORE_FIELD_NUMBER: _ClassVar[int]
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    TEST_KIND_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    agent_id: str
    set_id: str
    config_id: str
    status: str
    baselines_only: bool
    created_after: _timestamp_pb2.Timestamp
    created_before: _timestamp_pb2.Timestamp
    shrink_id: str
    test_kind: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., agent_id: _Optional[str] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., status: _Optional[str] = ..., baselines_only: _Optional[bool] = ..., created_after: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., created_before: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., shrink_id: _Optional[str] = ..., test_kind: _Optional[str] = ...) -> None: ...

class ListRunsResponse(_message.Message):
    __slots__ = ("runs", "next_page_token")
    RUNS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    runs: _containers.RepeatedCompositeFieldContainer[_run_pb2.Run]
    next_page_token: str
    def __init__(self, runs: _Optional[_Iterable[_Union[_run_pb2.Run, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListResultsRequest(_message.Message):
    __slots__ = ("run_id", "page_size", "page_token", "statuses", "slots")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    page_size: int
    page_token: str
    statuses: _containers.RepeatedScalarFieldContainer[str]
    slots: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, run_id: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., statuses: _Optional[_Iterable[str]] = ..., slots: _Optional[_Iterable[int]] = ...) -> None: ...

class CheckOverrideRequest(_message.Message):
    __slots__ = ("run_id", "slot", "revision")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SLOT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    slot: int
    revision: int
    def __init__(self, run_id: _Optional[str] = ..., slot: _Optional[int] = ..., revision: _Optional[int] = ...) -> None: ...

class CheckOverrideResponse(_message.Message):
    __slots__ = ("is_applied",)
    IS_APPLIED_FIELD_NUMBER: _ClassVar[int]
    is_applied: bool
    def __init__(self, is_applied: _Optional[bool] = ...) -> None: ...

class ListResultsResponse(_message.Message):
    __slots__ = ("results", "next_page_token")
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[_run_pb2.Result]
    next_page_token: str
    def __init__(self, results: _Optional[_Iterable[_Union[_run_pb2.Result, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchRunRequest(_message.Message):
    __slots__ = ("run_id", "cursor", "progress_only", "with_figures")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_ONLY_FIELD_NUMBER: _ClassVar[int]
    WITH_FIGURES_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    cursor: str
    progress_only: bool
    with_figures: bool
    def __init__(self, run_id: _Optional[str] = ..., cursor: _Optional[str] = ..., progress_only: _Optional[bool] = ..., with_figures: _Optional[bool] = ...) -> None: ...

class WatchRunResponse(_message.Message):
    __slots__ = ("events", "cursor", "run")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[_events_pb2.Event]
    cursor: str
    run: _run_pb2.Run
    def __init__(self, events: _Optional[_Iterable[_Union[_events_pb2.Event, _Mapping]]] = ..., cursor: _Optional[str] = ..., run: _Optional[_Union[_run_pb2.Run, _Mapping]] = ...) -> None: ...

class ResumeRunRequest(_message.Message):
    __slots__ = ("run_id", "retry_errors", "max_cost_usd")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    RETRY_ERRORS_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    retry_errors: bool
    max_cost_usd: float
    def __init__(self, run_id: _Optional[str] = ..., retry_errors: _Optional[bool] = ..., max_cost_usd: _Optional[float] = ...) -> None: ...

class CancelRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class SetBaselineRequest(_message.Message):
    __slots__ = ("run_id", "unset")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    UNSET_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    unset: bool
    def __init__(self, run_id: _Optional[str] = ..., unset: _Optional[bool] = ...) -> None: ...

class CompareRunsRequest(_message.Message):
    __slots__ = ("baseline_run_id", "candidate_run_id", "options")
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    baseline_run_id: str
    candidate_run_id: str
    options: _comparison_pb2.ComparisonOptions
    def __init__(self, baseline_run_id: _Optional[str] = ..., candidate_run_id: _Optional[str] = ..., options: _Optional[_Union[_comparison_pb2.ComparisonOptions, _Mapping]] = ...) -> None: ...
