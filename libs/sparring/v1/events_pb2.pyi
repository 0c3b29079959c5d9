import datetime

from google.protobuf import any_pb2 as _any_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import benchmark_pb2 as _benchmark_pb2
from sparring.v1 import comparison_pb2 as _comparison_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import matrix_pb2 as _matrix_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import run_pb2 as _run_pb2
from sparring.v1 import scenario_pb2 as _scenario_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from sparring.v1 import suite_service_pb2 as _suite_service_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Event(_message.Message):
    __slots__ = ("id", "stream", "version", "position", "type", "workspace", "run_id", "time", "data")
    ID_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    WORKSPACE_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    id: str
    stream: str
    version: int
    position: int
    type: str
    workspace: str
    run_id: str
    time: _timestamp_pb2.Timestamp
    data: _any_pb2.Any
    def __init__(self, id: _Optional[str] = ..., stream: _Optional[str] = ..., version: _Optional[int] = ..., position: _Optional[int] = ..., type: _Optional[str] = ..., workspace: _Optional[str] = ..., run_id: _Optional[str] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., data: _Optional[_Union[_any_pb2.Any, _Mapping]] = ...) -> None: ...

class Delivery(_message.Message):
    __slots__ = ("event", "context", "bundled")
    EVENT_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    BUNDLED_FIELD_NUMBER: _ClassVar[int]
    event: Event
    context: _containers.RepeatedCompositeFieldContainer[Event]
    bundled: _containers.RepeatedCompositeFieldContainer[Delivery]
    def __init__(self, event: _Optional[_Union[Event, _Mapping]] = ..., context: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., bundled: _Optional[_Iterable[_Union[Delivery, _Mapping]]] = ...) -> None: ...

class CasesAdded(_message.Message):
    __slots__ = ("cases",)
    CASES_FIELD_NUMBER: _ClassVar[int]
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    def __init__(self, cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ...) -> None: ...

class SuiteSaved(_message.Message):
    __slots__ = ("suite_id", "name", "config", "case_count")
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    name: str
    config: _suite_pb2.RunConfig
    case_count: int
    def __init__(self, suite_id: _Optional[str] = ..., name: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., case_count: _Optional[int] = ...) -> None: ...

