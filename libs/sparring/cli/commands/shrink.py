import re
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.loop import next_signal
from sparring.cli.output import Output, json_output
from sparring.sdk.backend import Backend
from sparring.sdk.case_file import check_new, free_path
from sparring.sdk.shrinks import Shrink, started_shrink
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted
from sparring_runtime.text import pack_json

_NOT_REPRODUCED = 1


@click.command()
@click.argument("run_id", metavar="RUN")
@flags.case
@flags.suite
@flags.repetition
@click.option("--budget", type=click.IntRange(1), help="The most conversations to replay. 200 by default.")
@click.option(
    "--target", default="", metavar="NAME", help="Which of several failures to keep, such as check:1."
)
@click.option("--out", metavar="FILE", help="A new YAML file for the case. By default CASE-shrunk.yaml.")
@json_output
def shrink(run_id: str, case: str, out: str | None, output: Output, **options: Any) -> int:
    """Cut a failed conversation down to the user's turns that cause the failure.

    Exits with 1 when no replay shows the failure.
    """
    stem = ("-".join(re.findall(r"\w+", case.lower().removesuffix(" (shrunk)")))[:60] or "case") + "-shrunk"
    check_new(free_path(stem) if out is None else out)
    found = _shrink(run_id, case, options)
    click.echo(found.summary())
    file = None
    if found.case:
        file = found.write(out or free_path(stem))
        click.echo(f"Wrote {click.format_filename(file)}. List it under a suite's `cases`.")
    output.write_json(pack_json(found.to_dict() | {"file": file and str(file)}))
    return UNFINISHED if found.status != RunStatus.COMPLETED else 0 if file else _NOT_REPRODUCED


@with_backend
async def _shrink(backend: Backend, run_id: str, case: str, options: dict[str, Any]) -> Shrink:
    async with started_shrink(backend, run_id, case, options) as search:
        started = search.latest.message
        shown = started.original_turn_count
        say(f"Shrink {started.id}: {counted(shown, 'turn')}, at most {counted(started.budget, 'replay')}")

        def show(latest: Shrink) -> None:
            nonlocal shown
            if (left := len(latest.message.kept_turns)) != shown:
                shown = left
                say(f"  {counted(left, 'turn')} after {counted(latest.message.replay_count, 'replay')}")

        return await search.follow(show, next_signal())
