import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import benchmark_pb2 as _benchmark_pb2
from sparring.v1 import environment_pb2 as _environment_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ConversationRef(_message.Message):
    __slots__ = ("run_id", "conversation_id", "slot", "case_index", "repetition", "attempt")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    SLOT_FIELD_NUMBER: _ClassVar[int]
    CASE_INDEX_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    conversation_id: str
    slot: int
    case_index: int
    repetition: int
    attempt: int
    def __init__(self, run_id: _Optional[str] = ..., conversation_id: _Optional[str] = ..., slot: _Optional[int] = ..., case_index: _Optional[int] = ..., repetition: _Optional[int] = ..., attempt: _Optional[int] = ...) -> None: ...

class Usage(_message.Message):
    __slots__ = ("prompt_tokens", "completion_tokens", "total_tokens", "cached_tokens", "reasoning_tokens", "cost_nano_usd", "priced_calls", "unpriced_calls", "cache_write_tokens", "cache_write_1h_tokens")
    PROMPT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COMPLETION_TOKENS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TOKENS_FIELD_NUMBER: _ClassVar[int]
    CACHED_TOKENS_FIELD_NUMBER: _ClassVar[int]
    REASONING_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    PRICED_CALLS_FIELD_NUMBER: _ClassVar[int]
    UNPRICED_CALLS_FIELD_NUMBER: _ClassVar[int]
    CACHE_WRITE_TOKENS_FIELD_NUMBER: _ClassVar[int]
    CACHE_WRITE_1H_TOKENS_FIELD_NUMBER: _ClassVar[int]
    prompt_tokens: int
    completion_tokens: int
    total_tokens: int
    cached_tokens: int
    reasoning_tokens: int
    cost_nano_usd: int
    priced_calls: int
    unpriced_calls: int
    cache_write_tokens: int
    cache_write_1h_tokens: int
    def __init__(self, prompt_tokens: _Optional[int] = ..., completion_tokens: _Optional[int] = ..., total_tokens: _Optional[int] = ..., cached_tokens: _Optional[int] = ..., reasoning_tokens: _Optional[int] = ..., cost_nano_usd: _Optional[int] = ..., priced_calls: _Optional[int] = ..., unpriced_calls: _Optional[int] = ..., cache_write_tokens: _Optional[int] = ..., cache_write_1h_tokens: _Optional[int] = ...) -> None: ...

class ToolCall(_message.Message):
    __slots__ = ("id", "name", "arguments", "tool_result_json")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    TOOL_RESULT_JSON_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    arguments: str
    tool_result_json: str
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., arguments: _Optional[str] = ..., tool_result_json: _Optional[str] = ...) -> None: ...

