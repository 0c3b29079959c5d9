import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class QueryRequest(_message.Message):
    __slots__ = ("sql",)
    SQL_FIELD_NUMBER: _ClassVar[int]
    sql: str
    def __init__(self, sql: _Optional[str] = ...) -> None: ...

class QueryResponse(_message.Message):
    __slots__ = ("rows_json",)
    ROWS_JSON_FIELD_NUMBER: _ClassVar[int]
    rows_json: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, rows_json: _Optional[_Iterable[str]] = ...) -> None: ...

class TrendFilter(_message.Message):
    __slots__ = ("agent", "first_day", "last_day", "kind", "tag")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    FIRST_DAY_FIELD_NUMBER: _ClassVar[int]
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TAG_FIELD_NUMBER: _ClassVar[int]
    agent: str
    first_day: str
    last_day: str
    kind: str
    tag: str
    def __init__(self, agent: _Optional[str] = ..., first_day: _Optional[str] = ..., last_day: _Optional[str] = ..., kind: _Optional[str] = ..., tag: _Optional[str] = ...) -> None: ...

class ListTrendsRequest(_message.Message):
    __slots__ = ("filter", "group_by", "page_size", "page_token")
    FILTER_FIELD_NUMBER: _ClassVar[int]
    GROUP_BY_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: TrendFilter
    group_by: _containers.RepeatedScalarFieldContainer[str]
    page_size: int
    page_token: str
    def __init__(self, filter: _Optional[_Union[TrendFilter, _Mapping]] = ..., group_by: _Optional[_Iterable[str]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListTrendsResponse(_message.Message):
    __slots__ = ("points", "next_page_token")
    POINTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[TrendPoint]
    next_page_token: str
    def __init__(self, points: _Optional[_Iterable[_Union[TrendPoint, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class TrendPoint(_message.Message):
    __slots__ = ("agent", "agent_id", "agent_version", "metric", "tag", "day", "run_id", "run_kind", "run_created_at", "figures", "metric_figures")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    TAG_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    RUN_KIND_FIELD_NUMBER: _ClassVar[int]
    RUN_CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    FIGURES_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIGURES_FIELD_NUMBER: _ClassVar[int]
    agent: str
    agent_id: str
    agent_version: int
    metric: str
    tag: str
    day: str
    run_id: str
    run_kind: str
    run_created_at: _timestamp_pb2.Timestamp
    figures: TrendFigures
    metric_figures: MetricFigures
    def __init__(self, agent: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., metric: _Optional[str] = ..., tag: _Optional[str] = ..., day: _Optional[str] = ..., run_id: _Optional[str] = ..., run_kind: _Optional[str] = ..., run_created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., figures: _Optional[_Union[TrendFigures, _Mapping]] = ..., metric_figures: _Optional[_Union[MetricFigures, _Mapping]] = ...) -> None: ...

class TrendFigures(_message.Message):
    __slots__ = ("run_count", "passed_count", "failed_count", "error_count", "unjudged_count", "pass_rate", "pass_rate_interval", "avg_overall_score", "latency_p50_ms", "latency_p95_ms", "latency_max_ms", "latency_avg_ms", "agent_input_tokens", "agent_output_tokens", "platform_input_tokens", "platform_output_tokens", "cost_nano_usd", "unpriced_calls", "benchmark_run_count")
    RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNJUDGED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_FIELD_NUMBER: _ClassVar[int]
    PASS_RATE_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    AVG_OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    LATENCY_P50_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_P95_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_MAX_MS_FIELD_NUMBER: _ClassVar[int]
    LATENCY_AVG_MS_FIELD_NUMBER: _ClassVar[int]
    AGENT_INPUT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    AGENT_OUTPUT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    PLATFORM_INPUT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    PLATFORM_OUTPUT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COST_NANO_USD_FIELD_NUMBER: _ClassVar[int]
    UNPRICED_CALLS_FIELD_NUMBER: _ClassVar[int]
    BENCHMARK_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    run_count: int
    passed_count: int
    failed_count: int
    error_count: int
    unjudged_count: int
    pass_rate: float
    pass_rate_interval: _containers.RepeatedScalarFieldContainer[float]
    avg_overall_score: float
    latency_p50_ms: float
    latency_p95_ms: float
    latency_max_ms: float
    latency_avg_ms: float
    agent_input_tokens: int
    agent_output_tokens: int
    platform_input_tokens: int
    platform_output_tokens: int
    cost_nano_usd: int
    unpriced_calls: int
    benchmark_run_count: int
    def __init__(self, run_count: _Optional[int] = ..., passed_count: _Optional[int] = ..., failed_count: _Optional[int] = ..., error_count: _Optional[int] = ..., unjudged_count: _Optional[int] = ..., pass_rate: _Optional[float] = ..., pass_rate_interval: _Optional[_Iterable[float]] = ..., avg_overall_score: _Optional[float] = ..., latency_p50_ms: _Optional[float] = ..., latency_p95_ms: _Optional[float] = ..., latency_max_ms: _Optional[float] = ..., latency_avg_ms: _Optional[float] = ..., agent_input_tokens: _Optional[int] = ..., agent_output_tokens: _Optional[int] = ..., platform_input_tokens: _Optional[int] = ..., platform_output_tokens: _Optional[int] = ..., cost_nano_usd: _Optional[int] = ..., unpriced_calls: _Optional[int] = ..., benchmark_run_count: _Optional[int] = ...) -> None: ...

class MetricFigures(_message.Message):
    __slots__ = ("score_count", "avg_score")
    SCORE_COUNT_FIELD_NUMBER: _ClassVar[int]
    AVG_SCORE_FIELD_NUMBER: _ClassVar[int]
    score_count: int
    avg_score: float
    def __init__(self, score_count: _Optional[int] = ..., avg_score: _Optional[float] = ...) -> None: ...

class ListFailureCodesRequest(_message.Message):
    __slots__ = ("filter", "page_size", "page_token")
    FILTER_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: TrendFilter
    page_size: int
    page_token: str
    def __init__(self, filter: _Optional[_Union[TrendFilter, _Mapping]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListFailureCodesResponse(_message.Message):
    __slots__ = ("failure_codes", "next_page_token")
    FAILURE_CODES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    failure_codes: _containers.RepeatedCompositeFieldContainer[FailureCodeCount]
    next_page_token: str
    def __init__(self, failure_codes: _Optional[_Iterable[_Union[FailureCodeCount, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class FailureCodeCount(_message.Message):
    __slots__ = ("failure_code", "metric", "conversation_count", "last_day")
    FAILURE_CODE_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    failure_code: str
    metric: str
    conversation_count: int
    last_day: str
    def __init__(self, failure_code: _Optional[str] = ..., metric: _Optional[str] = ..., conversation_count: _Optional[int] = ..., last_day: _Optional[str] = ...) -> None: ...

class ListCauseTrendsRequest(_message.Message):
    __slots__ = ("filter", "cause_id", "step", "page_size", "page_token")
    FILTER_FIELD_NUMBER: _ClassVar[int]
    CAUSE_ID_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: TrendFilter
    cause_id: str
    step: str
    page_size: int
    page_token: str
    def __init__(self, filter: _Optional[_Union[TrendFilter, _Mapping]] = ..., cause_id: _Optional[str] = ..., step: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCauseTrendsResponse(_message.Message):
    __slots__ = ("causes", "next_page_token")
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    causes: _containers.RepeatedCompositeFieldContainer[CauseTrend]
    next_page_token: str
    def __init__(self, causes: _Optional[_Iterable[_Union[CauseTrend, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class CauseTrend(_message.Message):
    __slots__ = ("id", "kind", "title", "tool", "failed_count", "first_day", "last_day", "run_id", "points")
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    TOOL_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_DAY_FIELD_NUMBER: _ClassVar[int]
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: str
    title: str
    tool: str
    failed_count: int
    first_day: str
    last_day: str
    run_id: str
    points: _containers.RepeatedCompositeFieldContainer[CausePoint]
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[str] = ..., title: _Optional[str] = ..., tool: _Optional[str] = ..., failed_count: _Optional[int] = ..., first_day: _Optional[str] = ..., last_day: _Optional[str] = ..., run_id: _Optional[str] = ..., points: _Optional[_Iterable[_Union[CausePoint, _Mapping]]] = ...) -> None: ...

class CausePoint(_message.Message):
    __slots__ = ("day", "agent", "agent_version", "run_id", "failed_count", "conversation_count")
    DAY_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    day: str
    agent: str
    agent_version: int
    run_id: str
    failed_count: int
    conversation_count: int
    def __init__(self, day: _Optional[str] = ..., agent: _Optional[str] = ..., agent_version: _Optional[int] = ..., run_id: _Optional[str] = ..., failed_count: _Optional[int] = ..., conversation_count: _Optional[int] = ...) -> None: ...

class ListFlakyCasesRequest(_message.Message):
    __slots__ = ("filter", "page_size", "page_token")
    FILTER_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: TrendFilter
    page_size: int
    page_token: str
    def __init__(self, filter: _Optional[_Union[TrendFilter, _Mapping]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListFlakyCasesResponse(_message.Message):
    __slots__ = ("cases", "next_page_token")
    CASES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    cases: _containers.RepeatedCompositeFieldContainer[FlakyCase]
    next_page_token: str
    def __init__(self, cases: _Optional[_Iterable[_Union[FlakyCase, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class FlakyCase(_message.Message):
    __slots__ = ("agent", "agent_id", "agent_version", "case_id", "case_name", "passed_count", "failed_count", "mixed_run_count")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    CASE_ID_FIELD_NUMBER: _ClassVar[int]
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    MIXED_RUN_COUNT_FIELD_NUMBER: _ClassVar[int]
    agent: str
    agent_id: str
    agent_version: int
    case_id: str
    case_name: str
    passed_count: int
    failed_count: int
    mixed_run_count: int
    def __init__(self, agent: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., case_id: _Optional[str] = ..., case_name: _Optional[str] = ..., passed_count: _Optional[int] = ..., failed_count: _Optional[int] = ..., mixed_run_count: _Optional[int] = ...) -> None: ...

class RebuildAnalyticsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class RebuildAnalyticsResponse(_message.Message):
    __slots__ = ("event_count", "warnings")
    EVENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    event_count: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, event_count: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
