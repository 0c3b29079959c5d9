"""A battle as the result file's JSON objects."""

from sparring.v1.battle_pb2 import Pairing
from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite import describe_config
from sparring_report.objects import Object, message_object


def summary_object(run: Run) -> Object:
    """The keys of the first pair are also at the top, which is all that a battle of two needs."""
    summary = run.aggregate.battle
    agents = (describe_config(RunConfig(agent=it.agent))[1] for it in run.config.battle.contenders)
    return {
        "mode": summary.rules.mode,
        "turns": summary.rules.turns or None,
        **message_object(summary.pairs[0]),
        "winner": summary.winner or None,
        "conclusion": summary.conclusion,
        "position_bias": message_object(summary.position_bias),
        "pairs": [message_object(it) for it in summary.pairs],
        "ranking": [message_object(it) for it in summary.ranking] or None,
        "contenders": [
            message_object(it) | {"agent": agent} for it, agent in zip(summary.efforts, agents, strict=True)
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
    rulings = [message_object(it) | {"reason": it.reason} for it in pairing.rulings]
    return message_object(pairing, omit=["rulings"]) | {"rulings": rulings}
