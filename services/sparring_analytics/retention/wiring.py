"""Serves retention inside analytics, and applies it every hour."""

import asyncio
import logging
import os
from datetime import UTC, datetime

import grpc

from sparring_analytics.analytics import Analytics
from sparring_analytics.retention.api import RetentionService
from sparring_analytics.retention.archives import open_archive
from sparring_analytics.retention.eraser import Eraser
from sparring_analytics.retention.settings import RetentionSettings, read_settings
from sparring_analytics.retention.sweep import sweep
from sparring_runtime.hosting.host import Host

logger = logging.getLogger("sparring.retention")

# Other services may start after this one.
FIRST_SWEEP_SECONDS = 60.0
SWEEP_SECONDS = 3600.0


def clock() -> datetime:
    """The only clock that decides a move or a deletion."""
    return datetime.now(UTC)


def start(host: Host, analytics: Analytics) -> None:
    settings, is_automatic = read_settings(os.environ, host.settings.home), not host.settings.is_embedded
    eraser = Eraser(host, analytics, open_archive(settings.archive))
    host.server.add_service(RetentionService(settings, clock, eraser, is_automatic))
    if is_automatic:
        host.run_in_background(lambda: _keep_sweeping(eraser, settings))


async def _keep_sweeping(eraser: Eraser, settings: RetentionSettings) -> None:
    await asyncio.sleep(FIRST_SWEEP_SECONDS)
    while True:
        try:
            for problem in (await sweep(eraser, settings, clock(), None, dry_run=False)).problems:
                logger.warning("retention: %s", problem)
        # Whatever it was, queries must go on being answered.
        except Exception as error:
            cause = error.details() if isinstance(error, grpc.aio.AioRpcError) else repr(error)
            logger.warning("retention was cut short, and will try again: %s", cause)
        await asyncio.sleep(SWEEP_SECONDS)
