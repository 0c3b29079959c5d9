"""Reads Langfuse's observations and traces as spans."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.production_events_pb2 import ProductionSpan
from sparring_channels.chat.identity import digest
from sparring_channels.production.spans.conventions import count_tokens, note_people
from sparring_channels.production.spans.messages import Malformed, as_text, first_of, parsed, turns_of
from sparring_channels.production.spans.otlp import Found, Reading

_KINDS = {"GENERATION": "call", "TOOL": "tool"}


def read_observations(items: Iterable[Any]) -> Reading:
    """A trace, which has no `traceId`, gives only its session and user."""
    reading = Reading()
    for item in items:
        with reading.one_item():
            if (span := _span(item)).kind:
                reading.found.append(Found(as_text(item.get("traceId") or item["id"]), "", "", span))
            else:
                reading.ignored += 1
    return reading


def _span(item: Any) -> ProductionSpan:
    span = ProductionSpan(span_id=digest(item["id"], "traceId" in item)[:16])
    note_people(span, {"session.id": item.get("sessionId"), "user.id": item.get("userId")})
    span.kind = _KINDS.get(item.get("type"), "link" if span.session or span.user else "")
    if parent := item.get("parentObservationId"):
        span.parent_span_id = digest(parent, True)[:16]
    span.start_nanos, span.end_nanos = (
        _nanos(first_of(item, "startTime", "timestamp")),
        _nanos(item.get("endTime")),
    )
    output = item.get("output")
    if span.kind == "call":
        span.input.extend(_turns(item.get("input"), "user"))
        span.output.extend(_turns(output, "assistant"))
        usage = item.get("usageDetails") or item.get("usage") or {}
        count_tokens(span, usage.get("input"), usage.get("output"))
    elif span.kind == "tool":
        span.output.extend(it for it in _turns(output, "user") if it.role == "tool")
    if item.get("level") == "ERROR":
        span.failure.stage, span.failure.message = (
            "agent",
            as_text(item.get("statusMessage")) or "the call failed",
        )
    # Langfuse changes an observation when its call ends.
    span.fingerprint = digest(span.span_id, span.end_nanos, len(span.output), span.session_digest)[:16]
    return span


def _turns(value: Any, role: str) -> list[Turn]:
    """Its second API gives JSON as text. Text that holds no messages is what was said."""
    whole = value
    with suppress(Malformed):
        whole = parsed(value, "input")
    if isinstance(whole, dict) and isinstance(choices := whole.get("choices"), list) and choices:
        whole = choices[0].get("message")
    system = []
    if isinstance(whole, dict) and "messages" in whole:
        system, whole = turns_of({"content": whole.get("system")}, "system", "input"), whole["messages"]
    listed = whole if isinstance(whole, list) else [whole]
    if listed and all(isinstance(it, dict) and it.keys() & {"role", "type"} for it in listed):
        # LangChain's callback lists the tools' schemas among the messages.
        return system + turns_of([it for it in listed if not _is_schema(it)], role, "input")
    return turns_of([whole if isinstance(whole, str) else as_text(value)], role, "input")


def _is_schema(message: dict[str, Any]) -> bool:
    return isinstance(content := message.get("content"), dict) and content.get("type") == "function"


def _nanos(moment: str | None) -> int:
    return round(datetime.fromisoformat(moment).timestamp() * 1e6) * 1000 if moment else 0
