from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.going_on import case_option, going_on_from, repetition_option, suite_option
from sparring.cli.report import Report, report_options

if TYPE_CHECKING:
    from sparring.v1.cause_service_pb2 import ForkRunRequest


@click.command()
@click.argument("run_id", metavar="RUN")
@case_option
@click.option(
    "--turn", required=True, type=click.IntRange(0), help="Keep the turns whose index is below this."
)
@suite_option
@repetition_option
@click.option("--repetitions", type=click.IntRange(1), default=1, help="How many times to go on from there.")
@report_options
def fork(
    run_id: str,
    case: str,
    turn: int,
    path: Path | None,
    repetition: int | None,
    repetitions: int,
    report: Report,
) -> int:
    """Go on from the middle of a conversation, as a new run, and pay only for what follows."""
    from sparring.causes.forking import fork_request
    from sparring.cli.loop import run_async

    report.protect([path] if path else [])
    return run_async(_fork(fork_request(run_id, case, turn, repetition, repetitions), path, report))


async def _fork(request: "ForkRunRequest", path: Path | None, report: Report) -> int:
    from sparring.causes.forking import start_fork
    from sparring.cli.follow import follow

    async with going_on_from(request.run_id, path) as (session, setting, request.run_id):
        return await follow(session, await start_fork(session.client, setting, request), report)
