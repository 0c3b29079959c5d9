from pathlib import Path

import click

from sparring.cli.follow import run_prepared
from sparring.cli.loop import run_async
from sparring.cli.options import case_option, repetition_option, suite_option
from sparring.cli.report import ReportFiles, report_options
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.forks import prepare_fork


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
    report: ReportFiles,
) -> int:
    """Go on from the middle of a conversation, as a new run, and pay only for what follows."""

    async def work(backend: Backend) -> int:
        prepared = await prepare_fork(backend, run_id, case, turn, path, repetition, repetitions)
        return await run_prepared(backend, prepared, report)

    return run_async(with_backend(work))
