from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CompareModelsRequest(_message.Message):
    __slots__ = ("models",)
    MODELS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[ModelRun]
    def __init__(self, models: _Optional[_Iterable[_Union[ModelRun, _Mapping]]] = ...) -> None: ...

class ModelRun(_message.Message):
    __slots__ = ("run_id", "name")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    name: str
    def __init__(self, run_id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class ModelComparison(_message.Message):
    __slots__ = ("pairs", "winner", "differences", "difference_count")
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    WINNER_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCES_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_COUNT_FIELD_NUMBER: _ClassVar[int]
    pairs: _containers.RepeatedCompositeFieldContainer[ModelPair]
    winner: str
    differences: _containers.RepeatedCompositeFieldContainer[ScoreDifference]
    difference_count: int
    def __init__(self, pairs: _Optional[_Iterable[_Union[ModelPair, _Mapping]]] = ..., winner: _Optional[str] = ..., differences: _Optional[_Iterable[_Union[ScoreDifference, _Mapping]]] = ..., difference_count: _Optional[int] = ...) -> None: ...

class ModelPair(_message.Message):
    __slots__ = ("model", "against", "paired_tests", "lead", "interval", "p_value", "conclusion", "summary")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    AGAINST_FIELD_NUMBER: _ClassVar[int]
    PAIRED_TESTS_FIELD_NUMBER: _ClassVar[int]
    LEAD_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    model: str
    against: str
    paired_tests: int
    lead: float
    interval: _containers.RepeatedScalarFieldContainer[float]
    p_value: float
    conclusion: str
    summary: str
    def __init__(self, model: _Optional[str] = ..., against: _Optional[str] = ..., paired_tests: _Optional[int] = ..., lead: _Optional[float] = ..., interval: _Optional[_Iterable[float]] = ..., p_value: _Optional[float] = ..., conclusion: _Optional[str] = ..., summary: _Optional[str] = ...) -> None: ...

class ScoreDifference(_message.Message):
    __slots__ = ("test", "domain", "level", "scores")
    class ScoresEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    TEST_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    test: str
    domain: str
    level: int
    scores: _containers.ScalarMap[str, float]
    def __init__(self, test: _Optional[str] = ..., domain: _Optional[str] = ..., level: _Optional[int] = ..., scores: _Optional[_Mapping[str, float]] = ...) -> None: ...
