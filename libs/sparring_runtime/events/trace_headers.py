"""The W3C trace context that an event travels with."""

from typing import Any

from sparring_runtime.events.event import StoredEvent
from sparring_runtime.telemetry.conversation_trace import STAGE_OF_EVENT, span_context_of
from sparring_runtime.telemetry.spans import tracing


def traceparent_of(event: StoredEvent) -> str:
    """Empty while tracing is off, and for an event of no conversation."""
    if not tracing.is_on or not (stage := STAGE_OF_EVENT.get(event.type)):
        return ""
    message: Any = event.message()
    conversation_id = message.conversation.conversation_id
    return span_context_of(conversation_id, stage).traceparent if len(conversation_id) == 32 else ""
