"""Carries the spans of tests' rounds from whichever process received them to every worker."""

import asyncio

from sparring.v1.production_events_pb2 import RoundSpan
from sparring_providers.spans.otlp import read_rounds
from sparring_providers.spans.round_trace import may_hold_rounds
from sparring_runtime.events.bus import Bus

# Plain NATS, which keeps nothing: a round that is played again gets new spans.
SUBJECT = "sparring-spans"
_FLUSH_SECONDS = 5


async def relay_rounds(bus: Bus, data: bytes, is_json: bool, signal: str) -> bool:
    """Whether the export has only such spans. Raises Malformed, or one of BUS_ERRORS."""
    if not may_hold_rounds(data):
        return False
    spans, is_whole = await asyncio.to_thread(read_rounds, data, is_json, signal)
    for found in spans:
        await bus.client.publish(SUBJECT, _fitted(found, bus.max_body).SerializeToString())
    await bus.client.flush(_FLUSH_SECONDS)
    return is_whole


def _fitted(found: RoundSpan, most_bytes: int) -> RoundSpan:
    if found.ByteSize() <= most_bytes:
        return found
    ids = {"span_id": found.span.span_id, "parent_span_id": found.span.parent_span_id}
    span = ids | {"fault": f"it holds more than the {most_bytes:,} bytes that a message of NATS takes"}
    return RoundSpan(trace_id=found.trace_id, span=span, has_more=found.has_more)
