"""The installation, the environment and a suite's keys."""

import os
import platform
from collections.abc import AsyncIterator, Iterator
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from sparring.cli.doctoring.finding import Finding, ok, problem, warning
from sparring.cli.variables import unknown_variables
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


def suite_setup(path: Path, *, has_own_keys: bool) -> Iterator[Finding]:
    """No model is called. Without `has_own_keys`, a server holds them and only the file is read."""
    import sparring_domain.suite
    from sparring.cli.doctoring.models import retired_models
    from sparring.errors import BadInput
    from sparring.local_work import check_local_setup

    try:
        suite = sparring_domain.suite.load_suite(path)
        yield from retired_models(suite.config)
        if has_own_keys:
            runner = check_local_setup(str(path), suite.config, suite.cases, suite.secrets, calls_agent=True)
            with closing(runner):
                if problems := runner.load_problems():
                    raise BadInput("\n".join(problems))
    except (sparring_domain.suite.BadInput, BadInput) as error:
        for line in str(error).splitlines():
            yield problem("suite", line, "mend this before `sparring run`")
    else:
        yield ok("suite", f"{path} can be read" + (", and its keys are set" if has_own_keys else ""))
