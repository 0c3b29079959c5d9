"""Reads an OTLP export request. One item's fault is that item's alone."""

import base64
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.production_events_pb2 import ProductionSpan, RoundSpan
from sparring_providers.digest import digest
from sparring_providers.messages.pieces import first_of
from sparring_providers.spans.conventions import Attributes, add_event, describe_work, note_people, read_span
from sparring_providers.spans.fragments import SPOKEN, has_content
from sparring_providers.spans.round_trace import is_round_trace
from sparring_providers.spans.values import (
    WRONG_SHAPES,
    Malformed,
    as_text,
    parsed,
    recording_fault,
    set_failure,
)
from sparring_runtime.text import json_text, load_json, pack_json

_SIGNALS = (("resourceSpans", "scopeSpans", "spans"), ("resourceLogs", "scopeLogs", "logRecords"))
_ERROR_STATUS = (2, "STATUS_CODE_ERROR")
_SERVER_KIND = (2, "SPAN_KIND_SERVER")
_OWN_SCOPE = "sparring"


@dataclass(frozen=True)
class Found:
    trace_id: str
    # The agent that it names outright, and else its service.
    agent: str
    service: str
    span: ProductionSpan


@dataclass
class Reading:
    found: list[Found] = field(default_factory=list)
    ignored: int = 0
    # How many were rejected, by cause.
    rejected: Counter[str] = field(default_factory=Counter)

    @contextmanager
    def one_item(self) -> Iterator[None]:
        try:
            yield
        except Malformed as fault:
            self.rejected[str(fault)] += 1
        except WRONG_SHAPES:
            self.rejected["a field has the wrong type"] += 1


def read_export(data: bytes, is_json: bool, signal: str) -> Reading:
    """Raises Malformed when the request as a whole cannot be read."""
    reading, alike = Reading(), Counter[str]()
    for item, resource, is_span, is_own in _items(data, is_json, signal, reading):
        with reading.one_item():
            if _round_of(item) or (is_span and _is_marked_as_test(item)):
                span = ProductionSpan(kind="test")
            elif is_span:
                span = ProductionSpan() if is_own else _span(item)
            else:
                span = _record(item, alike)
            _keep(reading, item, resource, span)
    return reading


def read_rounds(data: bytes, is_json: bool, signal: str) -> tuple[list[RoundSpan], bool]:
    """The spans of tests' rounds, and whether the export has nothing else. Raises Malformed."""
    spans, alike, has_others = [], Counter[str](), False
    for item, _, is_span, _ in _items(data, is_json, signal, Reading()):
        if not (trace_id := _round_of(item)):
            has_others = True
            continue
        found = RoundSpan(trace_id=trace_id, has_more=True)
        with recording_fault(span := found.span):
            span.MergeFrom(_span(item) if is_span else _record(item, alike))
            span.span_id = _id(item.get("spanId"), 8, "spanId")
            if is_span:
                found.is_server = item.get("kind") in _SERVER_KIND
                describe_work(found, _attributes(item))
        span.has_text = span.kind in SPOKEN and has_content(span)
        if span.kind != "tool":
            # Of a prompt, which repeats the conversation, a round needs only the tools' results.
            results = [it for it in span.input if it.role == "tool"]
            span.ClearField("input")
            span.input.extend(results)
        if is_span or span.kind:
            spans.append(found)
    for last in {it.trace_id: it for it in spans}.values():
        last.has_more = False
    return spans, not has_others


def _items(
    data: bytes, is_json: bool, signal: str, reading: Reading
) -> Iterator[tuple[Any, Attributes, bool, bool]]:
    """Each with its resource, whether it is a span, and whether Sparring made it."""
    export = _from_json(data) if is_json else _from_protobuf(data, signal)
    for resources, scopes, items in _SIGNALS:
        for group in export.get(resources) or ():
            with reading.one_item():
                resource = _attributes(group.get("resource") or {})
                for scope in group.get(scopes) or ():
                    is_own = (scope.get("scope") or {}).get("name") == _OWN_SCOPE
                    for item in scope.get(items) or ():
                        yield item, resource, items == "spans", is_own


def _round_of(item: Any) -> str:
    with suppress(Malformed, *WRONG_SHAPES):
        if is_round_trace(trace_id := _id(item.get("traceId"), 16, "traceId")):
            return trace_id
    return ""


def _is_marked_as_test(item: Any) -> bool:
    has_run = any(it["key"] == "sparring.run.id" for it in item.get("attributes") or ())
    return has_run or bool(re.search(r"(^|,)\s*sparring=", item.get("traceState") or ""))


def _keep(reading: Reading, item: Any, resource: Attributes, span: ProductionSpan) -> None:
    if span.kind in SPOKEN:
        note_people(span, resource)
    if not span.kind:
        reading.ignored += 1
        return
    trace_id, span.span_id = _id(item.get("traceId"), 16, "traceId"), _id(item.get("spanId"), 8, "spanId")
    span.fingerprint = span.fingerprint or span.span_id
    version = as_text(resource.get("sparring.agent.version"))
    span.agent_version = int(version) if re.fullmatch("[0-9]{1,9}", version) else 0
    agent, service = (as_text(resource.get(it)) for it in ("sparring.agent", "service.name"))
    reading.found.append(Found(trace_id, agent, service, span))


