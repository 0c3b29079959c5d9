"""The installation and the environment."""

import os
import platform
from collections.abc import AsyncIterator, Iterator
from importlib.metadata import version

from sparring_ops.doctor.finding import Finding, ok, warning
from sparring_ops.variables import unknown_variables
from sparring_runtime.extras import EXTRAS, install_command, is_installed
from sparring_runtime.hosting.observing import telemetry_settings
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.telemetry.export import is_reachable


def installation() -> Iterator[Finding]:
    yield ok("python", f"Sparring {version('sparring')} on Python {platform.python_version()}")
    if missing := [extra for extra in EXTRAS if not is_installed(extra)]:
        remedy = f"if you need them: {install_command(','.join(missing))}"
        yield warning("extras", f"not installed: {', '.join(missing)}", remedy)
    else:
        yield ok("extras", "all are installed")
    for unknown in unknown_variables(os.environ):
        yield warning("settings", unknown, "correct or unset it")


async def telemetry(*, says_when_wrong: bool) -> AsyncIterator[Finding]:
    try:
        settings = telemetry_settings(os.environ)
    except CannotStart as error:
        if says_when_wrong:
            yield warning("telemetry", str(error), "correct it; until then a run exports nothing")
        return
    if settings is None:
        yield ok("telemetry", "nothing is exported")
        return
    for collector in dict.fromkeys(filter(None, (settings.traces, settings.metrics))):
        place = f"the collector at {collector.host}:{collector.port}"
        if await is_reachable(collector):
            yield ok("telemetry", f"exporting to {place}, over {collector.protocol}")
        else:
            remedy = "start it, or correct OTEL_EXPORTER_OTLP_ENDPOINT"
            yield warning("telemetry", f"{place} takes no connection", remedy)
