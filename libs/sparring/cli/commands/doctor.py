import os
from collections.abc import AsyncIterator
from dataclasses import asdict
from pathlib import Path

import click

from sparring.cli.destination import Destination
from sparring.cli.doctoring.finding import Finding
from sparring.cli.options import json_option
from sparring_runtime.hosting.settings import SERVICES

_COLOURS = {"ok": "green", "warning": "yellow", "problem": "red"}


@click.command()
@click.argument("suite", required=False, type=click.Path(path_type=Path))
@click.option(
    "--service", type=click.Choice(SERVICES), help="Check this service's settings and stores instead."
)
@json_option
def doctor(suite: Path | None, service: str | None, json_path: str | None) -> int:
    """Check this machine and its home, or else SPARRING_SERVER, and say what to mend.

    With SUITE, also check that its keys are set. No data is changed and no model is called. Exits with 1 if
    there is a problem, and with 0 if there are only warnings.
    """
    from sparring.cli.loop import run_async
    from sparring_runtime.text import dump_json

    async def gather() -> list[Finding]:
        return [finding async for finding in _findings(suite, service)]

    destination = None if json_path is None else Destination("--json", json_path)
    if destination and suite:
        destination.protect([suite])
    findings = run_async(gather())
    is_well = all(it.status != "problem" for it in findings)
    if destination:
        with destination.open() as out:
            out.write(dump_json({"ok": is_well, "findings": [asdict(it) for it in findings]}, 2) + b"\n")
    if json_path != "-":
        _show(findings)
    return int(not is_well)


async def _findings(suite: Path | None, service: str | None) -> AsyncIterator[Finding]:
    from sparring.cli.doctoring import install

    address = os.environ.get("SPARRING_SERVER", "")
    for finding in install.installation():
        yield finding
    if service:
        from sparring.cli.doctoring.service import service_setup

        parts = [service_setup(service), install.telemetry(says_when_wrong=False)]
    elif address:
        from sparring.cli.doctoring.server import remote_server

        parts = [remote_server(address)]
    else:
        parts = [_home(), install.telemetry(says_when_wrong=True)]
    for part in parts:
        async for finding in part:
            yield finding
    for finding in install.suite_setup(suite, has_own_keys=not (address or service)) if suite else ():
        yield finding


async def _home() -> AsyncIterator[Finding]:
    from sparring.cli.doctoring.home import folder, postgres_major, programs
    from sparring.cli.doctoring.home_servers import servers
    from sparring_ops.stack.home import Home, home_path

    home = Home(home_path())
    of_folder, of_programs = list(folder(home)), list(programs(home))
    for finding in (*of_folder, *of_programs):
        yield finding
    # Otherwise starting the servers would make the home, or install a program.
    is_sound = all(it.status != "problem" for it in of_folder) and all(
        it.status == "ok" for it in of_programs
    )
    if is_sound and postgres_major(home):
        async for finding in servers(home):
            yield finding


def _show(findings: list[Finding]) -> None:
    width = max(len(it.check) for it in findings)
    for it in findings:
        # A server's words may hold terminal escapes.
        message = "".join(char if char.isprintable() else " " for char in it.message)
        click.echo(f"{click.style(f'{it.status:<7}', _COLOURS[it.status])}  {it.check:<{width}}  {message}")
        if it.remedy:
            click.echo(f"{'':<{width + 11}}-> {it.remedy}")
