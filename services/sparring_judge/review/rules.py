"""A review as a fold over its events, and what follows from a request to change it."""

import hashlib
from collections.abc import Iterable

from google.protobuf.message import Message
from grpc import StatusCode

from sparring.v1.conversation_pb2 import Override
from sparring.v1.events_pb2 import OverrideChanged, VerdictReady
from sparring.v1.review_pb2 import OverrideDelivered, Review, ReviewDecided, ReviewOpened, ReviewReasonAdded
from sparring_domain.statuses import ReviewStatus
from sparring_judge.review.selection import opening
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.hosting.refusals import Refusal, not_now, stale

DECISIONS = ("pass", "fail", "approve", "override", "reject")
UNPROVEN = "this probe is unproven, so it has no pass or fail to review"
_STATUS_AFTER = {
    "approve": ReviewStatus.APPROVED,
    "override": ReviewStatus.OVERRIDDEN,
    "reject": ReviewStatus.REJECTED,
}


def fold(events: Iterable[StoredEvent]) -> Review | None:
    """None for a verdict that is not in review."""
    review = Review(status=ReviewStatus.PENDING)
    for stored in events:
        match event := stored.message():
            case ReviewOpened():
                review.conversation.CopyFrom(event.conversation)
                review.case_name, review.judge_passed = event.case_name, event.judge_passed
                review.reasons.extend(event.reasons)
                review.created_at.FromDatetime(stored.recorded_at)
                if event.HasField("judge_score"):
                    review.judge_score = event.judge_score
            case ReviewReasonAdded():
                review.reasons.append(event.reason)
            case ReviewDecided():
                decision = review.decisions.add(status=event.status, reviewer=event.reviewer, note=event.note)
                decision.decided_at.FromDatetime(stored.recorded_at)
                review.status = event.status
            case OverrideChanged():
                review.is_in_transit = True
            case OverrideDelivered():
                review.is_in_transit = False
    if not review.reasons:
        return None
    if review.status in (ReviewStatus.APPROVED, ReviewStatus.OVERRIDDEN):
        review.reviewer_passed = review.judge_passed == (review.status == ReviewStatus.APPROVED)
    review.etag = _etag(review, len(review.decisions))
    return review


def send(review: Review | None, judged: VerdictReady, reason: str, actor: str) -> list[Message]:
    if judged.verdict.probe.unproven:
        raise not_now(UNPROVEN)
    if review is None:
        return [opening(judged, [reason], actor)]
    return [] if reason in review.reasons else [ReviewReasonAdded(reason=reason, sent_by=actor)]


def decide(review: Review, decision: str, reviewer: str, note: str, etag: str) -> list[Message]:
    """With no etag, only a pending review is decided. The same decision again is a retry, and no change."""
    agrees = (decision == "pass") == review.judge_passed
    status = _STATUS_AFTER.get(decision, ReviewStatus.APPROVED if agrees else ReviewStatus.OVERRIDDEN)
    count = len(review.decisions)
    if count:
        last = review.decisions[-1]
        is_same = (last.status, last.reviewer, last.note) == (status, reviewer, note)
        if is_same and etag in ("", review.etag, _etag(review, count - 1)):
            return []
        if not etag:
            decided = f"the review is already {last.status}, by {last.reviewer}"
            raise Refusal(StatusCode.ABORTED, f"{decided}; to change that, give its etag ({review.etag})")
    if etag not in ("", review.etag):
        raise stale("the review")
    events: list[Message] = [ReviewDecided(status=status, reviewer=reviewer, note=note)]
    # A result that has shown one decision goes on showing the latest.
    if ReviewStatus.OVERRIDDEN in (status, *(it.status for it in review.decisions)):
        change = Override(status=status, reviewer=reviewer, note=note, revision=count + 1)
        events.append(OverrideChanged(conversation=review.conversation, review=change))
    return events


def _etag(review: Review, decisions: int) -> str:
    return hashlib.sha256(f"{review.conversation.conversation_id}/{decisions}".encode()).hexdigest()[:16]
