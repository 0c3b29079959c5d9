from google.protobuf import field_mask_pb2 as _field_mask_pb2
from sparring.v1 import battle_pb2 as _battle_pb2
from sparring.v1 import options_pb2 as _options_pb2
from sparring.v1 import red_team_pb2 as _red_team_pb2
from sparring.v1 import suite_pb2 as _suite_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SaveSuiteRequest(_message.Message):
    __slots__ = ("name", "config", "cases")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    name: str
    config: _suite_pb2.RunConfig
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    def __init__(self, name: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ...) -> None: ...

class SaveSuiteResponse(_message.Message):
    __slots__ = ("suite_id",)
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    def __init__(self, suite_id: _Optional[str] = ...) -> None: ...

class ReadSuiteRequest(_message.Message):
    __slots__ = ("suite_id", "agent_id", "agent_version", "set_id", "config_id", "overrides", "override_mask", "red_team", "battle", "skip_retrieval", "case_ids")
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    CONFIG_ID_FIELD_NUMBER: _ClassVar[int]
    OVERRIDES_FIELD_NUMBER: _ClassVar[int]
    OVERRIDE_MASK_FIELD_NUMBER: _ClassVar[int]
    RED_TEAM_FIELD_NUMBER: _ClassVar[int]
    BATTLE_FIELD_NUMBER: _ClassVar[int]
    SKIP_RETRIEVAL_FIELD_NUMBER: _ClassVar[int]
    CASE_IDS_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    agent_id: str
    agent_version: int
    set_id: str
    config_id: str
    overrides: _suite_pb2.RunConfig
    override_mask: _field_mask_pb2.FieldMask
    red_team: _red_team_pb2.RedTeamPlan
    battle: _battle_pb2.BattlePlan
    skip_retrieval: bool
    case_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, suite_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., set_id: _Optional[str] = ..., config_id: _Optional[str] = ..., overrides: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., override_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ..., red_team: _Optional[_Union[_red_team_pb2.RedTeamPlan, _Mapping]] = ..., battle: _Optional[_Union[_battle_pb2.BattlePlan, _Mapping]] = ..., skip_retrieval: _Optional[bool] = ..., case_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class ReadSuiteResponse(_message.Message):
    __slots__ = ("name", "config", "cases", "origin")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    CASES_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    name: str
    config: _suite_pb2.RunConfig
    cases: _containers.RepeatedCompositeFieldContainer[_suite_pb2.Case]
    origin: _suite_pb2.Origin
    def __init__(self, name: _Optional[str] = ..., config: _Optional[_Union[_suite_pb2.RunConfig, _Mapping]] = ..., cases: _Optional[_Iterable[_Union[_suite_pb2.Case, _Mapping]]] = ..., origin: _Optional[_Union[_suite_pb2.Origin, _Mapping]] = ...) -> None: ...
