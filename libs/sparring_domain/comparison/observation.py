"""The little that a comparison needs of one conversation."""

from collections.abc import Sequence
from typing import NamedTuple

from sparring.v1.run_pb2 import Result
from sparring_domain.rounds import agent_cost_usd, latencies_of
from sparring_domain.stats import is_not_the_agents


class Observation(NamedTuple):
    case_name: str
    case_id: str
    case_digest: str
    conversation_id: str
    repetition: int
    status: str
    # An error of the judge or the simulated user, which says nothing about the agent.
    is_left_out: bool
    score: float | None
    metric_scores: Sequence[tuple[str, float]]
    round_latencies_ms: Sequence[float]
    cost_usd: float | None
    unscored_metrics: Sequence[str] = ()
    decided_by: str = ""


def observe(result: Result) -> Observation:
    verdict = result.verdict
    return Observation(
        case_name=result.case_name,
        case_id=result.case_id,
        case_digest=result.case_digest,
        conversation_id=result.conversation.conversation_id,
        repetition=result.conversation.repetition,
        status=result.status,
        is_left_out=is_not_the_agents(result.error.stage, result.error.waiting_for),
        score=verdict.overall_score if verdict.HasField("overall_score") else None,
        metric_scores=[(scored.metric, scored.score) for scored in verdict.metric_scores],
        round_latencies_ms=latencies_of(result),
        cost_usd=agent_cost_usd(result),
        unscored_metrics=[it.metric for it in verdict.unscored_metrics],
        decided_by=verdict.decided_by,
    )