def _span(item: Any) -> ProductionSpan:
    attributes = _attributes(item)
    written = [it for it in item.get("events") or () if it.get("name", "").startswith("gen_ai.")]
    events, lost = [(it["name"], _attributes(it)) for it in written], _lost(item)
    span = read_span(as_text(item.get("name")), attributes, events, lost_attributes=bool(lost))
    if span.kind in ("call", "agent", "tool"):
        # With no answer elsewhere, the events that it lost may have held one.
        lost_events = _lost(item, "Events") if events or not span.output else ""
        span.fault = lost or next(filter(None, map(_lost, written)), "") or lost_events or span.fault
    span.start_nanos, span.end_nanos = (int(item.get(f"{it}TimeUnixNano") or 0) for it in ("start", "end"))
    if item.get("parentSpanId"):
        span.parent_span_id = _id(item["parentSpanId"], 8, "parentSpanId", may_be_zero=True)
    status = item.get("status") or {}
    if status.get("code") in _ERROR_STATUS:
        set_failure(span, status.get("message") or attributes.get("error.type"))
    return span


def _record(item: Any, alike: Counter[str]) -> ProductionSpan:
    attributes, span = _attributes(item), ProductionSpan()
    name = as_text(item.get("eventName") or attributes.get("event.name"))
    if name.startswith("gen_ai."):
        with recording_fault(span):
            body = parsed(_value(item.get("body") or {}) or None, f"the body of {name}") or {}
            add_event(span, name, {**attributes, **body})
        note_people(span, attributes)
    if name.startswith("gen_ai.") or (not name and any(it.startswith("gen_ai.") for it in attributes)):
        span.fault = _lost(item) or span.fault
    if span.input or span.output or span.fault:
        span.kind = "message"
        nanos = int(item.get("timeUnixNano") or 0) or int(item.get("observedTimeUnixNano") or 0)
        span.start_nanos = span.end_nanos = nanos
        # A coarse clock gives two messages with the same words the same time.
        alike[mark := digest(item.get("spanId"), name, span.start_nanos, json_text(item.get("body")))] += 1
        span.fingerprint = digest(mark, alike[mark])[:16]
    return span


def _lost(item: Any, things: str = "Attributes") -> str:
    key = f"dropped{things}Count"
    if not (count := int(item.get(key) or item.get(f"dropped_{things.lower()}_count") or 0)):
        return ""
    limit = "OTEL_ATTRIBUTE_COUNT_LIMIT" if things == "Attributes" else "OTEL_SPAN_EVENT_COUNT_LIMIT"
    return f"it lost {things.lower()} to a limit ({key} is {count}); raise {limit} in the application"


def _id(written: Any, size: int, name: str, *, may_be_zero: bool = False) -> str:
    """OTLP's JSON has hex, and protobuf's own JSON base64."""
    try:
        data = bytes.fromhex(written) if len(written) == 2 * size else base64.b64decode(written)
    except (TypeError, ValueError):
        data = b""
    if len(data) != size or not (any(data) or may_be_zero):
        raise Malformed(f"{name} is missing or is not {size} bytes")
    return data.hex()


def _attributes(holder: Any, key: str = "attributes") -> dict[str, Any]:
    return {it["key"]: _value(it.get("value") or {}) for it in holder.get(key) or ()}


def _value(value: Any) -> Any:
    if "kvlistValue" in value:
        return _attributes(value["kvlistValue"], "values")
    if "arrayValue" in value:
        return [_value(it) for it in value["arrayValue"].get("values") or ()]
    if "intValue" in value:
        return int(value["intValue"])
    return value["stringValue"] if "stringValue" in value else first_of(value, "boolValue", "doubleValue")


def _from_json(data: bytes) -> dict[str, Any]:
    try:
        export = load_json(data)
    except ValueError as error:
        raise Malformed(f"is not JSON: {error}") from None
    is_export = isinstance(export, dict) and (not export or any(it[0] in export for it in _SIGNALS))
    if not is_export or not all(isinstance(export.get(it[0]) or [], list) for it in _SIGNALS):
        raise Malformed("is not OTLP's JSON, which has a list under resourceSpans or resourceLogs")
    return dict(export)


def _from_protobuf(data: bytes, signal: str) -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict
    from google.protobuf.message import DecodeError
    from opentelemetry.proto.logs.v1.logs_pb2 import LogsData
    from opentelemetry.proto.trace.v1.trace_pb2 import TracesData

    try:
        message = (LogsData if signal == "logs" else TracesData).FromString(data)
    except DecodeError:
        raise Malformed(f"is not OTLP's protobuf of {signal}") from None
    return dict(pack_json(MessageToDict(message)))
