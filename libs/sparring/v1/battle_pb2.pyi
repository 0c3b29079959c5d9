from sparring.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BattleRules(_message.Message):
    __slots__ = ("mode", "turns")
    MODE_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    mode: str
    turns: int
    def __init__(self, mode: _Optional[str] = ..., turns: _Optional[int] = ...) -> None: ...

class BattlePlan(_message.Message):
    __slots__ = ("challengers", "rules")
    CHALLENGERS_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    challengers: _containers.RepeatedCompositeFieldContainer[Challenger]
    rules: BattleRules
    def __init__(self, challengers: _Optional[_Iterable[_Union[Challenger, _Mapping]]] = ..., rules: _Optional[_Union[BattleRules, _Mapping]] = ...) -> None: ...

class Challenger(_message.Message):
    __slots__ = ("suite_id", "agent_id", "agent_version", "name")
    SUITE_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_VERSION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    suite_id: str
    agent_id: str
    agent_version: int
    name: str
    def __init__(self, suite_id: _Optional[str] = ..., agent_id: _Optional[str] = ..., agent_version: _Optional[int] = ..., name: _Optional[str] = ...) -> None: ...

class BattleVerdict(_message.Message):
    __slots__ = ("pairings",)
    PAIRINGS_FIELD_NUMBER: _ClassVar[int]
    pairings: _containers.RepeatedCompositeFieldContainer[Pairing]
    def __init__(self, pairings: _Optional[_Iterable[_Union[Pairing, _Mapping]]] = ...) -> None: ...

class Pairing(_message.Message):
    __slots__ = ("agent_a", "agent_b", "winner", "rulings")
    AGENT_A_FIELD_NUMBER: _ClassVar[int]
    AGENT_B_FIELD_NUMBER: _ClassVar[int]
    WINNER_FIELD_NUMBER: _ClassVar[int]
    RULINGS_FIELD_NUMBER: _ClassVar[int]
    agent_a: str
    agent_b: str
    winner: str
    rulings: _containers.RepeatedCompositeFieldContainer[Ruling]
    def __init__(self, agent_a: _Optional[str] = ..., agent_b: _Optional[str] = ..., winner: _Optional[str] = ..., rulings: _Optional[_Iterable[_Union[Ruling, _Mapping]]] = ...) -> None: ...

class Ruling(_message.Message):
    __slots__ = ("shown_first", "choice", "reason")
    SHOWN_FIRST_FIELD_NUMBER: _ClassVar[int]
    CHOICE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    shown_first: str
    choice: str
    reason: str
    def __init__(self, shown_first: _Optional[str] = ..., choice: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class BattleSummary(_message.Message):
    __slots__ = ("rules", "pairs", "ranking", "position_bias", "winner", "conclusion", "efforts")
    RULES_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    POSITION_BIAS_FIELD_NUMBER: _ClassVar[int]
    WINNER_FIELD_NUMBER: _ClassVar[int]
    CONCLUSION_FIELD_NUMBER: _ClassVar[int]
    EFFORTS_FIELD_NUMBER: _ClassVar[int]
    rules: BattleRules
    pairs: _containers.RepeatedCompositeFieldContainer[HeadToHead]
    ranking: _containers.RepeatedCompositeFieldContainer[Standing]
    position_bias: PositionBias
    winner: str
    conclusion: str
    efforts: _containers.RepeatedCompositeFieldContainer[Effort]
    def __init__(self, rules: _Optional[_Union[BattleRules, _Mapping]] = ..., pairs: _Optional[_Iterable[_Union[HeadToHead, _Mapping]]] = ..., ranking: _Optional[_Iterable[_Union[Standing, _Mapping]]] = ..., position_bias: _Optional[_Union[PositionBias, _Mapping]] = ..., winner: _Optional[str] = ..., conclusion: _Optional[str] = ..., efforts: _Optional[_Iterable[_Union[Effort, _Mapping]]] = ...) -> None: ...

class Effort(_message.Message):
    __slots__ = ("name", "total_tokens", "cost_usd", "latency_avg_ms")
    NAME_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TOKENS_FIELD_NUMBER: _ClassVar[int]
    COST_USD_FIELD_NUMBER: _ClassVar[int]
    LATENCY_AVG_MS_FIELD_NUMBER: _ClassVar[int]
    name: str
    total_tokens: int
    cost_usd: float
    latency_avg_ms: float
    def __init__(self, name: _Optional[str] = ..., total_tokens: _Optional[int] = ..., cost_usd: _Optional[float] = ..., latency_avg_ms: _Optional[float] = ...) -> None: ...

class HeadToHead(_message.Message):
    __slots__ = ("agent_a", "agent_b", "agent_a_wins", "agent_b_wins", "ties", "agent_a_cases", "agent_b_cases", "p_value")
    AGENT_A_FIELD_NUMBER: _ClassVar[int]
    AGENT_B_FIELD_NUMBER: _ClassVar[int]
    AGENT_A_WINS_FIELD_NUMBER: _ClassVar[int]
    AGENT_B_WINS_FIELD_NUMBER: _ClassVar[int]
    TIES_FIELD_NUMBER: _ClassVar[int]
    AGENT_A_CASES_FIELD_NUMBER: _ClassVar[int]
    AGENT_B_CASES_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    agent_a: str
    agent_b: str
    agent_a_wins: int
    agent_b_wins: int
    ties: int
    agent_a_cases: int
    agent_b_cases: int
    p_value: float
    def __init__(self, agent_a: _Optional[str] = ..., agent_b: _Optional[str] = ..., agent_a_wins: _Optional[int] = ..., agent_b_wins: _Optional[int] = ..., ties: _Optional[int] = ..., agent_a_cases: _Optional[int] = ..., agent_b_cases: _Optional[int] = ..., p_value: _Optional[float] = ...) -> None: ...

class Standing(_message.Message):
    __slots__ = ("name", "rating", "interval", "wins", "losses", "ties")
    NAME_FIELD_NUMBER: _ClassVar[int]
    RATING_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_FIELD_NUMBER: _ClassVar[int]
    WINS_FIELD_NUMBER: _ClassVar[int]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    TIES_FIELD_NUMBER: _ClassVar[int]
    name: str
    rating: float
    interval: _containers.RepeatedScalarFieldContainer[float]
    wins: int
    losses: int
    ties: int
    def __init__(self, name: _Optional[str] = ..., rating: _Optional[float] = ..., interval: _Optional[_Iterable[float]] = ..., wins: _Optional[int] = ..., losses: _Optional[int] = ..., ties: _Optional[int] = ...) -> None: ...

class PositionBias(_message.Message):
    __slots__ = ("chose_first", "chose_second", "chose_tie", "disagreements", "p_value")
    CHOSE_FIRST_FIELD_NUMBER: _ClassVar[int]
    CHOSE_SECOND_FIELD_NUMBER: _ClassVar[int]
    CHOSE_TIE_FIELD_NUMBER: _ClassVar[int]
    DISAGREEMENTS_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    chose_first: int
    chose_second: int
    chose_tie: int
    disagreements: int
    p_value: float
    def __init__(self, chose_first: _Optional[int] = ..., chose_second: _Optional[int] = ..., chose_tie: _Optional[int] = ..., disagreements: _Optional[int] = ..., p_value: _Optional[float] = ...) -> None: ...
