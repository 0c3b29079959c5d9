from pathlib import Path
from typing import Any

import click

from sparring.cli.bisecting import run_bisect
from sparring.cli.destination import Destination
from sparring.cli.loop import run_async
from sparring.cli.output import json_output, write_json
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.bisecting import estimate_bisect
from sparring.sdk.bisects import BisectEstimate
from sparring_domain.wording import inert, shorten
from sparring_runtime.text import pack_json

_WIDTH = 200


@click.command()
@click.argument("baseline")
@click.argument("candidate")
@click.option("--budget", type=click.IntRange(1), help="The most conversations to replay. 300 by default.")
@click.option(
    "--max-cost",
    type=click.FloatRange(0, min_open=True),
    metavar="USD",
    help="Make no more calls once the replays have cost this much.",
)
@click.option("--dry-run", is_flag=True, help="List the edits, estimate the cost, and call nothing.")
@click.option("--resume", is_flag=True, help="Go on with one that was cancelled or reached a limit.")
@click.option("--fresh", is_flag=True, help="Cancel an unfinished bisect of these runs, and start anew.")
@json_output
def bisect(
    baseline: str, candidate: str, dry_run: bool, destination: Destination | None, **options: Any
) -> int:
    """Find which of the edits between two runs made cases fail.

    After a kill or Ctrl-C, the same command goes on where it was. Exits with 3 when it ends with no answer.
    """
    if destination:
        destination.protect([Path(baseline), Path(candidate)])
    if not dry_run:
        return run_bisect(baseline, candidate, options, destination)
    estimate = run_async(with_backend(_estimate, baseline, candidate, options["budget"]))
    for edit in estimate.message.edits:
        click.echo(inert(f"  {shorten(edit.title, _WIDTH)}"))
    click.echo(estimate.summary())
    write_json(destination, pack_json(estimate.to_dict()))
    return 0


async def _estimate(backend: Backend, baseline: str, candidate: str, budget: int | None) -> BisectEstimate:
    async with backend.connect(["orchestrator"]) as connection:
        return await estimate_bisect(connection, baseline, candidate, budget)
