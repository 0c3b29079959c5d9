"""A jury's votes, in words."""

from sparring.v1.conversation_pb2 import Vote
from sparring_domain.wording import figure


def juror_of(vote: Vote) -> str:
    return f"{vote.model} on {vote.node_id}" if vote.node_id else vote.model


def grounds_of(vote: Vote) -> str:
    if not vote.HasField("passed"):
        return f"gave no verdict: {vote.error}"
    scores = ", ".join(f"{it.metric} {it.score}" for it in vote.metric_scores)
    unmet = "".join(f'; "{it.statement}" not met' for it in vote.expected_outcome_results if not it.passed)
    return f"scored {figure(vote.overall_score)} ({scores}){unmet}. {vote.summary}".strip()
