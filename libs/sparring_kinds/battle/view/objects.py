"""A battle as the result file's JSON objects."""

from typing import Any

from sparring.v1.battle_pb2 import Pairing
from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite import describe_config

Object = dict[str, Any]


def summary_object(run: Run) -> Object:
    """The keys of the first pair are also at the top, which is all that a battle of two needs."""
    summary = run.aggregate.battle
    agents = (describe_config(RunConfig(agent=it.agent))[1] for it in run.config.battle.contenders)
    return {
        "mode": summary.rules.mode,
        "turns": summary.rules.turns or None,
        **_fields(summary.pairs[0]),
        "winner": summary.winner or None,
        "conclusion": summary.conclusion,
        "position_bias": _fields(summary.position_bias),
        "pairs": [_fields(it) for it in summary.pairs],
        "ranking": [_fields(it) for it in summary.ranking] or None,
        "contenders": [
            _fields(it) | {"agent": agent} for it, agent in zip(summary.efforts, agents, strict=True)
        ],
    }


def verdict_object(verdict: Verdict) -> Object | None:
    return {"pairings": [_pairing(it) for it in verdict.battle.pairings]} if verdict.battle.pairings else None


def points(verdict: Verdict) -> dict[str, float]:
    """For each contender, 1 a win and a half a tie."""
    taken: dict[str, float] = {}
    for it in verdict.battle.pairings:
        for name in (it.agent_a, it.agent_b):
            taken[name] = taken.get(name, 0) + (float(it.winner == name) if it.winner else 0.5)
    return taken


def _pairing(pairing: Pairing) -> Object:
    return _fields(pairing) | {
        "winner": pairing.winner or None,
        "rulings": list(map(_fields, pairing.rulings)),
    }


def _fields(message: Any) -> Object:
    def value(field: Any) -> Any:
        if field.is_repeated:
            return list(getattr(message, field.name))
        is_absent = field.has_presence and not message.HasField(field.name)
        return None if is_absent else getattr(message, field.name)

    return {field.name: value(field) for field in message.DESCRIPTOR.fields}
