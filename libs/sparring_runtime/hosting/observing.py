"""Starts a host's logs and its export of traces and metrics, as the environment asks."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import AsyncExitStack
from typing import TYPE_CHECKING

from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.hosting.settings import Settings

if TYPE_CHECKING:
    from sparring_runtime.telemetry.export import Export
    from sparring_runtime.telemetry.settings import TelemetrySettings

logger = logging.getLogger("sparring.telemetry")


def telemetry_settings(environment: Mapping[str, str]) -> "TelemetrySettings | None":
    """Raises CannotStart."""
    from sparring_runtime.telemetry import logs, settings

    try:
        logs.is_json(environment)
        logs.level_of(environment)
        if found := settings.read_settings(environment):
            require("telemetry", "exporting to the collector that OTEL_EXPORTER_OTLP_ENDPOINT names")
    except (settings.BadTelemetrySetting, MissingExtra) as error:
        raise CannotStart(str(error)) from None
    return found


async def observe(
    environment: Mapping[str, str], hosting: Settings, services: Sequence[str], cleanup: AsyncExitStack
) -> "Export | None":
    if not any(name.startswith(("OTEL_", "SPARRING_LOG_")) for name in environment):
        return None
    from sparring_runtime.telemetry import logs
    from sparring_runtime.telemetry.export import exporting

    try:
        settings = telemetry_settings(environment) if hosting.takes_work else None
    except CannotStart as error:
        if not hosting.is_local:
            raise
        # On a laptop or in CI, these variables are often meant for some other program.
        logger.warning("warning: nothing is exported: %s", error)
        return None
    name = f"sparring-{services[0]}" if len(services) == 1 else "sparring"
    if (
        hosting.is_embedded
        and hosting.takes_work
        and (environment.get(logs.FORMAT) or environment.get(logs.LEVEL))
    ):
        logs.set_up_logs(environment, name, owns_process=False)
    return await cleanup.enter_async_context(exporting(settings, name)) if settings else None
