"""Carries the spans of tests' rounds from whichever process received them to every worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from sparring.v1.production_events_pb2 import RoundSpan
from sparring_providers.spans.otlp import read_rounds
from sparring_providers.spans.round_trace import may_hold_rounds
from sparring_providers.spans.values import Malformed
from sparring_runtime.events.bus import BUS_ERRORS, Bus

# Plain NATS, which keeps nothing: a round that is played again gets new spans.
SUBJECT = "sparring-spans"
_FLUSH_SECONDS = 5
_LARGEST_EXPORT = 16 * 2**20


async def relay_rounds(bus: Bus, data: bytes, is_json: bool, signal: str) -> bool:
    """Whether the export has only such spans. Raises Malformed, or one of BUS_ERRORS."""
    if not may_hold_rounds(data):
        return False
    spans, is_whole = await asyncio.to_thread(read_rounds, data, is_json, signal)
    for found in spans:
        await bus.client.publish(SUBJECT, _fitted(found, bus.max_body).SerializeToString())
    await bus.client.flush(_FLUSH_SECONDS)
    return is_whole


@asynccontextmanager
async def serve_otlp(bus: Bus, listen: str) -> AsyncIterator[str]:
    """For a local run, which has no gateway. It drops all but the rounds' spans, and gives its URL."""

    async def receive(request: web.Request) -> web.Response:
        is_json = request.content_type == "application/json"
        try:
            if (signal := request.match_info["signal"]) != "metrics":
                await relay_rounds(bus, await request.read(), is_json, signal)
        except Malformed as fault:
            raise web.HTTPBadRequest(text=f"the export {fault}") from None
        except BUS_ERRORS:
            raise web.HTTPServiceUnavailable from None
        return web.json_response({}) if is_json else web.Response(content_type="application/x-protobuf")

    application = web.Application(client_max_size=_LARGEST_EXPORT)
    application.router.add_post("/v1/{signal:traces|logs|metrics}", receive)
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        name, _, port = listen.rpartition(":")
        await web.TCPSite(runner, name.strip("[]") or "127.0.0.1", int(port)).start()
        yield f"http://{name or '127.0.0.1'}:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


def _fitted(found: RoundSpan, most_bytes: int) -> RoundSpan:
    if found.ByteSize() <= most_bytes:
        return found
    ids = {"span_id": found.span.span_id, "parent_span_id": found.span.parent_span_id}
    span = ids | {"fault": f"it holds more than the {most_bytes:,} bytes that a message of NATS takes"}
    return RoundSpan(trace_id=found.trace_id, span=span, has_more=found.has_more)
