import datetime

from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import field_mask_pb2 as _field_mask_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScenarioEntry(_message.Message):
    __slots__ = ("id", "created_at", "updated_at", "etag", "name", "description", "graph_json")
    ID_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    GRAPH_JSON_FIELD_NUMBER: _ClassVar[int]
    id: str
    created_at: _timestamp_pb2.Timestamp
    updated_at: _timestamp_pb2.Timestamp
    etag: str
    name: str
    description: str
    graph_json: str
    def __init__(self, id: _Optional[str] = ..., created_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., updated_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., etag: _Optional[str] = ..., name: _Optional[str] = ..., description: _Optional[str] = ..., graph_json: _Optional[str] = ...) -> None: ...

class CreateScenarioRequest(_message.Message):
    __slots__ = ("scenario", "request_id")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    scenario: ScenarioEntry
    request_id: str
    def __init__(self, scenario: _Optional[_Union[ScenarioEntry, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetScenarioRequest(_message.Message):
    __slots__ = ("scenario_id",)
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    scenario_id: str
    def __init__(self, scenario_id: _Optional[str] = ...) -> None: ...

class ListScenariosRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListScenariosResponse(_message.Message):
    __slots__ = ("scenarios", "next_page_token")
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    scenarios: _containers.RepeatedCompositeFieldContainer[ScenarioEntry]
    next_page_token: str
    def __init__(self, scenarios: _Optional[_Iterable[_Union[ScenarioEntry, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class UpdateScenarioRequest(_message.Message):
    __slots__ = ("scenario", "update_mask")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    UPDATE_MASK_FIELD_NUMBER: _ClassVar[int]
    scenario: ScenarioEntry
    update_mask: _field_mask_pb2.FieldMask
    def __init__(self, scenario: _Optional[_Union[ScenarioEntry, _Mapping]] = ..., update_mask: _Optional[_Union[_field_mask_pb2.FieldMask, _Mapping]] = ...) -> None: ...

class DeleteScenarioRequest(_message.Message):
    __slots__ = ("scenario_id", "etag")
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    ETAG_FIELD_NUMBER: _ClassVar[int]
    scenario_id: str
    etag: str
    def __init__(self, scenario_id: _Optional[str] = ..., etag: _Optional[str] = ...) -> None: ...

class PrepareScenarioRequest(_message.Message):
    __slots__ = ("scenario_id", "user_context_json")
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    USER_CONTEXT_JSON_FIELD_NUMBER: _ClassVar[int]
    scenario_id: str
    user_context_json: str
    def __init__(self, scenario_id: _Optional[str] = ..., user_context_json: _Optional[str] = ...) -> None: ...

class PrepareScenarioResponse(_message.Message):
    __slots__ = ("set_id",)
    SET_ID_FIELD_NUMBER: _ClassVar[int]
    set_id: str
    def __init__(self, set_id: _Optional[str] = ...) -> None: ...

class CheckScenarioRequest(_message.Message):
    __slots__ = ("graph_json", "variables")
    GRAPH_JSON_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    graph_json: str
    variables: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, graph_json: _Optional[str] = ..., variables: _Optional[_Iterable[str]] = ...) -> None: ...

class CheckScenarioResponse(_message.Message):
    __slots__ = ("problems", "needs", "unreachable_node_ids")
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIELD_NUMBER: _ClassVar[int]
    UNREACHABLE_NODE_IDS_FIELD_NUMBER: _ClassVar[int]
    problems: _containers.RepeatedCompositeFieldContainer[ScenarioProblem]
    needs: _containers.RepeatedScalarFieldContainer[str]
    unreachable_node_ids: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, problems: _Optional[_Iterable[_Union[ScenarioProblem, _Mapping]]] = ..., needs: _Optional[_Iterable[str]] = ..., unreachable_node_ids: _Optional[_Iterable[str]] = ...) -> None: ...

class ScenarioProblem(_message.Message):
    __slots__ = ("node_id", "edge_id", "field", "cause")
    NODE_ID_FIELD_NUMBER: _ClassVar[int]
    EDGE_ID_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    node_id: str
    edge_id: str
    field: str
    cause: str
    def __init__(self, node_id: _Optional[str] = ..., edge_id: _Optional[str] = ..., field: _Optional[str] = ..., cause: _Optional[str] = ...) -> None: ...

class CountScenariosRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class CountScenariosResponse(_message.Message):
    __slots__ = ("count",)
    COUNT_FIELD_NUMBER: _ClassVar[int]
    count: int
    def __init__(self, count: _Optional[int] = ...) -> None: ...
