from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GenerateCasesRequest(_message.Message):
    __slots__ = ("suite_id", "agent_id", "agent_version", "set_id", "config_id", "count", "model", "knowledge_base_id")
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    KNOWLEDGE_BASE_ID_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    agent_id: str
    agent_version: int
    set_id: str
    config_id: str
    count: int
    model: str
    knowledge_base_id: str
    def __init__(self, suite_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., count: _Optional[int] = ..., model: _Optional[str] = ..., knowledge_base_id: _Optional[str] = ...) -> None: ...

class GenerateCasesResponse(_message.Message):
    __slots__ = ("draft", "problem", "summary")
    DRAFT_FIELD_NUMBER: _ClassVar[int]
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    draft: _suite_pb2.Case
    problem: str
    summary: DraftSummary
    def __init__(self, draft: _Optional[_Union[_suite_pb2.Case, _Mapping]] = ..., problem: _Optional[str] = ..., summary: _Optional[_Union[DraftSummary, _Mapping]] = ...) -> None: ...

class DraftSummary(_message.Message):
    __slots__ = ("model", "asked_count", "draft_count", "duplicate_count", "compared_by", "uncovered_tools", "still_uncovered_tools", "usage", "warnings")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    ASKED_COUNT_FIELD_NUMBER: _ClassVar[int]
    DRAFT_COUNT_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    COMPARED_BY_FIELD_NUMBER: _ClassVar[int]
    UNCOVERED_TOOLS_FIELD_NUMBER: _ClassVar[int]
    STILL_UNCOVERED_TOOLS_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    model: str
    asked_count: int
    draft_count: int
    duplicate_count: int
    compared_by: str
    uncovered_tools: _containers.RepeatedScalarFieldContainer[str]
    still_uncovered_tools: _containers.RepeatedScalarFieldContainer[str]
    usage: _conversation_pb2.Usage
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, model: _Optional[str] = ..., asked_count: _Optional[int] = ..., draft_count: _Optional[int] = ..., duplicate_count: _Optional[int] = ..., compared_by: _Optional[str] = ..., uncovered_tools: _Optional[_Iterable[str]] = ..., still_uncovered_tools: _Optional[_Iterable[str]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
