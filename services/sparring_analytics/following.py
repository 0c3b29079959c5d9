"""Keeps a ClickHouse server up to date as runs go on."""

import asyncio
import logging
from contextlib import suppress

import grpc

from sparring_analytics import Analytics, StoreUnavailable
from sparring_runtime.events.public_broker import public_broker, running
from sparring_runtime.events.subjects import public_subject

logger = logging.getLogger("sparring.analytics")

_NEWS = ("VerdictReady", "RunRequested", "RunCompleted", "RunFailed", "RunCancelled")
# Each insert makes a part for ClickHouse to merge, so news gathers this long.
_GATHER_SECONDS = 2
_IDLE_SECONDS = 30


async def follow_events(nats_url: str, analytics: Analytics) -> None:
    """The bus says when there is news. The log says what it is, so that none is missed or counted twice."""
    news, broker = asyncio.Event(), public_broker(nats_url)

    async def hear() -> None:
        news.set()

    for event_type in _NEWS:
        # The reply subject is where the publisher awaits JetStream's answer, and must get no other.
        broker.subscriber(public_subject("*", "*", event_type), no_reply=True)(hear)
    async with running(broker):
        while True:
            news.clear()
            try:
                await analytics.catch_up()
            except (StoreUnavailable, grpc.aio.AioRpcError) as error:
                cause = error.details() if isinstance(error, grpc.aio.AioRpcError) else error
                logger.warning("analytics is behind, and will try again: %s", cause)
                news.set()
            with suppress(TimeoutError):
                await asyncio.wait_for(news.wait(), _IDLE_SECONDS)
            await asyncio.sleep(_GATHER_SECONDS)
