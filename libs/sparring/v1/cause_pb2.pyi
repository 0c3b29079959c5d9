from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Explanation(_message.Message):
    __slots__ = ("causes", "suspects", "suspect_count", "grouped_by", "advice_usage")
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    SUSPECTS_FIELD_NUMBER: _ClassVar[int]
    SUSPECT_COUNT_FIELD_NUMBER: _ClassVar[int]
    GROUPED_BY_FIELD_NUMBER: _ClassVar[int]
    ADVICE_USAGE_FIELD_NUMBER: _ClassVar[int]
    causes: _containers.RepeatedCompositeFieldContainer[Cause]
    suspects: _containers.RepeatedCompositeFieldContainer[Suspect]
    suspect_count: int
    grouped_by: str
    advice_usage: _conversation_pb2.Usage
    def __init__(self, causes: _Optional[_Iterable[_Union[Cause, _Mapping]]] = ..., suspects: _Optional[_Iterable[_Union[Suspect, _Mapping]]] = ..., suspect_count: _Optional[int] = ..., grouped_by: _Optional[str] = ..., advice_usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ...) -> None: ...

class Cause(_message.Message):
    __slots__ = ("id", "kind", "title", "tool", "failed_count", "passed_count", "is_established", "examples", "case_count", "is_decisive", "general_title", "member_ids", "group_id", "advice")
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    TOOL_FIELD_NUMBER: _ClassVar[int]
    FAILED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PASSED_COUNT_FIELD_NUMBER: _ClassVar[int]
    IS_ESTABLISHED_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    CASE_COUNT_FIELD_NUMBER: _ClassVar[int]
    IS_DECISIVE_FIELD_NUMBER: _ClassVar[int]
    GENERAL_TITLE_FIELD_NUMBER: _ClassVar[int]
    MEMBER_IDS_FIELD_NUMBER: _ClassVar[int]
    GROUP_ID_FIELD_NUMBER: _ClassVar[int]
    ADVICE_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: str
    title: str
    tool: str
    failed_count: int
    passed_count: int
    is_established: bool
    examples: _containers.RepeatedCompositeFieldContainer[CauseExample]
    case_count: int
    is_decisive: bool
    general_title: str
    member_ids: _containers.RepeatedScalarFieldContainer[str]
    group_id: str
    advice: Advice
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[str] = ..., title: _Optional[str] = ..., tool: _Optional[str] = ..., failed_count: _Optional[int] = ..., passed_count: _Optional[int] = ..., is_established: _Optional[bool] = ..., examples: _Optional[_Iterable[_Union[CauseExample, _Mapping]]] = ..., case_count: _Optional[int] = ..., is_decisive: _Optional[bool] = ..., general_title: _Optional[str] = ..., member_ids: _Optional[_Iterable[str]] = ..., group_id: _Optional[str] = ..., advice: _Optional[_Union[Advice, _Mapping]] = ...) -> None: ...

class Advice(_message.Message):
    __slots__ = ("model", "name", "fix", "quotes", "dropped_quote_count")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    FIX_FIELD_NUMBER: _ClassVar[int]
    QUOTES_FIELD_NUMBER: _ClassVar[int]
    DROPPED_QUOTE_COUNT_FIELD_NUMBER: _ClassVar[int]
    model: str
    name: str
    fix: str
    quotes: _containers.RepeatedCompositeFieldContainer[CauseExample]
    dropped_quote_count: int
    def __init__(self, model: _Optional[str] = ..., name: _Optional[str] = ..., fix: _Optional[str] = ..., quotes: _Optional[_Iterable[_Union[CauseExample, _Mapping]]] = ..., dropped_quote_count: _Optional[int] = ...) -> None: ...

class AdviceGiven(_message.Message):
    __slots__ = ("cause_id", "advice", "usage", "actor")
    CAUSE_ID_FIELD_NUMBER: _ClassVar[int]
    ADVICE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    cause_id: str
    advice: Advice
    usage: _conversation_pb2.Usage
    actor: str
    def __init__(self, cause_id: _Optional[str] = ..., advice: _Optional[_Union[Advice, _Mapping]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., actor: _Optional[str] = ...) -> None: ...

class GroupingByMeaningRequested(_message.Message):
    __slots__ = ("actor",)
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    actor: str
    def __init__(self, actor: _Optional[str] = ...) -> None: ...

class CauseExample(_message.Message):
    __slots__ = ("case_name", "repetition", "turn", "conversation_id", "detail", "speaker", "quote", "path", "expected", "actual", "divergence")
    CASE_NAME_FIELD_NUMBER: _ClassVar[int]
    REPETITION_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    SPEAKER_FIELD_NUMBER: _ClassVar[int]
    QUOTE_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_FIELD_NUMBER: _ClassVar[int]
    ACTUAL_FIELD_NUMBER: _ClassVar[int]
    DIVERGENCE_FIELD_NUMBER: _ClassVar[int]
    case_name: str
    repetition: int
    turn: int
    conversation_id: str
    detail: str
    speaker: str
    quote: str
    path: str
    expected: str
    actual: str
    divergence: Divergence
    def __init__(self, case_name: _Optional[str] = ..., repetition: _Optional[int] = ..., turn: _Optional[int] = ..., conversation_id: _Optional[str] = ..., detail: _Optional[str] = ..., speaker: _Optional[str] = ..., quote: _Optional[str] = ..., path: _Optional[str] = ..., expected: _Optional[str] = ..., actual: _Optional[str] = ..., divergence: _Optional[_Union[Divergence, _Mapping]] = ...) -> None: ...

class Divergence(_message.Message):
    __slots__ = ("passed_run_id", "passed_conversation_id", "passed_repetition", "is_from_baseline", "failed_turn", "passed_turn", "failed_action", "passed_action")
    PASSED_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    PASSED_CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
    PASSED_REPETITION_FIELD_NUMBER: _ClassVar[int]
    IS_FROM_BASELINE_FIELD_NUMBER: _ClassVar[int]
    FAILED_TURN_FIELD_NUMBER: _ClassVar[int]
    PASSED_TURN_FIELD_NUMBER: _ClassVar[int]
    FAILED_ACTION_FIELD_NUMBER: _ClassVar[int]
    PASSED_ACTION_FIELD_NUMBER: _ClassVar[int]
    passed_run_id: str
    passed_conversation_id: str
    passed_repetition: int
    is_from_baseline: bool
    failed_turn: int
    passed_turn: int
    failed_action: str
    passed_action: str
    def __init__(self, passed_run_id: _Optional[str] = ..., passed_conversation_id: _Optional[str] = ..., passed_repetition: _Optional[int] = ..., is_from_baseline: _Optional[bool] = ..., failed_turn: _Optional[int] = ..., passed_turn: _Optional[int] = ..., failed_action: _Optional[str] = ..., passed_action: _Optional[str] = ...) -> None: ...

class Suspect(_message.Message):
    __slots__ = ("kind", "title", "example")
    KIND_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    kind: str
    title: str
    example: CauseExample
    def __init__(self, kind: _Optional[str] = ..., title: _Optional[str] = ..., example: _Optional[_Union[CauseExample, _Mapping]] = ...) -> None: ...

class CauseChange(_message.Message):
    __slots__ = ("cause", "status", "baseline_count", "candidate_count")
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    BASELINE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CANDIDATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    cause: Cause
    status: str
    baseline_count: int
    candidate_count: int
    def __init__(self, cause: _Optional[_Union[Cause, _Mapping]] = ..., status: _Optional[str] = ..., baseline_count: _Optional[int] = ..., candidate_count: _Optional[int] = ...) -> None: ...
