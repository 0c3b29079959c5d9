"""The upper spans of each conversation's trace, as a fold over the log."""

from dataclasses import dataclass, field
from typing import Any

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import ResultRecorded
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.telemetry.conversation_trace import span_context_of
from sparring_runtime.telemetry.spans import Attributes, Span

_RUN_ENDINGS = {"RunCancelled": "cancelled", "RunFailed": "abandoned"}
EVENT_TYPES = (
    "ConversationRequested",
    "ConversationRecorded",
    "JudgingRequested",
    "ResultRecorded",
    *_RUN_ENDINGS,
)


@dataclass
class _Open:
    ref: ConversationRef
    first: StoredEvent
    # By type of event, when it was first recorded.
    times: dict[str, int] = field(default_factory=dict)


class OpenConversations:
    def __init__(self) -> None:
        self._open: dict[str, _Open] = {}

    @property
    def oldest_position(self) -> int | None:
        """Reading from here on gives the same open conversations."""
        return next((it.first.position for it in self._open.values()), None)

    def apply(self, event: StoredEvent) -> list[Span]:
        """The spans that the event ends."""
        now = round(event.recorded_at.timestamp() * 1e6) * 1000
        if status := _RUN_ENDINGS.get(event.type):
            cut = [name for name, it in self._open.items() if it.ref.run_id == event.run_id]
            return [
                span
                for name in cut
                for span in _spans(self._open.pop(name), ResultRecorded(status=status), now)
            ]
        message: Any = event.message()
        name = message.conversation.conversation_id
        if isinstance(message, ResultRecorded) and message.replaced_status:
            return []
        # Its beginning may lie before tracing was turned on.
        conversation = self._open.setdefault(name, _Open(message.conversation, event))
        if not isinstance(message, ResultRecorded):
            conversation.times.setdefault(event.type, now)
            return []
        conversation.times = conversation.times or {"JudgingRequested": now}
        return _spans(self._open.pop(name), message, now)


def _spans(conversation: _Open, result: ResultRecorded, now: int) -> list[Span]:
    ref, times = conversation.ref, conversation.times
    root, error = span_context_of(ref.conversation_id, "conversation"), result.failure.stage
    shared: Attributes = {"sparring.run.id": ref.run_id, "gen_ai.conversation.id": ref.conversation_id}
    facts: Attributes = {
        **shared,
        "sparring.workspace": conversation.first.workspace,
        "sparring.case.name": result.case_name,
        "sparring.repetition": ref.repetition,
        "sparring.attempt": ref.attempt,
        "sparring.status": result.status,
    }
    if result.verdict.HasField("overall_score"):
        facts["sparring.score"] = result.verdict.overall_score
    spans = [Span("conversation", root, None, min(times.values()), now, facts, error=error)]
    judged_from = times.get("JudgingRequested")
    if start := times.get("ConversationRequested") or times.get("ConversationRecorded"):
        place, end = span_context_of(ref.conversation_id, "simulate"), times.get("ConversationRecorded", now)
        spans.append(Span("simulate", place, root, start, end, shared, error="" if judged_from else error))
    if judged_from:
        place = span_context_of(ref.conversation_id, "judge")
        spans.append(Span("judge", place, root, judged_from, now, shared, error=error))
    return spans
