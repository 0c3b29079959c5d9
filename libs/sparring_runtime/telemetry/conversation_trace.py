"""A conversation's id is its trace's id, and gives the ids of the trace's three upper spans.

So any process can join the trace, also after a crash, with nothing stored or handed over.
"""

import time
from collections.abc import Iterable
from typing import Literal

from sparring.v1.events_pb2 import Event, ResultRecorded
from sparring_runtime.telemetry.spans import Attributes, Span, SpanContext, child_of, emit, tracing

Stage = Literal["conversation", "simulate", "judge"]

# Older events are history being read again, whose traces are closed.
RECENT_SECONDS = 24 * 3600
_LAST_DIGITS: dict[Stage, str] = {"conversation": "1", "simulate": "2", "judge": "3"}
STAGE_OF_EVENT: dict[str, Stage] = {
    "ConversationRequested": "simulate",
    "TurnProduced": "simulate",
    "ConversationEnded": "simulate",
    "ConversationFailed": "simulate",
    "JudgingRequested": "judge",
    "VerdictReady": "judge",
    "JudgingFailed": "judge",
}


def span_context_of(conversation_id: str, stage: Stage) -> SpanContext:
    return SpanContext(conversation_id, conversation_id[:15] + _LAST_DIGITS[stage])


def trace_stored_results(events: Iterable[Event], start_ns: int) -> None:
    """For analytics, which stores many conversations at once: each one's trace shows the whole batch."""
    if not tracing.is_on:
        return
    now = time.time_ns()
    for event in events:
        if event.type == "ResultRecorded" and now / 1e9 - event.time.seconds < RECENT_SECONDS:
            conversation = ResultRecorded.FromString(event.data.value).conversation
            root = span_context_of(conversation.conversation_id, "conversation")
            attributes: Attributes = {"db.system.name": "clickhouse", "sparring.run.id": event.run_id}
            emit(Span("store result", child_of(root), root, start_ns, now, attributes, "CLIENT"))
