from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import suite_service_pb2 as _suite_service_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RunEstimate(_message.Message):
    __slots__ = ("cases", "conversations", "open_ended", "assumed_rounds", "agent", "user", "judge", "calls", "estimated_cost_usd", "cost_is_partial", "verdicts")
    CASES_FIELD_NUMBER: _ClassVar[int]
    CONVERSATIONS_FIELD_NUMBER: _ClassVar[int]
    OPEN_ENDED_FIELD_NUMBER: _ClassVar[int]
    ASSUMED_ROUNDS_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    JUDGE_FIELD_NUMBER: _ClassVar[int]
    CALLS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_COST_USD_FIELD_NUMBER: _ClassVar[int]
    COST_IS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    VERDICTS_FIELD_NUMBER: _ClassVar[int]
    cases: int
    conversations: int
    open_ended: int
    assumed_rounds: int
    agent: RoleEstimate
    user: RoleEstimate
    judge: RoleEstimate
    calls: int
    estimated_cost_usd: float
    cost_is_partial: bool
    verdicts: RoleEstimate
    def __init__(self, cases: _Optional[int] = ..., conversations: _Optional[int] = ..., open_ended: _Optional[int] = ..., assumed_rounds: _Optional[int] = ..., agent: _Optional[_Union[RoleEstimate, _Mapping]] = ..., user: _Optional[_Union[RoleEstimate, _Mapping]] = ..., judge: _Optional[_Union[RoleEstimate, _Mapping]] = ..., calls: _Optional[int] = ..., estimated_cost_usd: _Optional[float] = ..., cost_is_partial: _Optional[bool] = ..., verdicts: _Optional[_Union[RoleEstimate, _Mapping]] = ...) -> None: ...

class RoleEstimate(_message.Message):
    __slots__ = ("calls", "prompt_tokens", "completion_tokens", "cost_usd")
    CALLS_FIELD_NUMBER: _ClassVar[int]
    PROMPT_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COMPLETION_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COST_USD_FIELD_NUMBER: _ClassVar[int]
    calls: int
    prompt_tokens: int
    completion_tokens: int
    cost_usd: float
    def __init__(self, calls: _Optional[int] = ..., prompt_tokens: _Optional[int] = ..., completion_tokens: _Optional[int] = ..., cost_usd: _Optional[float] = ...) -> None: ...
