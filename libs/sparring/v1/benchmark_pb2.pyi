from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BenchmarkTest(_message.Message):
    __slots__ = ("domain", "level", "expected_json", "evaluator", "missing_tools")
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_JSON_FIELD_NUMBER: _ClassVar[int]
    EVALUATOR_FIELD_NUMBER: _ClassVar[int]
    MISSING_TOOLS_FIELD_NUMBER: _ClassVar[int]
    domain: str
    level: int
    expected_json: str
    evaluator: Evaluator
    missing_tools: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, domain: _Optional[str] = ..., level: _Optional[int] = ..., expected_json: _Optional[str] = ..., evaluator: _Optional[_Union[Evaluator, _Mapping]] = ..., missing_tools: _Optional[_Iterable[str]] = ...) -> None: ...

class Evaluator(_message.Message):
    __slots__ = ("id", "eval_prompt", "extraction_regex", "uses_pass2", "config_json")
    ID_FIELD_NUMBER: _ClassVar[int]
    EVAL_PROMPT_FIELD_NUMBER: _ClassVar[int]
    EXTRACTION_REGEX_FIELD_NUMBER: _ClassVar[int]
    USES_PASS2_FIELD_NUMBER: _ClassVar[int]
    CONFIG_JSON_FIELD_NUMBER: _ClassVar[int]
    id: str
    eval_prompt: str
    extraction_regex: str
    uses_pass2: bool
    config_json: str
    def __init__(self, id: _Optional[str] = ..., eval_prompt: _Optional[str] = ..., extraction_regex: _Optional[str] = ..., uses_pass2: _Optional[bool] = ..., config_json: _Optional[str] = ...) -> None: ...

class SqlFixture(_message.Message):
    __slots__ = ("id", "content")
    ID_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    id: str
    content: bytes
    def __init__(self, id: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class PlannedTest(_message.Message):
    __slots__ = ("case_index", "domain", "level", "needs_fixture")
    CASE_INDEX_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIXTURE_FIELD_NUMBER: _ClassVar[int]
    case_index: int
    domain: str
    level: int
    needs_fixture: bool
    def __init__(self, case_index: _Optional[int] = ..., domain: _Optional[str] = ..., level: _Optional[int] = ..., needs_fixture: _Optional[bool] = ...) -> None: ...

class FixtureSnapshotted(_message.Message):
    __slots__ = ("fixture",)
    FIXTURE_FIELD_NUMBER: _ClassVar[int]
    fixture: SqlFixture
    def __init__(self, fixture: _Optional[_Union[SqlFixture, _Mapping]] = ...) -> None: ...

class BenchmarkTrace(_message.Message):
    __slots__ = ("domain", "level", "system_prompt", "expected_json", "evaluator_id", "weight")
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_PROMPT_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_JSON_FIELD_NUMBER: _ClassVar[int]
    EVALUATOR_ID_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    domain: str
    level: int
    system_prompt: str
    expected_json: str
    evaluator_id: str
    weight: float
    def __init__(self, domain: _Optional[str] = ..., level: _Optional[int] = ..., system_prompt: _Optional[str] = ..., expected_json: _Optional[str] = ..., evaluator_id: _Optional[str] = ..., weight: _Optional[float] = ...) -> None: ...

class BenchmarkScore(_message.Message):
    __slots__ = ("score", "pass_mark", "details_json")
    SCORE_FIELD_NUMBER: _ClassVar[int]
    PASS_MARK_FIELD_NUMBER: _ClassVar[int]
    DETAILS_JSON_FIELD_NUMBER: _ClassVar[int]
    score: float
    pass_mark: float
    details_json: str
    def __init__(self, score: _Optional[float] = ..., pass_mark: _Optional[float] = ..., details_json: _Optional[str] = ...) -> None: ...

class BenchmarkSummary(_message.Message):
    __slots__ = ("overall_score", "total_tokens", "total_duration_ms", "levels", "domains", "error_tests")
    OVERALL_SCORE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TOKENS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DURATION_MS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    DOMAINS_FIELD_NUMBER: _ClassVar[int]
    ERROR_TESTS_FIELD_NUMBER: _ClassVar[int]
    overall_score: float
    total_tokens: int
    total_duration_ms: float
    levels: _containers.RepeatedCompositeFieldContainer[LevelScore]
    domains: _containers.RepeatedCompositeFieldContainer[DomainScore]
    error_tests: int
    def __init__(self, overall_score: _Optional[float] = ..., total_tokens: _Optional[int] = ..., total_duration_ms: _Optional[float] = ..., levels: _Optional[_Iterable[_Union[LevelScore, _Mapping]]] = ..., domains: _Optional[_Iterable[_Union[DomainScore, _Mapping]]] = ..., error_tests: _Optional[int] = ...) -> None: ...

class LevelScore(_message.Message):
    __slots__ = ("domain", "level", "average_score", "total_tests", "passed_tests", "status", "error_tests")
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    AVERAGE_SCORE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TESTS_FIELD_NUMBER: _ClassVar[int]
    PASSED_TESTS_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    ERROR_TESTS_FIELD_NUMBER: _ClassVar[int]
    domain: str
    level: int
    average_score: float
    total_tests: int
    passed_tests: int
    status: str
    error_tests: int
    def __init__(self, domain: _Optional[str] = ..., level: _Optional[int] = ..., average_score: _Optional[float] = ..., total_tests: _Optional[int] = ..., passed_tests: _Optional[int] = ..., status: _Optional[str] = ..., error_tests: _Optional[int] = ...) -> None: ...

class DomainScore(_message.Message):
    __slots__ = ("domain", "average_score")
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    AVERAGE_SCORE_FIELD_NUMBER: _ClassVar[int]
    domain: str
    average_score: float
    def __init__(self, domain: _Optional[str] = ..., average_score: _Optional[float] = ...) -> None: ...