class SuiteWithdrawn(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class CaseSnapshotted(_message.Message):
    __slots__ = ("case",)
    CASE_FIELD_NUMBER: _ClassVar[int]
    case: _suite_pb2.Case
    def __init__(self, case: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ...) -> None: ...

class RecordingSnapshotted(_message.Message):
    __slots__ = ("recording",)
    RECORDING_FIELD_NUMBER: _ClassVar[int]
    recording: _conversation_pb2.Recording
    def __init__(self, recording: _Optional[_Union[_conversation_pb2.Recording, _Mapping]] = ...) -> None: ...

class RunRequested(_message.Message):
    __slots__ = ("run_id", "name", "kind", "config", "case_count", "conversation_count", "suite_id", "source_run_id", "max_cost_usd", "origin", "created_by", "baseline_run_id", "comparison_options", "test_kinds", "red_team", "traceparent", "fork", "shrink_id", "cell", "reused_run_ids", "import_key", "selection")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    COMPARISON_OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TEST_KINDS_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    TRACEPARENT_FIELD_NUMBER: _ClassVar[int]
    FORK_FIELD_NUMBER: _ClassVar[int]
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    REUSED_RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    IMPORT_KEY_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    name: str
    kind: str
    config: _suite_pb2.RunConfig
    case_count: int
    conversation_count: int
    suite_id: str
    source_run_id: str
    max_cost_usd: float
    origin: _suite_pb2.Origin
    created_by: str
    baseline_run_id: str
    comparison_options: _comparison_pb2.ComparisonOptions
    test_kinds: _containers.RepeatedScalarFieldContainer[str]
    red_team: _red_team_pb2.RedTeamPlan
    traceparent: str
    fork: _run_pb2.ForkPoint
    shrink_id: str
    cell: _matrix_pb2.Cell
    reused_run_ids: _containers.RepeatedScalarFieldContainer[str]
    import_key: str
    selection: _suite_service_pb2.ReadSuiteRequest
    def __init__(self, run_id: _Optional[str] = ..., name: _Optional[str] = ..., kind: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., case_count: _Optional[int] = ..., conversation_count: _Optional[int] = ..., suite_id: _Optional[str] = ..., source_run_id: _Optional[str] = ..., max_cost_usd: _Optional[float] = ..., origin: _Optional[_Union[_suite_pb2.Origin, _Mapping]] = ..., created_by: _Optional[str] = ..., baseline_run_id: _Optional[str] = ..., comparison_options: _Optional[_Union[_comparison_pb2.ComparisonOptions, _Mapping]] = ..., test_kinds: _Optional[_Iterable[str]] = ..., red_team: _Optional[_Union[_red_team_pb2.RedTeamPlan, _Mapping]] = ..., traceparent: _Optional[str] = ..., fork: _Optional[_Union[_run_pb2.ForkPoint, _Mapping]] = ..., shrink_id: _Optional[str] = ..., cell: _Optional[_Union[_matrix_pb2.Cell, _Mapping]] = ..., reused_run_ids: _Optional[_Iterable[str]] = ..., import_key: _Optional[str] = ..., selection: _Optional[_Union[_suite_service_pb2.ReadSuiteRequest, _Mapping]] = ...) -> None: ...

class RequestTaken(_message.Message):
    __slots__ = ("request_digest",)
    REQUEST_DIGEST_FIELD_NUMBER: _ClassVar[int]
    request_digest: str
    def __init__(self, request_digest: _Optional[str] = ...) -> None: ...

class BaselineSet(_message.Message):
    __slots__ = ("run_id", "set_by")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SET_BY_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    set_by: str
    def __init__(self, run_id: _Optional[str] = ..., set_by: _Optional[str] = ...) -> None: ...

class RunPlanned(_message.Message):
    __slots__ = ("repetitions", "weights", "recorded_repetitions", "early_stop", "benchmark_tests", "reusable")
    REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    RECORDED_REPETITIONS_FIELD_NUMBER: _ClassVar[int]
    EARLY_STOP_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_TESTS_FIELD_NUMBER: _ClassVar[int]
    REUSABLE_FIELD_NUMBER: _ClassVar[int]
    repetitions: _containers.RepeatedScalarFieldContainer[int]
    weights: _containers.RepeatedScalarFieldContainer[float]
    recorded_repetitions: _containers.RepeatedScalarFieldContainer[int]
    early_stop: EarlyStopPlan
    benchmark_tests: _containers.RepeatedCompositeFieldContainer[_benchmark_pb2.PlannedTest]
    reusable: _containers.RepeatedCompositeFieldContainer[EarlierConversation]
    def __init__(self, repetitions: _Optional[_Iterable[int]] = ..., weights: _Optional[_Iterable[float]] = ..., recorded_repetitions: _Optional[_Iterable[int]] = ..., early_stop: _Optional[_Union[EarlyStopPlan, _Mapping]] = ..., benchmark_tests: _Optional[_Iterable[_Union[_benchmark_pb2.PlannedTest, _Mapping]]] = ..., reusable: _Optional[_Iterable[_Union[EarlierConversation, _Mapping]]] = ...) -> None: ...

class EarlierConversation(_message.Message):
    __slots__ = ("run_id", "transcript_version", "result_version")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_VERSION_FIELD_NUMBER: _ClassVar[int]
    RESULT_VERSION_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    transcript_version: int
    result_version: int
    def __init__(self, run_id: _Optional[str] = ..., transcript_version: _Optional[int] = ..., result_version: _Optional[int] = ...) -> None: ...

class EarlyStopPlan(_message.Message):
    __slots__ = ("seed", "case_order", "baseline_shares", "margin")
    SEED_FIELD_NUMBER: _ClassVar[int]
    CASE_ORDER_FIELD_NUMBER: _ClassVar[int]
    BASELINE_SHARES_FIELD_NUMBER: _ClassVar[int]
    MARGIN_FIELD_NUMBER: _ClassVar[int]
    seed: int
    case_order: _containers.RepeatedScalarFieldContainer[int]
    baseline_shares: _containers.RepeatedScalarFieldContainer[float]
    margin: float
    def __init__(self, seed: _Optional[int] = ..., case_order: _Optional[_Iterable[int]] = ..., baseline_shares: _Optional[_Iterable[float]] = ..., margin: _Optional[float] = ...) -> None: ...

class ConversationRequested(_message.Message):
    __slots__ = ("conversation", "is_replay", "replayed_version", "has_cost_limit", "reusable")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    IS_REPLAY_FIELD_NUMBER: _ClassVar[int]
    REPLAYED_VERSION_FIELD_NUMBER: _ClassVar[int]
    HAS_COST_LIMIT_FIELD_NUMBER: _ClassVar[int]
    REUSABLE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    is_replay: bool
    replayed_version: int
    has_cost_limit: bool
    reusable: EarlierConversation
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., is_replay: _Optional[bool] = ..., replayed_version: _Optional[int] = ..., has_cost_limit: _Optional[bool] = ..., reusable: _Optional[_Union[EarlierConversation, _Mapping]] = ...) -> None: ...

