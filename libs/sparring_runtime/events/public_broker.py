"""FastStream, for the services that consume public events. Slow to import, so import it where it is used."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from faststream.nats import NatsBroker, NatsJWT

from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.credentials import connect_options

logger = logging.getLogger("sparring.events")
# FastStream logs a line for each message and each task.
_library_logger = logging.getLogger("sparring.faststream")
_library_logger.setLevel(logging.WARNING)


def public_broker(nats_url: str) -> NatsBroker:
    """It has a connection of its own, so that a slow handler holds up no run."""
    options = connect_options(nats_url)
    has_jwt = "user_jwt_cb" in options
    return NatsBroker(
        options["servers"],
        security=NatsJWT(options["user_jwt_cb"], options["signature_cb"]) if has_jwt else None,
        max_reconnect_attempts=-1,
        reconnect_time_wait=1,
        ping_interval=20,
        error_cb=_note,
        graceful_timeout=1,
        drain_timeout=1,
        logger=_library_logger,
    )


@asynccontextmanager
async def running(broker: NatsBroker) -> AsyncIterator[None]:
    client = await broker.connect()
    try:
        await broker.start()
        yield
    finally:
        # While NATS is away, `stop` raises and leaves the client reconnecting.
        with suppress(*BUS_ERRORS):
            await broker.stop()
        with suppress(*BUS_ERRORS):
            await client.close()


async def _note(error: Exception) -> None:
    logger.debug("NATS, for public events: %r", error)
