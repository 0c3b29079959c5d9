from collections.abc import AsyncIterator
from dataclasses import asdict
from pathlib import Path

import click

from sparring.cli.client_checks import remote_server, suite_setup
from sparring.cli.commands.serve import serve, settings_of
from sparring.cli.destination import Destination
from sparring.cli.loop import run_async
from sparring.cli.output import json_output, write_json
from sparring.sdk.backend import server_address
from sparring_ops.doctor import install
from sparring_ops.doctor.finding import Finding, FindingStatus, problem
from sparring_ops.doctor.home import home_setup
from sparring_ops.doctor.service import WILL_NOT_START, service_setup
from sparring_runtime.hosting.settings import SERVICES

_COLOURS = {FindingStatus.OK: "green", FindingStatus.WARNING: "yellow", FindingStatus.PROBLEM: "red"}


@click.command()
@click.argument("suite", required=False, type=click.Path(path_type=Path))
@click.option(
    "--service", type=click.Choice(SERVICES), help="Check this service's settings and stores instead."
)
@json_output
def doctor(suite: Path | None, service: str | None, destination: Destination | None) -> int:
    """Check this machine and its home, or else SPARRING_SERVER, and say what to mend.

    With SUITE, also check that its keys are set. No data is changed and no model is called. Exits with 1 if
    there is a problem, and with 0 if there are only warnings.
    """

    async def gather() -> list[Finding]:
        return [finding async for finding in _findings(suite, service)]

    findings = run_async(gather())
    is_well = all(it.status != FindingStatus.PROBLEM for it in findings)
    write_json(destination, {"ok": is_well, "findings": [asdict(it) for it in findings]})
    if not (destination and destination.is_stdout):
        _show(findings)
    return int(not is_well)


async def _findings(suite: Path | None, service: str | None) -> AsyncIterator[Finding]:
    address = server_address()
    for finding in install.installation():
        yield finding
    if service:
        parts = [_service(service), install.telemetry(says_when_wrong=False)]
    elif address:
        parts = [remote_server(address)]
    else:
        parts = [home_setup(), install.telemetry(says_when_wrong=True)]
    for part in parts:
        async for finding in part:
            yield finding
    for finding in suite_setup(suite, has_own_keys=not (address or service)) if suite else ():
        yield finding


async def _service(service: str) -> AsyncIterator[Finding]:
    try:
        settings = settings_of(**serve.make_context("serve", [service]).params)
    except click.ClickException as error:
        yield problem("settings", error.format_message(), WILL_NOT_START)
        return
    async for finding in service_setup(service, settings):
        yield finding


def _show(findings: list[Finding]) -> None:
    width = max(len(it.check) for it in findings)
    for it in findings:
        # A server's words may hold terminal escapes.
        message = "".join(char if char.isprintable() else " " for char in it.message)
        click.echo(f"{click.style(f'{it.status:<7}', _COLOURS[it.status])}  {it.check:<{width}}  {message}")
        if it.remedy:
            click.echo(f"{'':<{width + 11}}-> {it.remedy}")
