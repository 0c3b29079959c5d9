from typing import Any

import click

from sparring.cli.destination import Destination
from sparring.cli.exits import UNFINISHED, Unfinished, say
from sparring.cli.loop import next_signal, run_async
from sparring.cli.output import json_output, write_json
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.bisecting import (
    cancel_bisect,
    estimate_bisect,
    follow_bisect,
    prepare_bisect,
    started_bisect,
)
from sparring.sdk.bisects import Bisect, BisectEstimate
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, inert, shorten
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
    if dry_run:
        estimate = run_async(with_backend(_estimate, baseline, candidate, options["budget"]))
        for edit in estimate.message.edits:
            click.echo(inert(f"  {shorten(edit.title, _WIDTH)}"))
        click.echo(estimate.summary())
        write_json(destination, pack_json(estimate.to_dict()))
        return 0
    found = run_async(with_backend(_bisect, baseline, candidate, options))
    click.echo(found.summary())
    if found.message.can_resume:
        runs = f"{found.message.baseline_run_id} {found.message.candidate_run_id}"
        click.echo(
            f"To go on, with a higher --budget or --max-cost if need be: sparring bisect {runs} --resume"
        )
    write_json(destination, pack_json(found.to_dict()))
    return 0 if found.status == RunStatus.COMPLETED else UNFINISHED


async def _estimate(backend: Backend, baseline: str, candidate: str, budget: int | None) -> BisectEstimate:
    async with backend.connect(["orchestrator"]) as connection:
        return await estimate_bisect(connection, baseline, candidate, budget)


async def _bisect(backend: Backend, baseline: str, candidate: str, options: dict[str, Any]) -> Bisect:
    prepared, shown = await prepare_bisect(backend, baseline, candidate, options), ""

    def show(latest: Bisect) -> None:
        nonlocal shown
        if latest.status == RunStatus.RUNNING and latest.message.summary != shown:
            shown = latest.message.summary
            say(f"  After {counted(latest.replay_count, 'replay')}: {shown}")

    if not prepared.goes_on:
        say(prepared.estimate.summary())
    async with started_bisect(backend, prepared) as (connection, started):
        say(f"Bisect {started.id}{' goes on' if prepared.goes_on else ''}")
        if ended := await connection.unless_stopped(follow_bisect(connection, started, show), next_signal()):
            return ended
        if connection.failure:
            raise connection.failure
        if not connection.is_local:
            return await cancel_bisect(connection, started.id)
    runs = " ".join(run.id for run in prepared.runs)
    raise Unfinished(f"Its replays so far are kept. To go on: sparring bisect {runs}")
