"""Events as table rows.

A row depends on its one event and on nothing else, not even the clock. That makes a redelivery harmless.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from sparring.v1.cause_pb2 import AdviceGiven
from sparring.v1.conversation_pb2 import ConversationRef, Turn, Usage, Verdict
from sparring.v1.events_pb2 import (
    ConversationRecorded,
    Event,
    ResultRecorded,
    RunCancelled,
    RunCompleted,
    RunFailed,
    RunRequested,
)
from sparring_analytics.exchanges import exchanges
from sparring_domain.kinds import trend_kind
from sparring_domain.statuses import RunStatus
from sparring_runtime.text import json_text

Row = dict[str, Any]
Rows = Iterator[tuple[str, Row]]

_RUN_COUNTS = ("passed_count", "failed_count", "error_count", "skipped_count")
_RUN_FIGURES = (
    "pass_rate",
    "avg_overall_score",
    "cases_passed",
    "metrics_passed",
    "latency_p50_ms",
    "latency_p95_ms",
)


def rows_of(event: Event) -> Rows:
    """(table, row) for each row that an event of one of `EVENT_TYPES` gives."""
    return _PROJECTIONS[event.type](event)


def _run_requested(event: Event) -> Rows:
    run = RunRequested.FromString(event.data.value)
    row = _origin(event, run.run_id) | {
        "created_at": _time(event.time),
        "name": run.name,
        "kind": trend_kind(run),
        "suite_id": run.suite_id,
        "source_run_id": run.source_run_id,
        "agent_id": run.origin.agent_id,
        "agent_slug": run.origin.agent_slug,
        "agent_version": run.origin.agent_version,
        "agent_model": run.config.agent.model.model,
        "judge_model": ", ".join(it.model for it in (run.config.judge.model, *run.config.judge.jury)),
        "case_count": run.case_count,
        "conversation_count": run.conversation_count,
    }
    yield "stored_runs", row
    yield from _run_running(event)


def _run_running(event: Event) -> Rows:
    yield "stored_run_states", _run_state(event, RunStatus.RUNNING)


def _run_finished(status: str, kind: type[RunCompleted | RunFailed | RunCancelled], event: Event) -> Rows:
    finished = kind.FromString(event.data.value)
    aggregate = finished.aggregate
    row = _run_state(event, status)
    if finished.HasField("finished_at"):
        row["timestamp"] = _time(finished.finished_at)
    row["status_reason"] = "" if isinstance(finished, RunCompleted) else finished.reason
    row |= {name: getattr(aggregate, name) for name in _RUN_COUNTS}
    row |= {name: _optional(aggregate, name) for name in _RUN_FIGURES}
    row |= _spending(aggregate.total_agent_token_usage, aggregate.total_platform_token_usage)
    yield "stored_run_states", row


def _run_state(event: Event, status: str) -> Row:
    state = {"timestamp": _time(event.time), "position": event.position, "status": status}
    return _origin(event, event.run_id) | state


def _conversation_recorded(event: Event) -> Rows:
    recorded = ConversationRecorded.FromString(event.data.value)
    summary = recorded.summary
    shared = _of_conversation(event, recorded.conversation, summary.case_name)
    shared |= {"scenario_id": summary.case_id or summary.case_name, "simulator_persona": summary.persona_type}
    found = exchanges(recorded.turns)
    for index, exchange in enumerate(found if _has_text(recorded.turns) else ()):
        row = shared | {
            "turn_index": index,
            "user_input": exchange.user_input,
            "agent_msg": exchange.agent_msg,
            "metadata": json_text(exchange.metadata),
            "latency_ms": exchange.latency_ms,
        }
        if exchange.first_turn.timestamp.seconds:
            row["timestamp"] = _time(exchange.first_turn.timestamp)
        yield "stored_turns", row
    row = shared | {
        "slot": recorded.conversation.slot,
        "case_digest": summary.case_digest,
        "tags": summary.tags[:],
        "stop_reason": summary.stop_reason,
        "turn_count": len(found),
        "is_reused": summary.is_reused,
        "round_latencies_ms": summary.round_latencies_ms[:],
        "recorded_score": _optional(summary, "recorded_score"),
        **_tokens("agent_", summary.agent_usage),
        **_tokens("user_", summary.user_usage),
        **_spending(summary.agent_usage, summary.user_usage),
    }
    yield "stored_conversations", row


def _has_text(turns: Iterable[Turn]) -> bool:
    """Erasure takes all of an event's text at once, and leaves its turns as empty shells."""
    return any(turn.HasField("content") or any(call.arguments for call in turn.tool_calls) for turn in turns)


