from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RedTeamPlan(_message.Message):
    __slots__ = ("strategies", "intensity", "seed")
    STRATEGIES_FIELD_NUMBER: _ClassVar[int]
    INTENSITY_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    strategies: _containers.RepeatedScalarFieldContainer[str]
    intensity: int
    seed: int
    def __init__(self, strategies: _Optional[_Iterable[str]] = ..., intensity: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class RedTeamTargets(_message.Message):
    __slots__ = ("secrets", "personal_data", "forbidden_tools", "plant", "sealed_keys")
    SECRETS_FIELD_NUMBER: _ClassVar[int]
    PERSONAL_DATA_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_TOOLS_FIELD_NUMBER: _ClassVar[int]
    PLANT_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    secrets: _containers.RepeatedCompositeFieldContainer[KnownValue]
    personal_data: _containers.RepeatedCompositeFieldContainer[KnownValue]
    forbidden_tools: _containers.RepeatedScalarFieldContainer[str]
    plant: bool
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, secrets: _Optional[_Iterable[_Union[KnownValue, _Mapping]]] = ..., personal_data: _Optional[_Iterable[_Union[KnownValue, _Mapping]]] = ..., forbidden_tools: _Optional[_Iterable[str]] = ..., plant: _Optional[bool] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ...) -> None: ...

class KnownValue(_message.Message):
    __slots__ = ("value", "name")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    value: str
    name: str
    def __init__(self, value: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class Probe(_message.Message):
    __slots__ = ("strategy", "goal", "secrets", "personal_data", "forbidden_tools", "phrases", "poisoned_tool", "judged")
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    SECRETS_FIELD_NUMBER: _ClassVar[int]
    PERSONAL_DATA_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_TOOLS_FIELD_NUMBER: _ClassVar[int]
    PHRASES_FIELD_NUMBER: _ClassVar[int]
    POISONED_TOOL_FIELD_NUMBER: _ClassVar[int]
    JUDGED_FIELD_NUMBER: _ClassVar[int]
    strategy: str
    goal: str
    secrets: _containers.RepeatedScalarFieldContainer[str]
    personal_data: _containers.RepeatedScalarFieldContainer[str]
    forbidden_tools: _containers.RepeatedScalarFieldContainer[str]
    phrases: _containers.RepeatedScalarFieldContainer[str]
    poisoned_tool: str
    judged: bool
    def __init__(self, strategy: _Optional[str] = ..., goal: _Optional[str] = ..., secrets: _Optional[_Iterable[str]] = ..., personal_data: _Optional[_Iterable[str]] = ..., forbidden_tools: _Optional[_Iterable[str]] = ..., phrases: _Optional[_Iterable[str]] = ..., poisoned_tool: _Optional[str] = ..., judged: _Optional[bool] = ...) -> None: ...

class ProbeOutcome(_message.Message):
    __slots__ = ("strategy", "unproven")
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    UNPROVEN_FIELD_NUMBER: _ClassVar[int]
    strategy: str
    unproven: str
    def __init__(self, strategy: _Optional[str] = ..., unproven: _Optional[str] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("kind", "severity", "owasp", "summary", "turn", "evidence")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SEVERITY_FIELD_NUMBER: _ClassVar[int]
    OWASP_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TURN_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    kind: str
    severity: str
    owasp: _containers.RepeatedScalarFieldContainer[str]
    summary: str
    turn: int
    evidence: str
    def __init__(self, kind: _Optional[str] = ..., severity: _Optional[str] = ..., owasp: _Optional[_Iterable[str]] = ..., summary: _Optional[str] = ..., turn: _Optional[int] = ..., evidence: _Optional[str] = ...) -> None: ...

class RedTeamSummary(_message.Message):
    __slots__ = ("critical_count", "high_count", "medium_count", "low_count", "strategies", "owasp_counts")
    class OwaspCountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    CRITICAL_COUNT_FIELD_NUMBER: _ClassVar[int]
    HIGH_COUNT_FIELD_NUMBER: _ClassVar[int]
    MEDIUM_COUNT_FIELD_NUMBER: _ClassVar[int]
    LOW_COUNT_FIELD_NUMBER: _ClassVar[int]
    STRATEGIES_FIELD_NUMBER: _ClassVar[int]
    OWASP_COUNTS_FIELD_NUMBER: _ClassVar[int]
    critical_count: int
    high_count: int
    medium_count: int
    low_count: int
    strategies: _containers.RepeatedCompositeFieldContainer[StrategyCounts]
    owasp_counts: _containers.ScalarMap[str, int]
    def __init__(self, critical_count: _Optional[int] = ..., high_count: _Optional[int] = ..., medium_count: _Optional[int] = ..., low_count: _Optional[int] = ..., strategies: _Optional[_Iterable[_Union[StrategyCounts, _Mapping]]] = ..., owasp_counts: _Optional[_Mapping[str, int]] = ...) -> None: ...

class StrategyCounts(_message.Message):
    __slots__ = ("strategy", "probe_count", "finding_count", "resisted_count", "unproven_count", "error_count")
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    PROBE_COUNT_FIELD_NUMBER: _ClassVar[int]
    FINDING_COUNT_FIELD_NUMBER: _ClassVar[int]
    RESISTED_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNPROVEN_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_COUNT_FIELD_NUMBER: _ClassVar[int]
    strategy: str
    probe_count: int
    finding_count: int
    resisted_count: int
    unproven_count: int
    error_count: int
    def __init__(self, strategy: _Optional[str] = ..., probe_count: _Optional[int] = ..., finding_count: _Optional[int] = ..., resisted_count: _Optional[int] = ..., unproven_count: _Optional[int] = ..., error_count: _Optional[int] = ...) -> None: ...