class Turn(_message.Message):
    __slots__ = ("index", "role", "content", "tool_calls", "tool_call_id", "name", "latency_ms", "usage", "timestamp", "context", "contender", "setup_applied", "is_kept", "bout", "thoughts", "provider_state", "is_refusal", "shows_tool_calls", "is_cut_off", "unread_tool_calls", "sealed_keys", "first_token_ms", "is_traced", "session_json", "attachments", "observed_calls", "is_reused", "replies")
    INDEX_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    TOOL_CALLS_FIELD_NUMBER: _ClassVar[int]
    TOOL_CALL_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    TIMESTAMP_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    CONTENDER_FIELD_NUMBER: _ClassVar[int]
    SETUP_APPLIED_FIELD_NUMBER: _ClassVar[int]
    IS_KEPT_FIELD_NUMBER: _ClassVar[int]
    BOUT_FIELD_NUMBER: _ClassVar[int]
    THOUGHTS_FIELD_NUMBER: _ClassVar[int]
    PROVIDER_STATE_FIELD_NUMBER: _ClassVar[int]
    IS_REFUSAL_FIELD_NUMBER: _ClassVar[int]
    SHOWS_TOOL_CALLS_FIELD_NUMBER: _ClassVar[int]
    IS_CUT_OFF_FIELD_NUMBER: _ClassVar[int]
    UNREAD_TOOL_CALLS_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOKEN_MS_FIELD_NUMBER: _ClassVar[int]
    IS_TRACED_FIELD_NUMBER: _ClassVar[int]
    SESSION_JSON_FIELD_NUMBER: _ClassVar[int]
    ATTACHMENTS_FIELD_NUMBER: _ClassVar[int]
    OBSERVED_CALLS_FIELD_NUMBER: _ClassVar[int]
    IS_REUSED_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    index: int
    role: str
    content: str
    tool_calls: _containers.RepeatedCompositeFieldContainer[ToolCall]
    tool_call_id: str
    name: str
    latency_ms: float
    usage: Usage
    timestamp: _timestamp_pb2.Timestamp
    context: _containers.RepeatedScalarFieldContainer[str]
    contender: str
    setup_applied: bool
    is_kept: bool
    bout: int
    thoughts: str
    provider_state: ProviderState
    is_refusal: bool
    shows_tool_calls: bool
    is_cut_off: bool
    unread_tool_calls: str
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    first_token_ms: float
    is_traced: bool
    session_json: str
    attachments: _containers.RepeatedCompositeFieldContainer[Attachment]
    observed_calls: _containers.RepeatedCompositeFieldContainer[_environment_pb2.ObservedCall]
    is_reused: bool
    replies: _containers.RepeatedCompositeFieldContainer[ModelReply]
    def __init__(self, index: _Optional[int] = ..., role: _Optional[str] = ..., content: _Optional[str] = ..., tool_calls: _Optional[_Iterable[_Union[ToolCall, _Mapping]]] = ..., tool_call_id: _Optional[str] = ..., name: _Optional[str] = ..., latency_ms: _Optional[float] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., timestamp: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., context: _Optional[_Iterable[str]] = ..., contender: _Optional[str] = ..., setup_applied: _Optional[bool] = ..., is_kept: _Optional[bool] = ..., bout: _Optional[int] = ..., thoughts: _Optional[str] = ..., provider_state: _Optional[_Union[ProviderState, _Mapping]] = ..., is_refusal: _Optional[bool] = ..., shows_tool_calls: _Optional[bool] = ..., is_cut_off: _Optional[bool] = ..., unread_tool_calls: _Optional[str] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ..., first_token_ms: _Optional[float] = ..., is_traced: _Optional[bool] = ..., session_json: _Optional[str] = ..., attachments: _Optional[_Iterable[_Union[Attachment, _Mapping]]] = ..., observed_calls: _Optional[_Iterable[_Union[_environment_pb2.ObservedCall, _Mapping]]] = ..., is_reused: _Optional[bool] = ..., replies: _Optional[_Iterable[_Union[ModelReply, _Mapping]]] = ...) -> None: ...

class ModelReply(_message.Message):
    __slots__ = ("request_digest", "id", "is_reused", "usage", "latency_ms", "finish_reason", "warnings", "is_verbatim", "content", "thoughts")
    REQUEST_DIGEST_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    IS_REUSED_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    FINISH_REASON_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    IS_VERBATIM_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    THOUGHTS_FIELD_NUMBER: _ClassVar[int]
    request_digest: bytes
    id: bytes
    is_reused: bool
    usage: Usage
    latency_ms: float
    finish_reason: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    is_verbatim: bool
    content: str
    thoughts: str
    def __init__(self, request_digest: _Optional[bytes] = ..., id: _Optional[bytes] = ..., is_reused: _Optional[bool] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., latency_ms: _Optional[float] = ..., finish_reason: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., is_verbatim: _Optional[bool] = ..., content: _Optional[str] = ..., thoughts: _Optional[str] = ...) -> None: ...

class Attachment(_message.Message):
    __slots__ = ("name", "media_type", "content", "url", "message_index")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MEDIA_TYPE_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_INDEX_FIELD_NUMBER: _ClassVar[int]
    name: str
    media_type: str
    content: bytes
    url: str
    message_index: int
    def __init__(self, name: _Optional[str] = ..., media_type: _Optional[str] = ..., content: _Optional[bytes] = ..., url: _Optional[str] = ..., message_index: _Optional[int] = ...) -> None: ...

