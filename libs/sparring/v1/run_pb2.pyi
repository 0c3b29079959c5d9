import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import benchmark_pb2 as _benchmark_pb2
from sparring.v1 import cause_pb2 as _cause_pb2
from sparring.v1 import comparison_pb2 as _comparison_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import matrix_pb2 as _matrix_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import scenario_pb2 as _scenario_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Run(_message.Message):
    __slots__ = ("id", "name", "status", "status_reason", "kind", "created_at", "finished_at", "config", "source_run_id", "owner", "progress", "aggregate", "origin", "is_baseline", "created_by", "baseline_run_id", "transcripts_erased_at", "test_kinds", "fork", "shrink_id", "outcome", "gates", "explanation", "cell", "reused_run_ids", "running_ms", "is_repeatable", "committed_nano_usd")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATUS_REASON_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    FINISHED_AT_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    SOURCE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    AGGREGATE_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    IS_BASELINE_FIELD_NUMBER: _ClassVar[int]
    CREATED_BY_FIELD_NUMBER: _ClassVar[int]
    BASELINE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPTS_ERASED_AT_FIELD_NUMBER: _ClassVar[int]
    TEST_KINDS_FIELD_NUMBER: _ClassVar[int]
    FORK_FIELD_NUMBER: _ClassVar[int]
    SHRINK_ID_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    GATES_FIELD_NUMBER: _ClassVar[int]
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    CELL_FIELD_NUMBER: _ClassVar[int]
    REUSED_RUN_IDS_FIELD_NUMBER: _ClassVar[int]
    RUNNING_MS_FIELD_NUMBER: _ClassVar[int]
    IS_REPEATABLE_FIELD_NUMBER: _ClassVar[int]
    COMMITTED_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    status: str
    status_reason: str
    kind: str
    created_at: _timestamp_pb2.Timestamp
    finished_at: _timestamp_pb2.Timestamp
    config: _suite_pb2.RunConfig
    source_run_id: str
    owner: str
    progress: Progress
    aggregate: Aggregate
    origin: _suite_pb2.Origin
    is_baseline: bool
    created_by: str
    baseline_run_id: str
    transcripts_erased_at: _timestamp_pb2.Timestamp
    test_kinds: _containers.RepeatedScalarFieldContainer[str]
    fork: ForkPoint
    shrink_id: str
    outcome: str
    gates: _containers.RepeatedCompositeFieldContainer[Gate]
    explanation: _cause_pb2.Explanation
    cell: _matrix_pb2.Cell
    reused_run_ids: _containers.RepeatedScalarFieldContainer[str]
    running_ms: float
    is_repeatable: bool
    committed_nano_usd: int
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., status: _Optional[str] = ..., status_reason: _Optional[str] = ..., kind: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., finished_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., source_run_id: _Optional[str] = ..., owner: _Optional[str] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., aggregate: _Optional[_Union[Aggregate, _Mapping]] = ..., origin: _Optional[_Union[_suite_pb2.Origin, _Mapping]] = ..., is_baseline: _Optional[bool] = ..., created_by: _Optional[str] = ..., baseline_run_id: _Optional[str] = ..., transcripts_erased_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., test_kinds: _Optional[_Iterable[str]] = ..., fork: _Optional[_Union[ForkPoint, _Mapping]] = ..., shrink_id: _Optional[str] = ..., outcome: _Optional[str] = ..., gates: _Optional[_Iterable[_Union[Gate, _Mapping]]] = ..., explanation: _Optional[_Union[_cause_pb2.Explanation, _Mapping]] = ..., cell: _Optional[_Union[_matrix_pb2.Cell, _Mapping]] = ..., reused_run_ids: _Optional[_Iterable[str]] = ..., running_ms: _Optional[float] = ..., is_repeatable: _Optional[bool] = ..., committed_nano_usd: _Optional[int] = ...) -> None: ...