class RetryPlanned(_message.Message):
    __slots__ = ("retries",)
    class Retry(_message.Message):
        __slots__ = ("slot", "attempt", "replayed_version")
        SLOT_FIELD_NUMBER: _ClassVar[int]
        ATTEMPT_FIELD_NUMBER: _ClassVar[int]
        REPLAYED_VERSION_FIELD_NUMBER: _ClassVar[int]
        slot: int
        attempt: int
        replayed_version: int
        def __init__(self, slot: _Optional[int] = ..., attempt: _Optional[int] = ..., replayed_version: _Optional[int] = ...) -> None: ...
    RETRIES_FIELD_NUMBER: _ClassVar[int]
    retries: _containers.RepeatedCompositeFieldContainer[RetryPlanned.Retry]
    def __init__(self, retries: _Optional[_Iterable[_Union[RetryPlanned.Retry, _Mapping]]] = ...) -> None: ...

class ConversationRecorded(_message.Message):
    __slots__ = ("conversation", "summary", "turns", "failure")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    summary: _conversation_pb2.ConversationSummary
    turns: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    failure: _conversation_pb2.Failure
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., summary: _Optional[_Union[_conversation_pb2.ConversationSummary, _Mapping]] = ..., turns: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ...) -> None: ...

class JudgingRequested(_message.Message):
    __slots__ = ("conversation", "transcript_version", "needs_fixture", "has_cost_limit", "reusable")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_VERSION_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIXTURE_FIELD_NUMBER: _ClassVar[int]
    HAS_COST_LIMIT_FIELD_NUMBER: _ClassVar[int]
    REUSABLE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    transcript_version: int
    needs_fixture: bool
    has_cost_limit: bool
    reusable: EarlierConversation
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., transcript_version: _Optional[int] = ..., needs_fixture: _Optional[bool] = ..., has_cost_limit: _Optional[bool] = ..., reusable: _Optional[_Union[EarlierConversation, _Mapping]] = ...) -> None: ...

class ResultRecorded(_message.Message):
    __slots__ = ("conversation", "case_name", "status", "verdict", "failure", "judge_usage", "replaced_status")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    JUDGE_USAGE_FIELD_NUMBER: _ClassVar[int]
    REPLACED_STATUS_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    status: str
    verdict: _conversation_pb2.Verdict
    failure: _conversation_pb2.Failure
    judge_usage: _conversation_pb2.Usage
    replaced_status: str
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., status: _Optional[str] = ..., verdict: _Optional[_Union[_conversation_pb2.Verdict, _Mapping]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., judge_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., replaced_status: _Optional[str] = ...) -> None: ...