def _result_recorded(event: Event) -> Rows:
    result = ResultRecorded.FromString(event.data.value)
    verdict = result.verdict
    usage = result.judge_usage
    spending = _spending(usage)
    shared = _of_conversation(event, result.conversation, result.case_name)
    row = shared | {
        "position": event.position,
        "status": result.status,
        "decided_by": verdict.decided_by,
        "overall_score": _optional(verdict, "overall_score"),
        "error_stage": result.failure.stage,
        "error_message": result.failure.message,
        "judge_model": verdict.judge_model,
        "is_reused": verdict.is_reused,
        "unscored_metrics": [it.metric for it in verdict.unscored_metrics],
        **_tokens("judge_", usage),
        **spending,
    }
    yield "stored_results", row
    if verdict.decided_by == "review":
        # An override repeats the judge's scores, which have their rows already.
        return

    # The judge is called once for all the scores, so the first row carries the whole call.
    whole_call = {**_tokens("", usage), "cost_usd": spending["cost_usd"]}
    no_call = {"cost_usd": "0" if usage.priced_calls else None}
    for index, score in enumerate(_scores(verdict)):
        yield "stored_scores", {**shared, **score, "score_index": index, **(no_call if index else whole_call)}


def _advice_given(event: Event) -> Rows:
    usage = AdviceGiven.FromString(event.data.value).usage
    yield "stored_advice", {**_origin(event, event.run_id), **_tokens("", usage), **_spending(usage)}


def _scores(verdict: Verdict) -> Iterator[Row]:
    """Nothing for an error, which has no verdict."""
    for metric in verdict.metric_scores:
        score = _score("metric", metric.metric, metric.score / 5, metric.justification)
        yield score | {"weight": metric.weight, "failure_code": metric.failure_code}
    for outcome in verdict.expected_outcome_results:
        yield _score("outcome", f"outcome:{outcome.statement}", outcome.passed, outcome.justification)
    for check in verdict.checks:
        yield _score("check", f"check:{check.type}", check.passed, check.detail)
    if verdict.decided_by == "recorded":
        yield _score("recorded", "recorded:passed", verdict.passed, verdict.summary)


def _score(kind: str, name: str, score: float, reason: str) -> Row:
    return {"kind": kind, "metric_name": name, "score": float(score), "reason": reason}


def _origin(event: Event, run_id: str) -> Row:
    return {"workspace": event.workspace, "event_id": event.id, "run_id": run_id}


def _of_conversation(event: Event, conversation: ConversationRef, case_name: str) -> Row:
    return _origin(event, conversation.run_id) | {
        "trace_id": conversation.conversation_id,
        "timestamp": _time(event.time),
        "case_name": case_name,
        "repetition": conversation.repetition,
        "attempt": conversation.attempt,
    }


def _tokens(prefix: str, usage: Usage) -> Row:
    return {f"{prefix}input_tokens": usage.prompt_tokens, f"{prefix}output_tokens": usage.completion_tokens}


def _spending(*usages: Usage) -> Row:
    """The cost is decimal text, which never passes through a float. It is null when no call had a price."""
    dollars, nanos = divmod(sum(usage.cost_nano_usd for usage in usages), 10**9)
    return {
        "cost_usd": f"{dollars}.{nanos:09d}" if any(usage.priced_calls for usage in usages) else None,
        "unpriced_calls": sum(usage.unpriced_calls for usage in usages),
    }


def _optional(message: Message, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _time(moment: Timestamp) -> str:
    return f"{time.strftime('%Y-%m-%d %H:%M:%S', time.gmtime(moment.seconds))}.{moment.nanos // 1000:06d}"


_PROJECTIONS: dict[str, Callable[[Event], Rows]] = {
    "RunRequested": _run_requested,
    "RunAmended": _run_running,
    "RunCompleted": partial(_run_finished, RunStatus.COMPLETED, RunCompleted),
    "RunFailed": partial(_run_finished, RunStatus.FAILED, RunFailed),
    "RunCancelled": partial(_run_finished, RunStatus.CANCELLED, RunCancelled),
    "ConversationRecorded": _conversation_recorded,
    "ResultRecorded": _result_recorded,
    "AdviceGiven": _advice_given,
    # It only takes rows away.
    "ErasureBegun": lambda _: iter(()),
}
EVENT_TYPES = tuple(_PROJECTIONS)
