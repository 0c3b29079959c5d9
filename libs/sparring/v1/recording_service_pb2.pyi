from sparring.v1 import conversation_pb2 as _conversation_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JudgeRecordingsRequest(_message.Message):
    __slots__ = ("request_id", "suite_id", "kind", "origin", "agent", "max_cost_usd", "name", "recording")
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    RECORDING_FIELD_NUMBER: _ClassVar[int]
    request_id: str
    suite_id: str
    kind: str
    origin: _suite_pb2.Origin
    agent: _suite_pb2.Agent
    max_cost_usd: float
    name: str
    recording: _conversation_pb2.Recording
    def __init__(self, request_id: _Optional[str] = ..., suite_id: _Optional[str] = ..., kind: _Optional[str] = ..., origin: _Optional[_Union[_suite_pb2.Origin, _Mapping]] = ..., agent: _Optional[_Union[_suite_pb2.Agent, _Mapping]] = ..., max_cost_usd: _Optional[float] = ..., name: _Optional[str] = ..., recording: _Optional[_Union[_conversation_pb2.Recording, _Mapping]] = ...) -> None: ...

class JudgeRecordingsResponse(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...
