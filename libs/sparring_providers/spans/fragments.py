"""Whole spans, out of the spans and log records that came at different times."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.production_events_pb2 import ProductionSpan

SPOKEN = ("call", "agent", "message")


def has_content(span: ProductionSpan) -> bool:
    """With capture off, an instrumentation still names the calls, but gives no arguments."""
    return bool(span.fault) or any(
        turn.content or any(it.arguments not in ("", "{}") for it in turn.tool_calls)
        for turn in (*span.input, *span.output)
    )


def whole_spans(fragments: Sequence[ProductionSpan]) -> dict[str, ProductionSpan]:
    """Each span in its latest form, with the messages that were logged about it."""
    spans = {it.span_id: copy(it) for it in fragments if it.kind != "message"}
    # An instrumentation may put the same messages in both places.
    complete = {it.span_id for it in spans.values() if it.has_text and it.output}
    asked = {it.span_id for it in spans.values() if any(turn.role != "system" for turn in it.input)}
    for logged in sorted((it for it in fragments if it.kind == "message"), key=lambda it: it.start_nanos):
        if logged.span_id not in spans:
            spans[logged.span_id] = copy(logged)
        elif logged.span_id not in complete:
            span = spans[logged.span_id]
            span.kind = "call" if span.kind == "link" else span.kind
            span.input.extend(() if logged.span_id in asked else logged.input)
            span.output.extend(logged.output)
            span.has_text |= logged.has_text
            span.user, span.fault = span.user or logged.user, span.fault or logged.fault
    return spans
