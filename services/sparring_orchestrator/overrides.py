"""Makes a run follow a reviewer's override."""

from sparring.v1.events_pb2 import OverrideChanged, ResultRecorded
from sparring_domain.statuses import ResultStatus, ReviewStatus
from sparring_orchestrator.runs import OpenRun


async def apply_override(run: OpenRun, change: OverrideChanged) -> None:
    """After a crash between the two steps, the next delivery takes the second."""
    await run.replace_result(change.conversation.slot, lambda result: overridden(result, change))
    await run.renew_ending()


def overridden(result: ResultRecorded, change: OverrideChanged) -> ResultRecorded | None:
    """The latest decision wins, however often and in whatever order they arrive."""
    before = result.verdict
    is_about_it = result.HasField("verdict") and result.conversation == change.conversation
    if not is_about_it or change.review.revision <= before.review.revision:
        return None
    # With no judge_usage, which the first record has counted.
    after = ResultRecorded(
        conversation=result.conversation,
        case_name=result.case_name,
        verdict=before,
        replaced_status=result.status,
    )
    review = after.verdict.review
    review.CopyFrom(change.review)
    if before.HasField("review"):
        review.judge_passed = before.review.judge_passed
        review.judge_decided_by = before.review.judge_decided_by
    else:
        review.judge_passed, review.judge_decided_by = before.passed, before.decided_by
    after.verdict.decided_by = "review"
    after.verdict.passed = review.judge_passed != (review.status == ReviewStatus.OVERRIDDEN)
    after.status = ResultStatus.PASSED if after.verdict.passed else ResultStatus.FAILED
    return after
