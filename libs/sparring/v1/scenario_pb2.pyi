from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScenarioGraph(_message.Message):
    __slots__ = ("scenario_id", "graph_json")
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    GRAPH_JSON_FIELD_NUMBER: _ClassVar[int]
    scenario_id: str
    graph_json: str
    def __init__(self, scenario_id: _Optional[str] = ..., graph_json: _Optional[str] = ...) -> None: ...

class ScenarioOutline(_message.Message):
    __slots__ = ("name", "digest", "nodes", "edges")
    class Node(_message.Message):
        __slots__ = ("id", "kind", "label", "x", "y")
        ID_FIELD_NUMBER: _ClassVar[int]
        KIND_FIELD_NUMBER: _ClassVar[int]
        LABEL_FIELD_NUMBER: _ClassVar[int]
        X_FIELD_NUMBER: _ClassVar[int]
        Y_FIELD_NUMBER: _ClassVar[int]
        id: str
        kind: str
        label: str
        x: float
        y: float
        def __init__(self, id: _Optional[str] = ..., kind: _Optional[str] = ..., label: _Optional[str] = ..., x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...
    class Edge(_message.Message):
        __slots__ = ("id", "source", "target", "branch")
        ID_FIELD_NUMBER: _ClassVar[int]
        SOURCE_FIELD_NUMBER: _ClassVar[int]
        TARGET_FIELD_NUMBER: _ClassVar[int]
        BRANCH_FIELD_NUMBER: _ClassVar[int]
        id: str
        source: str
        target: str
        branch: bool
        def __init__(self, id: _Optional[str] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., branch: _Optional[bool] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    EDGES_FIELD_NUMBER: _ClassVar[int]
    name: str
    digest: str
    nodes: _containers.RepeatedCompositeFieldContainer[ScenarioOutline.Node]
    edges: _containers.RepeatedCompositeFieldContainer[ScenarioOutline.Edge]
    def __init__(self, name: _Optional[str] = ..., digest: _Optional[str] = ..., nodes: _Optional[_Iterable[_Union[ScenarioOutline.Node, _Mapping]]] = ..., edges: _Optional[_Iterable[_Union[ScenarioOutline.Edge, _Mapping]]] = ...) -> None: ...

class ScenarioStep(_message.Message):
    __slots__ = ("node_id", "turn_count", "branch", "variables_json", "reply_variable", "detail", "failed", "sealed_keys")
    NODE_ID_FIELD_NUMBER: _ClassVar[int]
    TURN_COUNT_FIELD_NUMBER: _ClassVar[int]
    BRANCH_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_JSON_FIELD_NUMBER: _ClassVar[int]
    REPLY_VARIABLE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    SEALED_KEYS_FIELD_NUMBER: _ClassVar[int]
    node_id: str
    turn_count: int
    branch: bool
    variables_json: str
    reply_variable: str
    detail: str
    failed: bool
    sealed_keys: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, node_id: _Optional[str] = ..., turn_count: _Optional[int] = ..., branch: _Optional[bool] = ..., variables_json: _Optional[str] = ..., reply_variable: _Optional[str] = ..., detail: _Optional[str] = ..., failed: _Optional[bool] = ..., sealed_keys: _Optional[_Iterable[bytes]] = ...) -> None: ...

class ScenarioTrace(_message.Message):
    __slots__ = ("outline", "steps", "finished")
    OUTLINE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    outline: ScenarioOutline
    steps: _containers.RepeatedCompositeFieldContainer[ScenarioStep]
    finished: bool
    def __init__(self, outline: _Optional[_Union[ScenarioOutline, _Mapping]] = ..., steps: _Optional[_Iterable[_Union[ScenarioStep, _Mapping]]] = ..., finished: _Optional[bool] = ...) -> None: ...

class ScenarioVerdict(_message.Message):
    __slots__ = ("expectations",)
    class Expectation(_message.Message):
        __slots__ = ("node_id", "step", "passed", "score", "threshold", "reason")
        NODE_ID_FIELD_NUMBER: _ClassVar[int]
        STEP_FIELD_NUMBER: _ClassVar[int]
        PASSED_FIELD_NUMBER: _ClassVar[int]
        SCORE_FIELD_NUMBER: _ClassVar[int]
        THRESHOLD_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        node_id: str
        step: int
        passed: bool
        score: float
        threshold: float
        reason: str
        def __init__(self, node_id: _Optional[str] = ..., step: _Optional[int] = ..., passed: _Optional[bool] = ..., score: _Optional[float] = ..., threshold: _Optional[float] = ..., reason: _Optional[str] = ...) -> None: ...
    EXPECTATIONS_FIELD_NUMBER: _ClassVar[int]
    expectations: _containers.RepeatedCompositeFieldContainer[ScenarioVerdict.Expectation]
    def __init__(self, expectations: _Optional[_Iterable[_Union[ScenarioVerdict.Expectation, _Mapping]]] = ...) -> None: ...

class ScenarioSummary(_message.Message):
    __slots__ = ("graphs", "left_out_count")
    class Coverage(_message.Message):
        __slots__ = ("outline", "conversation_count", "node_counts", "edge_counts", "unreached_node_ids")
        OUTLINE_FIELD_NUMBER: _ClassVar[int]
        CONVERSATION_COUNT_FIELD_NUMBER: _ClassVar[int]
        NODE_COUNTS_FIELD_NUMBER: _ClassVar[int]
        EDGE_COUNTS_FIELD_NUMBER: _ClassVar[int]
        UNREACHED_NODE_IDS_FIELD_NUMBER: _ClassVar[int]
        outline: ScenarioOutline
        conversation_count: int
        node_counts: _containers.RepeatedScalarFieldContainer[int]
        edge_counts: _containers.RepeatedScalarFieldContainer[int]
        unreached_node_ids: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, outline: _Optional[_Union[ScenarioOutline, _Mapping]] = ..., conversation_count: _Optional[int] = ..., node_counts: _Optional[_Iterable[int]] = ..., edge_counts: _Optional[_Iterable[int]] = ..., unreached_node_ids: _Optional[_Iterable[str]] = ...) -> None: ...
    GRAPHS_FIELD_NUMBER: _ClassVar[int]
    LEFT_OUT_COUNT_FIELD_NUMBER: _ClassVar[int]
    graphs: _containers.RepeatedCompositeFieldContainer[ScenarioSummary.Coverage]
    left_out_count: int
    def __init__(self, graphs: _Optional[_Iterable[_Union[ScenarioSummary.Coverage, _Mapping]]] = ..., left_out_count: _Optional[int] = ...) -> None: ...