class ProviderState(_message.Message):
    __slots__ = ("source", "state_json")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    STATE_JSON_FIELD_NUMBER: _ClassVar[int]
    source: str
    state_json: str
    def __init__(self, source: _Optional[str] = ..., state_json: _Optional[str] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ("stage", "message", "is_setup", "waiting_for")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    IS_SETUP_FIELD_NUMBER: _ClassVar[int]
    WAITING_FOR_FIELD_NUMBER: _ClassVar[int]
    stage: str
    message: str
    is_setup: bool
    waiting_for: str
    def __init__(self, stage: _Optional[str] = ..., message: _Optional[str] = ..., is_setup: _Optional[bool] = ..., waiting_for: _Optional[str] = ...) -> None: ...

class ConversationSummary(_message.Message):
    __slots__ = ("case_name", "case_id", "persona_type", "tags", "stop_reason", "round_latencies_ms", "agent_usage", "user_usage", "warnings", "recorded_score", "case_digest", "benchmark", "scenario", "first_tokens_ms", "environment", "is_reused", "saved_usage", "replies", "expected_tool_calls_json", "imported_result", "had_environment", "entry_id")
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    PERSONA_TYPE_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    ROUND_LATENCIES_MS_FIELD_NUMBER: _ClassVar[int]
    AGENT_USAGE_FIELD_NUMBER: _ClassVar[int]
    USER_USAGE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    RECORDED_SCORE_FIELD_NUMBER: _ClassVar[int]
    CASE_DIGEST_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    FIRST_TOKENS_MS_FIELD_NUMBER: _ClassVar[int]
    ENVIRONMENT_FIELD_NUMBER: _ClassVar[int]
    IS_REUSED_FIELD_NUMBER: _ClassVar[int]
    SAVED_USAGE_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TOOL_CALLS_JSON_FIELD_NUMBER: _ClassVar[int]
    IMPORTED_RESULT_FIELD_NUMBER: _ClassVar[int]
    HAD_ENVIRONMENT_FIELD_NUMBER: _ClassVar[int]
    ENTRY_ID_FIELD_NUMBER: _ClassVar[int]
    case_name: str
    case_id: str
    persona_type: str
    tags: _containers.RepeatedScalarFieldContainer[str]
    stop_reason: str
    round_latencies_ms: _containers.RepeatedScalarFieldContainer[float]
    agent_usage: Usage
    user_usage: Usage
    warnings: _containers.RepeatedScalarFieldContainer[str]
    recorded_score: float
    case_digest: str
    benchmark: _benchmark_pb2.BenchmarkTrace
    scenario: _scenario_pb2.ScenarioTrace
    first_tokens_ms: _containers.RepeatedScalarFieldContainer[float]
    environment: _environment_pb2.EnvironmentOutcome
    is_reused: bool
    saved_usage: Usage
    replies: _containers.RepeatedCompositeFieldContainer[ModelReply]
    expected_tool_calls_json: str
    imported_result: ImportedResult
    had_environment: bool
    entry_id: str
    def __init__(self, case_name: _Optional[str] = ..., case_id: _Optional[str] = ..., persona_type: _Optional[str] = ..., tags: _Optional[_Iterable[str]] = ..., stop_reason: _Optional[str] = ..., round_latencies_ms: _Optional[_Iterable[float]] = ..., agent_usage: _Optional[_Union[Usage, _Mapping]] = ..., user_usage: _Optional[_Union[Usage, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., recorded_score: _Optional[float] = ..., case_digest: _Optional[str] = ..., benchmark: _Optional[_Union[_benchmark_pb2.BenchmarkTrace, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioTrace, _Mapping]] = ..., first_tokens_ms: _Optional[_Iterable[float]] = ..., environment: _Optional[_Union[_environment_pb2.EnvironmentOutcome, _Mapping]] = ..., is_reused: _Optional[bool] = ..., saved_usage: _Optional[_Union[Usage, _Mapping]] = ..., replies: _Optional[_Iterable[_Union[ModelReply, _Mapping]]] = ..., expected_tool_calls_json: _Optional[str] = ..., imported_result: _Optional[_Union[ImportedResult, _Mapping]] = ..., had_environment: _Optional[bool] = ..., entry_id: _Optional[str] = ...) -> None: ...

class Recording(_message.Message):
    __slots__ = ("case_index", "repetition", "turns", "score", "stop_reason", "failure", "scenario", "result", "had_environment")
    CASE_INDEX_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    HAD_ENVIRONMENT_FIELD_NUMBER: _ClassVar[int]
    case_index: int
    repetition: int
    turns: _containers.RepeatedCompositeFieldContainer[Turn]
    score: float
    stop_reason: str
    failure: Failure
    scenario: _scenario_pb2.ScenarioTrace
    result: ImportedResult
    had_environment: bool
    def __init__(self, case_index: _Optional[int] = ..., repetition: _Optional[int] = ..., turns: _Optional[_Iterable[_Union[Turn, _Mapping]]] = ..., score: _Optional[float] = ..., stop_reason: _Optional[str] = ..., failure: _Optional[_Union[Failure, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioTrace, _Mapping]] = ..., result: _Optional[_Union[ImportedResult, _Mapping]] = ..., had_environment: _Optional[bool] = ...) -> None: ...

class ImportedResult(_message.Message):
    __slots__ = ("verdict", "judge_failure", "case_digest", "warnings", "replies")
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    JUDGE_FAILURE_FIELD_NUMBER: _ClassVar[int]
    CASE_DIGEST_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    verdict: Verdict
    judge_failure: Failure
    case_digest: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    replies: _containers.RepeatedCompositeFieldContainer[ModelReply]
    def __init__(self, verdict: _Optional[_Union[Verdict, _Mapping]] = ..., judge_failure: _Optional[_Union[Failure, _Mapping]] = ..., case_digest: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., replies: _Optional[_Iterable[_Union[ModelReply, _Mapping]]] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ("passed", "decided_by", "overall_score", "metric_scores", "expected_outcome_results", "summary", "raw_judge_output", "judge_model", "judge_provider", "judge_latency_ms", "judge_token_usage", "checks", "tool_call_comparison", "warnings", "review", "benchmark", "finding", "battle", "scenario", "probe", "unscored_metrics", "votes", "is_reused", "saved_usage", "replies", "evidence_id")
    PASSED_FIELD_NUMBER: _ClassVar[int]
    DECIDED_BY_FIELD_NUMBER: _ClassVar[int]
    OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    METRIC_SCORES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OUTCOME_RESULTS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    RAW_JUDGE_OUTPUT_FIELD_NUMBER: _ClassVar[int]
    JUDGE_MODEL_FIELD_NUMBER: _ClassVar[int]
    JUDGE_PROVIDER_FIELD_NUMBER: _ClassVar[int]
    JUDGE_LATENCY_MS_FIELD_NUMBER: _ClassVar[int]
    JUDGE_TOKEN_USAGE_FIELD_NUMBER: _ClassVar[int]
    CHECKS_FIELD_NUMBER: _ClassVar[int]
    TOOL_CALL_COMPARISON_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    REVIEW_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_FIELD_NUMBER: _ClassVar[int]
    FINDING_FIELD_NUMBER: _ClassVar[int]
    BATTLE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    PROBE_FIELD_NUMBER: _ClassVar[int]
    UNSCORED_METRICS_FIELD_NUMBER: _ClassVar[int]
    VOTES_FIELD_NUMBER: _ClassVar[int]
    IS_REUSED_FIELD_NUMBER: _ClassVar[int]
    SAVED_USAGE_FIELD_NUMBER: _ClassVar[int]
    REPLIES_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_ID_FIELD_NUMBER: _ClassVar[int]
    passed: bool
    decided_by: str
    overall_score: float
    metric_scores: _containers.RepeatedCompositeFieldContainer[MetricScore]
    expected_outcome_results: _containers.RepeatedCompositeFieldContainer[OutcomeResult]
    summary: str
    raw_judge_output: str
    judge_model: str
    judge_provider: str
    judge_latency_ms: float
    judge_token_usage: Usage
    checks: _containers.RepeatedCompositeFieldContainer[CheckResult]
    tool_call_comparison: CheckResult
    warnings: _containers.RepeatedScalarFieldContainer[str]
    review: Override
    benchmark: _benchmark_pb2.BenchmarkScore
    finding: _red_team_pb2.Finding
    battle: _battle_pb2.BattleVerdict
    scenario: _scenario_pb2.ScenarioVerdict
    probe: _red_team_pb2.ProbeOutcome
    unscored_metrics: _containers.RepeatedCompositeFieldContainer[UnscoredMetric]
    votes: _containers.RepeatedCompositeFieldContainer[Vote]
    is_reused: bool
    saved_usage: Usage
    replies: _containers.RepeatedCompositeFieldContainer[ModelReply]
    evidence_id: bytes
    def __init__(self, passed: _Optional[bool] = ..., decided_by: _Optional[str] = ..., overall_score: _Optional[float] = ..., metric_scores: _Optional[_Iterable[_Union[MetricScore, _Mapping]]] = ..., expected_outcome_results: _Optional[_Iterable[_Union[OutcomeResult, _Mapping]]] = ..., summary: _Optional[str] = ..., raw_judge_output: _Optional[str] = ..., judge_model: _Optional[str] = ..., judge_provider: _Optional[str] = ..., judge_latency_ms: _Optional[float] = ..., judge_token_usage: _Optional[_Union[Usage, _Mapping]] = ..., checks: _Optional[_Iterable[_Union[CheckResult, _Mapping]]] = ..., tool_call_comparison: _Optional[_Union[CheckResult, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., review: _Optional[_Union[Override, _Mapping]] = ..., benchmark: _Optional[_Union[_benchmark_pb2.BenchmarkScore, _Mapping]] = ..., finding: _Optional[_Union[_red_team_pb2.Finding, _Mapping]] = ..., battle: _Optional[_Union[_battle_pb2.BattleVerdict, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.ScenarioVerdict, _Mapping]] = ..., probe: _Optional[_Union[_red_team_pb2.ProbeOutcome, _Mapping]] = ..., unscored_metrics: _Optional[_Iterable[_Union[UnscoredMetric, _Mapping]]] = ..., votes: _Optional[_Iterable[_Union[Vote, _Mapping]]] = ..., is_reused: _Optional[bool] = ..., saved_usage: _Optional[_Union[Usage, _Mapping]] = ..., replies: _Optional[_Iterable[_Union[ModelReply, _Mapping]]] = ..., evidence_id: _Optional[bytes] = ...) -> None: ...

class UnscoredMetric(_message.Message):
    __slots__ = ("metric", "reason", "tier", "is_binary")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    TIER_FIELD_NUMBER: _ClassVar[int]
    IS_BINARY_FIELD_NUMBER: _ClassVar[int]
    metric: str
    reason: str
    tier: str
    is_binary: bool
    def __init__(self, metric: _Optional[str] = ..., reason: _Optional[str] = ..., tier: _Optional[str] = ..., is_binary: _Optional[bool] = ...) -> None: ...

class Vote(_message.Message):
    __slots__ = ("seat", "model", "passed", "overall_score", "metric_scores", "expected_outcome_results", "summary", "raw_judge_output", "error", "usage", "node_id", "step")
    SEAT_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    METRIC_SCORES_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_OUTCOME_RESULTS_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    RAW_JUDGE_OUTPUT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    NODE_ID_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    seat: int
    model: str
    passed: bool
    overall_score: float
    metric_scores: _containers.RepeatedCompositeFieldContainer[MetricScore]
    expected_outcome_results: _containers.RepeatedCompositeFieldContainer[OutcomeResult]
    summary: str
    raw_judge_output: str
    error: str
    usage: Usage
    node_id: str
    step: int
    def __init__(self, seat: _Optional[int] = ..., model: _Optional[str] = ..., passed: _Optional[bool] = ..., overall_score: _Optional[float] = ..., metric_scores: _Optional[_Iterable[_Union[MetricScore, _Mapping]]] = ..., expected_outcome_results: _Optional[_Iterable[_Union[OutcomeResult, _Mapping]]] = ..., summary: _Optional[str] = ..., raw_judge_output: _Optional[str] = ..., error: _Optional[str] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., node_id: _Optional[str] = ..., step: _Optional[int] = ...) -> None: ...

class Override(_message.Message):
    __slots__ = ("status", "reviewer", "note", "revision", "judge_passed", "judge_decided_by")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    REVIEWER_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    JUDGE_PASSED_FIELD_NUMBER: _ClassVar[int]
    JUDGE_DECIDED_BY_FIELD_NUMBER: _ClassVar[int]
    status: str
    reviewer: str
    note: str
    revision: int
    judge_passed: bool
    judge_decided_by: str
    def __init__(self, status: _Optional[str] = ..., reviewer: _Optional[str] = ..., note: _Optional[str] = ..., revision: _Optional[int] = ..., judge_passed: _Optional[bool] = ..., judge_decided_by: _Optional[str] = ...) -> None: ...

class MetricScore(_message.Message):
    __slots__ = ("metric", "score", "label", "weight", "justification", "is_binary", "tier", "failure_code", "turns", "sources")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    JUSTIFICATION_FIELD_NUMBER: _ClassVar[int]
    IS_BINARY_FIELD_NUMBER: _ClassVar[int]
    TIER_FIELD_NUMBER: _ClassVar[int]
    FAILURE_CODE_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    metric: str
    score: int
    label: str
    weight: float
    justification: str
    is_binary: bool
    tier: str
    failure_code: str
    turns: _containers.RepeatedScalarFieldContainer[int]
    sources: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, metric: _Optional[str] = ..., score: _Optional[int] = ..., label: _Optional[str] = ..., weight: _Optional[float] = ..., justification: _Optional[str] = ..., is_binary: _Optional[bool] = ..., tier: _Optional[str] = ..., failure_code: _Optional[str] = ..., turns: _Optional[_Iterable[int]] = ..., sources: _Optional[_Iterable[str]] = ...) -> None: ...

class OutcomeResult(_message.Message):
    __slots__ = ("statement", "passed", "justification", "turns")
    STATEMENT_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    JUSTIFICATION_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    statement: str
    passed: bool
    justification: str
    turns: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, statement: _Optional[str] = ..., passed: _Optional[bool] = ..., justification: _Optional[str] = ..., turns: _Optional[_Iterable[int]] = ...) -> None: ...

class CheckResult(_message.Message):
    __slots__ = ("type", "passed", "detail", "turns", "differences", "more_differences")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCES_FIELD_NUMBER: _ClassVar[int]
    MORE_DIFFERENCES_FIELD_NUMBER: _ClassVar[int]
    type: str
    passed: bool
    detail: str
    turns: _containers.RepeatedScalarFieldContainer[int]
    differences: _containers.RepeatedCompositeFieldContainer[StateDifference]
    more_differences: int
    def __init__(self, type: _Optional[str] = ..., passed: _Optional[bool] = ..., detail: _Optional[str] = ..., turns: _Optional[_Iterable[int]] = ..., differences: _Optional[_Iterable[_Union[StateDifference, _Mapping]]] = ..., more_differences: _Optional[int] = ...) -> None: ...

class StateDifference(_message.Message):
    __slots__ = ("path", "expected_json", "found_json", "changed_by", "is_cause_unknown")
    class Call(_message.Message):
        __slots__ = ("tool", "arguments_json", "turn", "by_user")
        TOOL_FIELD_NUMBER: _ClassVar[int]
        ARGUMENTS_JSON_FIELD_NUMBER: _ClassVar[int]
        TURN_FIELD_NUMBER: _ClassVar[int]
        BY_USER_FIELD_NUMBER: _ClassVar[int]
        tool: str
        arguments_json: str
        turn: int
        by_user: bool
        def __init__(self, tool: _Optional[str] = ..., arguments_json: _Optional[str] = ..., turn: _Optional[int] = ..., by_user: _Optional[bool] = ...) -> None: ...
    PATH_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_JSON_FIELD_NUMBER: _ClassVar[int]
    FOUND_JSON_FIELD_NUMBER: _ClassVar[int]
    CHANGED_BY_FIELD_NUMBER: _ClassVar[int]
    IS_CAUSE_UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    path: str
    expected_json: str
    found_json: str
    changed_by: StateDifference.Call
    is_cause_unknown: bool
    def __init__(self, path: _Optional[str] = ..., expected_json: _Optional[str] = ..., found_json: _Optional[str] = ..., changed_by: _Optional[_Union[StateDifference.Call, _Mapping]] = ..., is_cause_unknown: _Optional[bool] = ...) -> None: ...