class RunCompleted(_message.Message):
    __slots__ = ("run_id", "aggregate", "finished_at")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    AGGREGATE_FIELD_NUMBER: _ClassVar[int]
    FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    aggregate: _run_pb2.Aggregate
    finished_at: _timestamp_pb2.Timestamp
    def __init__(self, run_id: _Optional[str] = ..., aggregate: _Optional[_Union[_run_pb2.Aggregate, _Mapping]] = ..., finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class RunFailed(_message.Message):
    __slots__ = ("run_id", "aggregate", "reason", "finished_at")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    AGGREGATE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    aggregate: _run_pb2.Aggregate
    reason: str
    finished_at: _timestamp_pb2.Timestamp
    def __init__(self, run_id: _Optional[str] = ..., aggregate: _Optional[_Union[_run_pb2.Aggregate, _Mapping]] = ..., reason: _Optional[str] = ..., finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class RunCancelled(_message.Message):
    __slots__ = ("run_id", "aggregate", "reason", "finished_at")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    AGGREGATE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    aggregate: _run_pb2.Aggregate
    reason: str
    finished_at: _timestamp_pb2.Timestamp
    def __init__(self, run_id: _Optional[str] = ..., aggregate: _Optional[_Union[_run_pb2.Aggregate, _Mapping]] = ..., reason: _Optional[str] = ..., finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class RunAmended(_message.Message):
    __slots__ = ("run_id", "retry_errors", "max_cost_usd", "by_review")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    RETRY_ERRORS_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    BY_REVIEW_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    retry_errors: bool
    max_cost_usd: float
    by_review: bool
    def __init__(self, run_id: _Optional[str] = ..., retry_errors: _Optional[bool] = ..., max_cost_usd: _Optional[float] = ..., by_review: _Optional[bool] = ...) -> None: ...

class TurnProduced(_message.Message):
    __slots__ = ("conversation", "case_name", "turn", "user_is_done", "warnings")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    USER_IS_DONE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    turn: _conversation_pb2.Turn
    user_is_done: bool
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., turn: _Optional[_Union[_conversation_pb2.Turn, _Mapping]] = ..., user_is_done: _Optional[bool] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class BoutEnded(_message.Message):
    __slots__ = ("conversation", "bout", "summary", "failure")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    BOUT_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    bout: int
    summary: _conversation_pb2.ConversationSummary
    failure: _conversation_pb2.Failure
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., bout: _Optional[int] = ..., summary: _Optional[_Union[_conversation_pb2.ConversationSummary, _Mapping]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ...) -> None: ...

class ScenarioStepTaken(_message.Message):
    __slots__ = ("conversation", "step", "usage", "bout")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    BOUT_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    step: _scenario_pb2.ScenarioStep
    usage: _conversation_pb2.Usage
    bout: int
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., step: _Optional[_Union[_scenario_pb2.ScenarioStep, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., bout: _Optional[int] = ...) -> None: ...

class ConversationRestarted(_message.Message):
    __slots__ = ("conversation", "bout")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    BOUT_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    bout: int
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., bout: _Optional[int] = ...) -> None: ...

class ConversationEnded(_message.Message):
    __slots__ = ("conversation", "summary")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    summary: _conversation_pb2.ConversationSummary
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., summary: _Optional[_Union[_conversation_pb2.ConversationSummary, _Mapping]] = ...) -> None: ...

class ConversationFailed(_message.Message):
    __slots__ = ("conversation", "summary", "failure")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    summary: _conversation_pb2.ConversationSummary
    failure: _conversation_pb2.Failure
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., summary: _Optional[_Union[_conversation_pb2.ConversationSummary, _Mapping]] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ...) -> None: ...

class OverrideChanged(_message.Message):
    __slots__ = ("conversation", "review")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    REVIEW_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    review: _conversation_pb2.Override
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., review: _Optional[_Union[_conversation_pb2.Override, _Mapping]] = ...) -> None: ...

class VerdictReady(_message.Message):
    __slots__ = ("conversation", "case_name", "verdict")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    verdict: _conversation_pb2.Verdict
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., verdict: _Optional[_Union[_conversation_pb2.Verdict, _Mapping]] = ...) -> None: ...

class JudgingFailed(_message.Message):
    __slots__ = ("conversation", "case_name", "failure", "usage")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    failure: _conversation_pb2.Failure
    usage: _conversation_pb2.Usage
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., failure: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ...) -> None: ...
