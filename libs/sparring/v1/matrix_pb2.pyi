from sparring.v1 import suite_service_pb2 as _suite_service_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Cell(_message.Message):
    __slots__ = ("name", "labels", "matrix_id")
    class Label(_message.Message):
        __slots__ = ("axis", "value")
        AXIS_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        axis: str
        value: str
        def __init__(self, axis: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    MATRIX_ID_FIELD_NUMBER: _ClassVar[int]
    name: str
    labels: _containers.RepeatedCompositeFieldContainer[Cell.Label]
    matrix_id: str
    def __init__(self, name: _Optional[str] = ..., labels: _Optional[_Iterable[_Union[Cell.Label, _Mapping]]] = ..., matrix_id: _Optional[str] = ...) -> None: ...

class PlannedCell(_message.Message):
    __slots__ = ("cell", "suite_id", "reuse_run_id")
    CELL_FIELD_NUMBER: _ClassVar[int]
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    REUSE_RUN_ID_FIELD_NUMBER: _ClassVar[int]
    cell: Cell
    suite_id: str
    reuse_run_id: str
    def __init__(self, cell: _Optional[_Union[Cell, _Mapping]] = ..., suite_id: _Optional[str] = ..., reuse_run_id: _Optional[str] = ...) -> None: ...

class MatrixRequested(_message.Message):
    __slots__ = ("name", "cells", "max_cost_usd", "is_local", "selections")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    IS_LOCAL_FIELD_NUMBER: _ClassVar[int]
    SELECTIONS_FIELD_NUMBER: _ClassVar[int]
    name: str
    cells: _containers.RepeatedCompositeFieldContainer[PlannedCell]
    max_cost_usd: float
    is_local: bool
    selections: _containers.RepeatedCompositeFieldContainer[_suite_service_pb2.ReadSuiteRequest]
    def __init__(self, name: _Optional[str] = ..., cells: _Optional[_Iterable[_Union[PlannedCell, _Mapping]]] = ..., max_cost_usd: _Optional[float] = ..., is_local: _Optional[bool] = ..., selections: _Optional[_Iterable[_Union[_suite_service_pb2.ReadSuiteRequest, _Mapping]]] = ...) -> None: ...

class MatrixLeadTaken(_message.Message):
    __slots__ = ("actor", "withheld")
    ACTOR_FIELD_NUMBER: _ClassVar[int]
    WITHHELD_FIELD_NUMBER: _ClassVar[int]
    actor: str
    withheld: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, actor: _Optional[str] = ..., withheld: _Optional[_Iterable[str]] = ...) -> None: ...

class MatrixLeadEnded(_message.Message):
    __slots__ = ("refusal",)
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    refusal: str
    def __init__(self, refusal: _Optional[str] = ...) -> None: ...

class CellStarted(_message.Message):
    __slots__ = ("place", "run_id")
    PLACE_FIELD_NUMBER: _ClassVar[int]
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    place: int
    run_id: str
    def __init__(self, place: _Optional[int] = ..., run_id: _Optional[str] = ...) -> None: ...

class MatrixCancelled(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class MatrixResumed(_message.Message):
    __slots__ = ("max_cost_usd",)
    MAX_COST_USD_FIELD_NUMBER: _ClassVar[int]
    max_cost_usd: float
    def __init__(self, max_cost_usd: _Optional[float] = ...) -> None: ...
