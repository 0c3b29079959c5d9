"""Spans in OTLP's JSON."""

import json
import time

_START = time.time_ns() - 10**12


def attributes(values):
    return [{"key": key, "value": {"stringValue": value}} for key, value in values.items()]


def span(trace, number, values, parent=0, **fields):
    return {
        "traceId": f"{trace:032x}",
        "spanId": f"{number:016x}",
        "parentSpanId": f"{parent:016x}" if parent else "",
        "startTimeUnixNano": str(_START + number * 10**9),
        "endTimeUnixNano": str(_START + number * 10**9 + 5 * 10**8),
        "attributes": attributes(values),
    } | fields


def call(trace, number, *texts, session=None, system=None, **fields):
    """`texts` alternate from the user to the agent, and the last is the reply, or None."""
    messages = [
        {
            "role": "assistant" if (len(texts) - place) % 2 else "user",
            "parts": [{"type": "text", "content": it}],
        }
        for place, it in enumerate(texts)
    ]
    values = {"gen_ai.operation.name": "chat", "gen_ai.input.messages": json.dumps(messages[:-1])}
    values |= {"gen_ai.output.messages": json.dumps(messages[-1:])} if texts[-1] else {}
    values |= {"gen_ai.conversation.id": session} if session else {}
    values |= {"gen_ai.system_instructions": system} if system else {}
    return span(trace, number, values, **fields)


def export(*spans, service="shop"):
    resource = {"attributes": attributes({"service.name": service})}
    return json.dumps({"resourceSpans": [{"resource": resource, "scopeSpans": [{"spans": spans}]}]}).encode()


def lines(conversation):
    return [
        (it.role, [(call.name, json.loads(call.arguments)) for call in it.tool_calls] or it.content)
        for it in conversation.transcript
    ]
