from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Environment(_message.Message):
    __slots__ = ("type", "options_json", "ignore", "initial_state_json", "initial_state_file", "seed", "now")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_JSON_FIELD_NUMBER: _ClassVar[int]
    IGNORE_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_JSON_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_FILE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    NOW_FIELD_NUMBER: _ClassVar[int]
    type: str
    options_json: str
    ignore: _containers.RepeatedScalarFieldContainer[str]
    initial_state_json: str
    initial_state_file: str
    seed: int
    now: str
    def __init__(self, type: _Optional[str] = ..., options_json: _Optional[str] = ..., ignore: _Optional[_Iterable[str]] = ..., initial_state_json: _Optional[str] = ..., initial_state_file: _Optional[str] = ..., seed: _Optional[int] = ..., now: _Optional[str] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("tool", "call", "error", "delay_ms", "takes_effect")
    TOOL_FIELD_NUMBER: _ClassVar[int]
    CALL_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    DELAY_MS_FIELD_NUMBER: _ClassVar[int]
    TAKES_EFFECT_FIELD_NUMBER: _ClassVar[int]
    tool: str
    call: int
    error: str
    delay_ms: int
    takes_effect: bool
    def __init__(self, tool: _Optional[str] = ..., call: _Optional[int] = ..., error: _Optional[str] = ..., delay_ms: _Optional[int] = ..., takes_effect: _Optional[bool] = ...) -> None: ...

class UserCall(_message.Message):
    __slots__ = ("tool", "arguments_json", "message_number")
    TOOL_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_JSON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    tool: str
    arguments_json: str
    message_number: int
    def __init__(self, tool: _Optional[str] = ..., arguments_json: _Optional[str] = ..., message_number: _Optional[int] = ...) -> None: ...

class ObservedCall(_message.Message):
    __slots__ = ("name", "arguments_json", "result", "is_error", "by_user", "faults", "is_shared")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_JSON_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    IS_ERROR_FIELD_NUMBER: _ClassVar[int]
    BY_USER_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    IS_SHARED_FIELD_NUMBER: _ClassVar[int]
    name: str
    arguments_json: str
    result: str
    is_error: bool
    by_user: bool
    faults: _containers.RepeatedScalarFieldContainer[int]
    is_shared: bool
    def __init__(self, name: _Optional[str] = ..., arguments_json: _Optional[str] = ..., result: _Optional[str] = ..., is_error: _Optional[bool] = ..., by_user: _Optional[bool] = ..., faults: _Optional[_Iterable[int]] = ..., is_shared: _Optional[bool] = ...) -> None: ...

class StateChange(_message.Message):
    __slots__ = ("path_json", "before_json", "after_json")
    PATH_JSON_FIELD_NUMBER: _ClassVar[int]
    BEFORE_JSON_FIELD_NUMBER: _ClassVar[int]
    AFTER_JSON_FIELD_NUMBER: _ClassVar[int]
    path_json: str
    before_json: str
    after_json: str
    def __init__(self, path_json: _Optional[str] = ..., before_json: _Optional[str] = ..., after_json: _Optional[str] = ...) -> None: ...

class EnvironmentOutcome(_message.Message):
    __slots__ = ("changes", "named_part_json")
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    NAMED_PART_JSON_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[StateChange]
    named_part_json: str
    def __init__(self, changes: _Optional[_Iterable[_Union[StateChange, _Mapping]]] = ..., named_part_json: _Optional[str] = ...) -> None: ...
