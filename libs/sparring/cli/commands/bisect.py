from collections.abc import Mapping
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.exits import UNFINISHED, Unfinished, say
from sparring.cli.loop import next_signal
from sparring.cli.output import Output, json_output
from sparring.errors import NotFound
from sparring.sdk.backend import Backend
from sparring.sdk.bisecting import cancel_bisect, estimate_bisect, get_bisect, prepare_bisect, started_bisect
from sparring.sdk.bisects import Bisect
from sparring.sdk.searches import has_ended
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted, inert, shorten
from sparring_runtime.text import pack_json

_WIDTH = 200


@click.command()
@click.argument("baseline")
@click.argument("candidate")
@click.option("--budget", type=click.IntRange(1), help="The most conversations to replay. 300 by default.")
@flags.cost_limit(help="Make no more calls once the replays have cost this much.")
@click.option("--dry-run", is_flag=True, help="List the edits, estimate the cost, and call nothing.")
@click.option("--resume", is_flag=True, help="Go on with one that was cancelled or reached a limit.")
@click.option("--fresh", is_flag=True, help="Cancel an unfinished bisect of these runs, and start anew.")
@json_output
@with_backend
async def bisect(
    backend: Backend, /, baseline: str, candidate: str, dry_run: bool, output: Output, **options: Any
) -> int:
    """Find which of the edits between two runs made cases fail.

    After a kill or Ctrl-C, the same command goes on where it was. Exits with 3 when it ends with no answer.
    """
    output.protect([baseline, candidate])
    if not dry_run:
        return await _run(backend, baseline, candidate, options, output)
    async with backend.connect(["orchestrator"]) as connection:
        estimate = await estimate_bisect(connection, baseline, candidate, options["budget"])
    for edit in estimate.message.edits:
        click.echo(inert(f"  {shorten(edit.title, _WIDTH)}"))
    click.echo(estimate.summary())
    output.write_json(pack_json(estimate.to_dict()))
    return 0


async def resume_instead(
    backend: Backend, no_run: NotFound, name: str, max_cost: float | None, output: Output
) -> int:
    """For `resume`, which takes a bisect's id for a run's."""
    if not (found := await get_bisect(backend, name)):
        raise no_run
    options = {"resume": True, "max_cost": max_cost}
    return await _run(backend, found.baseline_run_id, found.candidate_run_id, options, output, found.id)


async def cancel_instead(backend: Backend, no_run: NotFound, name: str) -> None:
    if not (found := await get_bisect(backend, name)):
        raise no_run
    ended = await cancel_bisect(backend, found.id)
    click.echo(f"Bisect {ended.id} is {ended.status}, after {counted(ended.replay_count, 'replay')}.")


async def _run(
    backend: Backend,
    baseline: str,
    candidate: str,
    options: Mapping[str, Any],
    output: Output,
    only: str = "",
) -> int:
    """Gives the exit code. `only` is the id of the one to go on with."""
    prepared, shown = await prepare_bisect(backend, baseline, candidate, options, only), ""

    def show(latest: Bisect) -> None:
        nonlocal shown
        if latest.status == RunStatus.RUNNING and latest.message.summary != shown:
            shown = latest.message.summary
            say(f"  After {counted(latest.replay_count, 'replay')}: {shown}")

    if not prepared.goes_on:
        say(prepared.estimate.summary())
    async with started_bisect(backend, prepared) as search:
        say(f"Bisect {search.latest.id}{' goes on' if prepared.goes_on else ''}")
        found = await search.follow(show, next_signal())
    if not has_ended(found.message):
        raise Unfinished(f"Its replays so far are kept. To go on: sparring resume {found.id}")
    click.echo(found.summary())
    if found.message.can_resume:
        again = f"sparring bisect {found.message.baseline_run_id} {found.message.candidate_run_id} --resume"
        click.echo(f"To go on, with a higher --budget or --max-cost if need be: {again}")
    output.write_json(pack_json(found.to_dict()))
    return 0 if found.status == RunStatus.COMPLETED else UNFINISHED
