"""Reads Langfuse's observations and traces as spans."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from sparring.v1.production_events_pb2 import ProductionSpan
from sparring_providers.digest import digest
from sparring_providers.messages import read_usage
from sparring_providers.messages.pieces import first_of
from sparring_providers.spans.conventions import note_people, tool_named
from sparring_providers.spans.otlp import Found, Reading
from sparring_providers.spans.values import (
    Malformed,
    add_exchange,
    add_tool_run,
    as_text,
    recording_fault,
    set_failure,
    set_usage,
    text_or_json,
    turns_of,
)

_KINDS = {"GENERATION": "call", "TOOL": "tool", "AGENT": "agent"}
_SIDES = ("input", "output")


def read_observations(items: Iterable[Any]) -> Reading:
    """An item with no `traceId` is a trace."""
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
    span.kind = _KINDS.get(item.get("type"), "")
    if parent := item.get("parentObservationId"):
        span.parent_span_id = digest(parent, True)[:16]
    with recording_fault(span):
        span.start_nanos = _nanos(first_of(item, "startTime", "timestamp"))
        span.end_nanos = _nanos(item.get("endTime"))
    given, answer = (None if item.get(it) in ("", "null", "[]", "{}", {}) else item.get(it) for it in _SIDES)
    if span.kind == "tool":
        _add_tool(span, tool_named(as_text(item.get("name"))), given, answer)
    elif span.kind == "call":
        add_exchange(span, given, answer, _SIDES)
        set_usage(span, read_usage(item.get("usageDetails") or item.get("usage")))
    elif (span.kind or not parent) and given is not None and answer is not None:
        whole = ProductionSpan()
        add_exchange(whole, given, answer, _SIDES)
        # The root of a trace may be any function at all, so it counts only where it reads as messages.
        if span.kind or not whole.fault:
            span.MergeFrom(whole)
            span.kind = "agent"
    else:
        span.kind = ""
    span.kind = span.kind or ("link" if span.session or span.user else "")
    if item.get("level") == "ERROR":
        set_failure(span, item.get("statusMessage"))
    # Langfuse changes an observation when its call ends.
    size = len(span.input), len(span.output), sum(len(it.tool_calls) for it in span.output)
    span.fingerprint = digest(
        span.span_id, span.end_nanos, size, span.session_digest, bool(span.user), bool(span.fault)
    )[:16]
    return span


def _add_tool(span: ProductionSpan, name: str, given: Any, answer: Any) -> None:
    """A tool's output is any data. LangChain's is a message, which has the call's id."""
    call_id = ""
    with suppress(Malformed):
        answer = text_or_json(answer, "output")
        if isinstance(answer, dict) and (
            results := [it for it in turns_of(answer, "", "output") if it.role == "tool"]
        ):
            call_id, name, answer = results[0].tool_call_id, name or results[0].name, results[0].content
    add_tool_run(span, call_id, name, given, answer)


def _nanos(moment: str | None) -> int:
    return round(datetime.fromisoformat(moment).timestamp() * 1e6) * 1000 if moment else 0
