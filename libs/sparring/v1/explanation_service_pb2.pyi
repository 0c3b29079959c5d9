from sparring.v1 import cause_pb2 as _cause_pb2
from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GroupByMeaningRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class GroupByMeaningResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class SuggestFixesRequest(_message.Message):
    __slots__ = ("run_id", "model", "limit", "again")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    AGAIN_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    model: str
    limit: int
    again: bool
    def __init__(self, run_id: _Optional[str] = ..., model: _Optional[str] = ..., limit: _Optional[int] = ..., again: _Optional[bool] = ...) -> None: ...

class SuggestFixesResponse(_message.Message):
    __slots__ = ("model", "advised_count", "problems", "usage")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    ADVISED_COUNT_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    model: str
    advised_count: int
    problems: _containers.RepeatedScalarFieldContainer[str]
    usage: _conversation_pb2.Usage
    def __init__(self, model: _Optional[str] = ..., advised_count: _Optional[int] = ..., problems: _Optional[_Iterable[str]] = ..., usage: _Optional[_Union[_conversation_pb2.Usage, _Mapping]] = ...) -> None: ...

class ReadShownPatternsRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ReadShownPatternsResponse(_message.Message):
    __slots__ = ("patterns", "conversations", "is_erased")
    class Pattern(_message.Message):
        __slots__ = ("cause", "is_cause")
        CAUSE_FIELD_NUMBER: _ClassVar[int]
        IS_CAUSE_FIELD_NUMBER: _ClassVar[int]
        cause: _cause_pb2.Cause
        is_cause: bool
        def __init__(self, cause: _Optional[_Union[_cause_pb2.Cause, _Mapping]] = ..., is_cause: _Optional[bool] = ...) -> None: ...
    class Shown(_message.Message):
        __slots__ = ("conversation_id", "patterns")
        CONVERSATION_ID_FIELD_NUMBER: _ClassVar[int]
        PATTERNS_FIELD_NUMBER: _ClassVar[int]
        conversation_id: str
        patterns: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, conversation_id: _Optional[str] = ..., patterns: _Optional[_Iterable[int]] = ...) -> None: ...
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    IS_ERASED_FIELD_NUMBER: _ClassVar[int]
    patterns: _containers.RepeatedCompositeFieldContainer[ReadShownPatternsResponse.Pattern]
    conversations: _containers.RepeatedCompositeFieldContainer[ReadShownPatternsResponse.Shown]
    is_erased: bool
    def __init__(self, patterns: _Optional[_Iterable[_Union[ReadShownPatternsResponse.Pattern, _Mapping]]] = ..., conversations: _Optional[_Iterable[_Union[ReadShownPatternsResponse.Shown, _Mapping]]] = ..., is_erased: _Optional[bool] = ...) -> None: ...
