from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.follow import run_prepared
from sparring.cli.output import Output, report_output
from sparring.sdk.backend import Backend
from sparring.sdk.forks import prepare_fork


@click.command()
@click.argument("run_id", metavar="RUN")
@flags.case
@click.option(
    "--turn", required=True, type=click.IntRange(0), help="Keep the turns whose index is below this."
)
@flags.suite
@flags.repetition
@click.option("--repetitions", type=click.IntRange(1), default=1, help="How many times to go on from there.")
@report_output
@with_backend
async def fork(backend: Backend, /, output: Output, **arguments: Any) -> int:
    """Go on from the middle of a conversation, as a new run, and pay only for what follows."""
    return await run_prepared(backend, await prepare_fork(backend, **arguments), output)
