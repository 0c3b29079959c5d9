"""The events that only webhooks get, and how they follow from public ones."""

from google.protobuf.message import Message

from sparring.v1.events_pb2 import ConversationFailed, RunCompleted, RunFailed, VerdictReady
from sparring.v1.run_pb2 import Run
from sparring.v1.webhook_service_pb2 import GateFailed, ProductionConversationFailed
from sparring_domain.gates import decide
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_resource.webhooks.rules import GATE_FAILED, PRODUCTION_FAILED

# By public event, the alert that it may raise.
ALERT_OF = {
    "RunCompleted": GATE_FAILED,
    "RunFailed": GATE_FAILED,
    "VerdictReady": PRODUCTION_FAILED,
    "ConversationFailed": PRODUCTION_FAILED,
}


def is_failure(event: Message, run: Run | None = None) -> bool:
    """Without the run, an import that has ungraded recordings may count as failed."""
    if isinstance(event, RunCompleted):
        return _as_completed(event, run or Run()).outcome != GateStatus.PASSED
    return not event.verdict.passed if isinstance(event, VerdictReady) else True


def is_raised_in(alert: str, run: Run) -> bool:
    """Forks and replays are expected to fail, and a re-judged conversation was already reported."""
    return kind_of_run(run.kind).is_ordinary_work if alert == GATE_FAILED else run.kind == "production"


def is_by_review(event: Message) -> bool:
    return isinstance(event, RunCompleted | RunFailed) and event.HasField("finished_at")


def alert_from(event: Message, run: Run, workspace_url: str) -> Message:
    agent = run.origin.agent_slug
    if isinstance(event, RunCompleted | RunFailed):
        alert = _gate_alert(event, run)
        alert.run_id, alert.run_name, alert.agent = event.run_id, run.name, agent
        alert.aggregate.CopyFrom(event.aggregate)
        alert.url = workspace_url and f"{workspace_url}/runs/{event.run_id}"
        return alert
    # A production run's cases are named after their conversations.
    if isinstance(event, VerdictReady):
        failed = ProductionConversationFailed(conversation_id=event.case_name, verdict=event.verdict)
    else:
        assert isinstance(event, ConversationFailed)
        failed = ProductionConversationFailed(conversation_id=event.summary.case_name, failure=event.failure)
    failed.agent, failed.agent_version = agent, run.origin.agent_version
    failed.url = workspace_url and f"{workspace_url}/production/{failed.conversation_id}"
    return failed


def _as_completed(event: RunCompleted, run: Run) -> Run:
    """The run as the event left it. It may have been resumed or reviewed since."""
    ended = Run(
        status=RunStatus.COMPLETED, kind=run.kind, test_kinds=run.test_kinds, aggregate=event.aggregate
    )
    decide(ended)
    return ended


def _gate_alert(event: RunCompleted | RunFailed, run: Run) -> GateFailed:
    if isinstance(event, RunFailed):
        reason = f"The run could not finish: {event.reason}"
        return GateFailed(outcome=GateStatus.UNTRUSTWORTHY, reasons=[reason])
    ended, totals = _as_completed(event, run), event.aggregate
    reasons = [
        f"{it.name.capitalize()}: {it.reason}." for it in ended.gates if it.status != GateStatus.PASSED
    ]
    if totals.error_count:
        reasons.append(f"Errors: {totals.error_count} of {totals.total_executions} conversations.")
    return GateFailed(
        outcome=ended.outcome,
        gates=ended.gates,
        reasons=reasons or ["Some conversations have no result, so no gate can pass."],
    )