class Gate(_message.Message):
    __slots__ = ("name", "status", "reason")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: str
    reason: str
    def __init__(self, name: _Optional[str] = ..., status: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class ForkPoint(_message.Message):
    __slots__ = ("case_name", "repetition", "turn")
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    case_name: str
    repetition: int
    turn: int
    def __init__(self, case_name: _Optional[str] = ..., repetition: _Optional[int] = ..., turn: _Optional[int] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("total", "passed", "failed", "errors", "unjudged", "cost_nano_usd")
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    UNJUDGED_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    total: int
    passed: int
    failed: int
    errors: int
    unjudged: int
    cost_nano_usd: int
    def __init__(self, total: _Optional[int] = ..., passed: _Optional[int] = ..., failed: _Optional[int] = ..., errors: _Optional[int] = ..., unjudged: _Optional[int] = ..., cost_nano_usd: _Optional[int] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("conversation", "case_name", "case_id", "status", "stop_reason", "transcript", "verdict", "error", "warnings", "earlier_errors", "case_digest", "benchmark", "scenario", "tags", "cause_ids", "replies", "expected_tool_calls_json", "entry_id")
    CONVERSATION_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    TRANSCRIPT_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    EARLIER_ERRORS_FIELD_NUMBER: _ClassVar[int]
    CASE_DIGEST_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    CAUSE_IDS_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TOOL_CALLS_JSON_FIELD_NUMBER: _ClassVar[int]
    ENTRY_ID_FIELD_NUMBER: _ClassVar[int]
    conversation: _conversation_pb2.ConversationRef
    case_name: str
    case_id: str
    status: str
    stop_reason: str
    transcript: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Turn]
    verdict: _conversation_pb2.Verdict
    error: _conversation_pb2.Failure
    warnings: _containers.RepeatedScalarFieldContainer[str]
    earlier_errors: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.Failure]
    case_digest: str
    benchmark: _benchmark_pb2.BenchmarkTrace
    scenario: _scenario_pb2.ScenarioTrace
    tags: _containers.RepeatedScalarFieldContainer[str]
    cause_ids: _containers.RepeatedScalarFieldContainer[str]
    replies: _containers.RepeatedCompositeFieldContainer[_conversation_pb2.ModelReply]
    expected_tool_calls_json: str
    entry_id: str
    def __init__(self, conversation: _Optional[_Union[_conversation_pb2.ConversationRef, _Mapping]] = ..., case_name: _Optional[str] = ..., case_id: _Optional[str] = ..., status: _Optional[str] = ..., stop_reason: _Optional[str] = ..., transcript: _Optional[_Iterable[_Union[_conversation_pb2.Turn, _Mapping]]] = ..., verdict: _Optional[_Union[_conversation_pb2.Verdict, _Mapping]] = ..., error: _Optional[_Union[_conversation_pb2.Failure, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., earlier_errors: _Optional[_Iterable[_Union[_conversation_pb2.Failure, _Mapping]]] = ..., case_digest: _Optional[str] = ..., benchmark: _Optional[_Union[_benchmark_pb2.BenchmarkTrace, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioTrace, _Mapping]] = ..., tags: _Optional[_Iterable[str]] = ..., cause_ids: _Optional[_Iterable[str]] = ..., replies: _Optional[_Iterable[_Union[_conversation_pb2.ModelReply, _Mapping]]] = ..., expected_tool_calls_json: _Optional[str] = ..., entry_id: _Optional[str] = ...) -> None: ...

class Aggregate(_message.Message):
    __slots__ = ("unique_test_case_count", "total_executions", "passed_count", "failed_count", "error_count", "unjudged_count", "pending_count", "skipped_count", "pass_rate", "weighted_pass_rate", "cases_pass_rate_pct", "cases_pass_threshold", "cases_passed", "avg_overall_score", "weighted_metrics_score_pct", "metrics_pass_threshold", "metrics_passed", "latency_p50_ms", "latency_p95_ms", "latency_max_ms", "latency_avg_ms", "first_token_p50_ms", "first_token_p95_ms", "total_agent_token_usage", "total_platform_token_usage", "total_estimated_cost_usd", "cost_is_partial", "pass_hat_k", "pass_at_k", "pass_rate_se", "pass_rate_interval", "metric_averages", "warnings", "baseline_gate", "early_stop", "overridden_count", "benchmark", "scenario", "red_team", "battle", "reuse")
    class MetricAveragesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    UNIQUE_TEST_CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOTAL_EXECUTIONS_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNJUDGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PENDING_COUNT_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTED_PASS_RATE_FIELD_NUMBER: _ClassVar[int]
    CASES_PASS_RATE_PCT_FIELD_NUMBER: _ClassVar[int]
    CASES_PASS_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    CASES_PASSED_FIELD_NUMBER: _ClassVar[int]
    AVG_OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    WEIGHTED_METRICS_SCORE_PCT_FIELD_NUMBER: _ClassVar[int]
    METRICS_PASS_THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    METRICS_PASSED_FIELD_NUMBER: _ClassVar[int]
    LATENCY_P50_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_P95_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MAX_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_AVG_MS_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOKEN_P50_MS_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOKEN_P95_MS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_AGENT_TOKEN_USAGE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_PLATFORM_TOKEN_USAGE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_ESTIMATED_COST_USD_FIELD_NUMBER: _ClassVar[int]
    COST_IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    PASS_HAT_K_FIELD_NUMBER: _ClassVar[int]
    PASS_AT_K_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_SE_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    METRIC_AVERAGES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    BASELINE_GATE_FIELD_NUMBER: _ClassVar[int]
    EARLY_STOP_FIELD_NUMBER: _ClassVar[int]
    OVERRIDDEN_COUNT_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    BATTLE_FIELD_NUMBER: _ClassVar[int]
    REUSE_FIELD_NUMBER: _ClassVar[int]
    unique_test_case_count: int
    total_executions: int
    passed_count: int
    failed_count: int
    error_count: int
    unjudged_count: int
    pending_count: int
    skipped_count: int
    pass_rate: float
    weighted_pass_rate: float
    cases_pass_rate_pct: float
    cases_pass_threshold: float
    cases_passed: bool
    avg_overall_score: float
    weighted_metrics_score_pct: float
    metrics_pass_threshold: float
    metrics_passed: bool
    latency_p50_ms: float
    latency_p95_ms: float
    latency_max_ms: float
    latency_avg_ms: float
    first_token_p50_ms: float
    first_token_p95_ms: float
    total_agent_token_usage: _conversation_pb2.Usage
    total_platform_token_usage: _conversation_pb2.Usage
    total_estimated_cost_usd: float
    cost_is_partial: bool
    pass_hat_k: _containers.RepeatedScalarFieldContainer[float]
    pass_at_k: _containers.RepeatedScalarFieldContainer[float]
    pass_rate_se: float
    pass_rate_interval: _containers.RepeatedScalarFieldContainer[float]
    metric_averages: _containers.ScalarMap[str, float]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    baseline_gate: _comparison_pb2.ComparisonGate
    early_stop: EarlyStopOutcome
    overridden_count: int
    benchmark: _benchmark_pb2.BenchmarkSummary
    scenario: _scenario_pb2.ScenarioSummary
    red_team: _red_team_pb2.RedTeamSummary
    battle: _battle_pb2.BattleSummary
    reuse: Savings
    def __init__(self, unique_test_case_count: _Optional[int] = ..., total_executions: _Optional[int] = ..., passed_count: _Optional[int] = ..., failed_count: _Optional[int] = ..., error_count: _Optional[int] = ..., unjudged_count: _Optional[int] = ..., pending_count: _Optional[int] = ..., skipped_count: _Optional[int] = ..., pass_rate: _Optional[float] = ..., weighted_pass_rate: _Optional[float] = ..., cases_pass_rate_pct: _Optional[float] = ..., cases_pass_threshold: _Optional[float] = ..., cases_passed: _Optional[bool] = ..., avg_overall_score: _Optional[float] = ..., weighted_metrics_score_pct: _Optional[float] = ..., metrics_pass_threshold: _Optional[float] = ..., metrics_passed: _Optional[bool] = ..., latency_p50_ms: _Optional[float] = ..., latency_p95_ms: _Optional[float] = ..., latency_max_ms: _Optional[float] = ..., latency_avg_ms: _Optional[float] = ..., first_token_p50_ms: _Optional[float] = ..., first_token_p95_ms: _Optional[float] = ..., total_agent_token_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., total_platform_token_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., total_estimated_cost_usd: _Optional[float] = ..., cost_is_partial: _Optional[bool] = ..., pass_hat_k: _Optional[_Iterable[float]] = ..., pass_at_k: _Optional[_Iterable[float]] = ..., pass_rate_se: _Optional[float] = ..., pass_rate_interval: _Optional[_Iterable[float]] = ..., metric_averages: _Optional[_Mapping[str, float]] = ..., warnings: _Optional[_Iterable[str]] = ..., baseline_gate: _Optional[_Union[_comparison_pb2.ComparisonGate, _Mapping]] = ..., early_stop: _Optional[_Union[EarlyStopOutcome, _Mapping]] = ..., overridden_count: _Optional[int] = ..., benchmark: _Optional[_Union[_benchmark_pb2.BenchmarkSummary, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioSummary, _Mapping]] = ..., red_team: _Optional[_Union[_red_team_pb2.RedTeamSummary, _Mapping]] = ..., battle: _Optional[_Union[_battle_pb2.BattleSummary, _Mapping]] = ..., reuse: _Optional[_Union[Savings, _Mapping]] = ...) -> None: ...

class Savings(_message.Message):
    __slots__ = ("calls_saved", "calls_made", "tokens_saved", "cost_saved_usd", "reused_conversations")
    CALLS_SAVED_FIELD_NUMBER: _ClassVar[int]
    CALLS_MADE_FIELD_NUMBER: _ClassVar[int]
    TOKENS_SAVED_FIELD_NUMBER: _ClassVar[int]
    COST_SAVED_USD_FIELD_NUMBER: _ClassVar[int]
    REUSED_CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    calls_saved: int
    calls_made: int
    tokens_saved: int
    cost_saved_usd: float
    reused_conversations: int
    def __init__(self, calls_saved: _Optional[int] = ..., calls_made: _Optional[int] = ..., tokens_saved: _Optional[int] = ..., cost_saved_usd: _Optional[float] = ..., reused_conversations: _Optional[int] = ...) -> None: ...

class EarlyStopOutcome(_message.Message):
    __slots__ = ("answer", "seed", "cases_tested", "calls_made", "calls_saved")
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    CASES_TESTED_FIELD_NUMBER: _ClassVar[int]
    CALLS_MADE_FIELD_NUMBER: _ClassVar[int]
    CALLS_SAVED_FIELD_NUMBER: _ClassVar[int]
    answer: str
    seed: int
    cases_tested: int
    calls_made: int
    calls_saved: int
    def __init__(self, answer: _Optional[str] = ..., seed: _Optional[int] = ..., cases_tested: _Optional[int] = ..., calls_made: _Optional[int] = ..., calls_saved: _Optional[int] = ...) -> None: ...
