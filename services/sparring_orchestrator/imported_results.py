"""A verdict that came in a result file, and so needs no judge. Pure."""

from sparring.v1.conversation_pb2 import ImportedResult
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring_domain.statuses import ResultStatus, Stage


def imported_result_fault(result: ImportedResult) -> str:
    """Why a run could not add it up, or ""."""
    verdict = result.verdict
    if not 0 <= verdict.overall_score <= 100 + 1e-9:
        return "has an overall_score that is not from 0 to 100"
    if any(not 0 <= it.score <= 5 for it in verdict.metric_scores):
        return "has a metric's score that is not from 0 to 5"
    if result.HasField("judge_failure") and result.judge_failure.stage not in tuple(Stage):
        return "has an error of no known stage"
    return ""


def take_imported_result(recorded: ConversationRecorded) -> ResultRecorded:
    """Moves what the file said out of the summary's `imported_result`, to where a run has it."""
    summary, given = recorded.summary, recorded.summary.imported_result
    summary.case_digest = given.case_digest
    summary.warnings.extend(given.warnings)
    summary.replies.extend(given.replies)
    result = ResultRecorded(
        conversation=recorded.conversation, case_name=summary.case_name, status=ResultStatus.UNJUDGED
    )
    if given.HasField("verdict"):
        result.status = ResultStatus.PASSED if given.verdict.passed else ResultStatus.FAILED
        result.verdict.CopyFrom(given.verdict)
        # Another run saved that.
        result.verdict.ClearField("saved_usage")
    elif given.HasField("judge_failure"):
        result.status = ResultStatus.ERROR
        result.failure.CopyFrom(given.judge_failure)
        result.failure.is_setup = False
    summary.ClearField("imported_result")
    return result
