"""Keeps a ClickHouse server up to date as runs go on."""

import asyncio
import logging
from contextlib import suppress

import grpc

from sparring_analytics import Analytics, StoreUnavailable
from sparring_runtime.events.public_broker import public_broker, running
from sparring_runtime.events.subjects import public_subject
from sparring_runtime.hosting.rpc import cause_of

logger = logging.getLogger("sparring.analytics")

_WAKING_EVENTS = ("VerdictReady", "RunRequested", "RunCompleted", "RunFailed", "RunCancelled")
# Each insert makes a part for ClickHouse to merge, so events are batched for this long.
_GATHER_SECONDS = 2
_IDLE_SECONDS = 30


async def follow_events(nats_url: str, analytics: Analytics) -> None:
    """The bus only wakes this loop. Events are read from the log, so none is missed or counted twice."""
    has_events, broker = asyncio.Event(), public_broker(nats_url)

    async def on_event() -> None:
        has_events.set()

    for event_type in _WAKING_EVENTS:
        # The reply subject is where the publisher awaits JetStream's answer, and must get no other.
        broker.subscriber(public_subject("*", "*", event_type), no_reply=True)(on_event)
    async with running(broker):
        while True:
            has_events.clear()
            try:
                await analytics.catch_up(with_causes=True)
            except (StoreUnavailable, grpc.aio.AioRpcError) as error:
                logger.warning("analytics is behind, and will try again: %s", cause_of(error))
                has_events.set()
            with suppress(TimeoutError):
                await asyncio.wait_for(has_events.wait(), _IDLE_SECONDS)
            await asyncio.sleep(_GATHER_SECONDS)
