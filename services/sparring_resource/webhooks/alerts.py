"""The events that only webhooks get, and how they follow from public ones."""

from google.protobuf.message import Message

from sparring.v1.events_pb2 import ConversationFailed, RunCompleted, RunFailed, VerdictReady
from sparring.v1.run_pb2 import Aggregate, Run
from sparring.v1.webhook_service_pb2 import GateFailed, ProductionConversationFailed
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_report.exit_code import PASSED, exit_code
from sparring_resource.webhooks.rules import GATE_FAILED, PRODUCTION_FAILED

# By public event, the alert that it may raise.
ALERT_OF = {
    "RunCompleted": GATE_FAILED,
    "RunFailed": GATE_FAILED,
    "VerdictReady": PRODUCTION_FAILED,
    "ConversationFailed": PRODUCTION_FAILED,
}


def is_failure(event: Message) -> bool:
    if isinstance(event, RunCompleted):
        return exit_code(Run(status="completed", aggregate=event.aggregate)) != PASSED
    return not event.verdict.passed if isinstance(event, VerdictReady) else True


def is_raised_in(alert: str, run: Run) -> bool:
    """Forks and replays are meant to fail, and a conversation that is judged again is no news."""
    return kind_of_run(run.kind).is_ordinary_work if alert == GATE_FAILED else run.kind == "production"


def is_by_review(event: Message) -> bool:
    return isinstance(event, RunCompleted | RunFailed) and event.HasField("finished_at")


def alert_from(event: Message, run: Run, workspace_url: str) -> Message:
    agent = run.origin.agent_slug
    if isinstance(event, RunCompleted | RunFailed):
        stopped = [f"The run could not finish: {event.reason}"] if isinstance(event, RunFailed) else []
        return GateFailed(
            run_id=event.run_id,
            run_name=run.name,
            agent=agent,
            reasons=stopped or _reasons(event.aggregate),
            aggregate=event.aggregate,
            url=workspace_url and f"{workspace_url}/runs/{event.run_id}",
        )
    # A production run's cases are named after their conversations.
    if isinstance(event, VerdictReady):
        failed = ProductionConversationFailed(conversation_id=event.case_name, verdict=event.verdict)
    else:
        assert isinstance(event, ConversationFailed)
        failed = ProductionConversationFailed(conversation_id=event.summary.case_name, failure=event.failure)
    failed.agent, failed.agent_version = agent, run.origin.agent_version
    failed.url = workspace_url and f"{workspace_url}/production/{failed.conversation_id}"
    return failed


def _reasons(it: Aggregate) -> list[str]:
    reasons = []
    if it.HasField("cases_passed") and not it.cases_passed:
        reasons.append(
            f"Cases: {_percent(it.cases_pass_rate_pct)} passed, and {it.cases_pass_threshold:g}% must."
        )
    if it.HasField("metrics_passed") and not it.metrics_passed:
        score = _percent(it.weighted_metrics_score_pct)
        reasons.append(f"Metrics: the score is {score}, and must be {it.metrics_pass_threshold:g}%.")
    if it.baseline_gate.status in ("failed", "untrustworthy"):
        reasons.append(f"Baseline: {it.baseline_gate.reason}")
    if it.error_count:
        reasons.append(f"Errors: {it.error_count} of {it.total_executions} conversations.")
    return reasons or ["Some conversations have no result, so no gate can pass."]


def _percent(value: float) -> str:
    """Rounded down, so that it never seems to reach a threshold that it missed."""
    return f"{int(round(value * 10, 6)) / 10:g}%"
