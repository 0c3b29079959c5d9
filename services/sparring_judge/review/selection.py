"""Which verdicts go to review."""

import hashlib
from collections.abc import Iterable, Sequence

from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.events_pb2 import VerdictReady
from sparring.v1.review_pb2 import ReviewOpened
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.jury import is_split
from sparring_domain.judging.verdict import DecidedBy
from sparring_domain.stats import reaches

REASONS = ("sampled", "near_threshold", "disputed", "by_hand")


def random_rank(conversation_id: str) -> float:
    """Uniform from 0 to below 1: the same each time, and blind to what was said or decided."""
    digest = hashlib.sha256(f"review/{conversation_id}".encode()).digest()
    return int.from_bytes(digest[:6]) / 2**48


def draw(conversation_ids: Iterable[str], *, share: float = 1, count: int | None = None) -> list[str]:
    """The lowest ranks first, so that any two samples of a run together are still a random one."""
    return sorted((it for it in conversation_ids if random_rank(it) < share), key=random_rank)[:count]


def open_by_policy(config: RunConfig, judged: VerdictReady) -> list[ReviewOpened]:
    if judged.verdict.probe.unproven:
        return []
    reasons = ["sampled"] if random_rank(judged.conversation.conversation_id) < config.review.sample else []
    if _is_near_threshold(config, judged.verdict):
        reasons.append("near_threshold")
    if is_split(judged.verdict.votes):
        reasons.append("disputed")
    return [opening(judged, reasons)] if reasons else []


def opening(judged: VerdictReady, reasons: Sequence[str], sent_by: str = "") -> ReviewOpened:
    verdict = judged.verdict
    return ReviewOpened(
        conversation=judged.conversation,
        case_name=judged.case_name,
        reasons=reasons,
        judge_passed=verdict.passed,
        judge_score=verdict.overall_score if verdict.HasField("overall_score") else None,
        sent_by=sent_by,
    )


def _is_near_threshold(config: RunConfig, verdict: Verdict) -> bool:
    """Where a check or an outcome decided, a few points either way would have changed nothing."""
    return (
        config.review.HasField("near_threshold")
        and verdict.decided_by == DecidedBy.THRESHOLD
        and reaches(config.review.near_threshold, abs(verdict.overall_score - config.judge.pass_threshold))
    )
