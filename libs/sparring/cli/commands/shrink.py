import re
from pathlib import Path
from typing import Any

import click

from sparring.cli.destination import Destination
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.loop import next_signal, run_async
from sparring.cli.options import case_option, repetition_option, suite_option
from sparring.cli.output import json_output, write_json
from sparring.sdk.backend import Backend, with_backend
from sparring.sdk.case_file import check_new, free_path
from sparring.sdk.connection import Connection
from sparring.sdk.shrinks import Shrink, cancel_shrink, started_shrink, watch_shrink
from sparring_domain.statuses import RunStatus
from sparring_domain.wording import counted
from sparring_runtime.text import pack_json

_NOT_REPRODUCED = 1


@click.command()
@click.argument("run_id", metavar="RUN")
@case_option
@suite_option
@repetition_option
@click.option("--budget", type=click.IntRange(1), help="The most conversations to replay. 200 by default.")
@click.option(
    "--target", default="", metavar="NAME", help="Which of several failures to keep, such as check:1."
)
@click.option("--out", metavar="FILE", help="A new YAML file for the case. By default CASE-shrunk.yaml.")
@json_output
def shrink(
    run_id: str,
    case: str,
    path: Path | None,
    out: str | None,
    destination: Destination | None,
    **options: Any,
) -> int:
    """Cut a failed conversation down to the user's turns that cause the failure.

    Exits with 1 when no replay shows the failure.
    """
    stem = ("-".join(re.findall(r"\w+", case.lower().removesuffix(" (shrunk)")))[:60] or "case") + "-shrunk"
    check_new(free_path(stem) if out is None else out)
    found = run_async(with_backend(_shrink, run_id, case, {**options, "suite": path}))
    click.echo(found.summary())
    file = None
    if found.case:
        file = found.write(out or free_path(stem))
        click.echo(f"Wrote {click.format_filename(file)}. List it under a suite's `cases`.")
    write_json(destination, pack_json(found.to_dict() | {"file": file and str(file)}))
    return UNFINISHED if found.status != RunStatus.COMPLETED else 0 if file else _NOT_REPRODUCED


async def _shrink(backend: Backend, run_id: str, case: str, options: dict[str, Any]) -> Shrink:
    async with started_shrink(backend, run_id, case, options) as (connection, started):
        if ended := await connection.unless_stopped(_watch(connection, started), next_signal()):
            return ended
        if connection.failure:
            raise connection.failure
        return await cancel_shrink(connection, started.id)


async def _watch(connection: Connection, latest: Shrink) -> Shrink:
    shown = latest.message.original_turn_count
    say(f"Shrink {latest.id}: {counted(shown, 'turn')}, at most {counted(latest.message.budget, 'replay')}")
    async for latest in watch_shrink(connection, latest.id):  # noqa: B020
        if (left := len(latest.message.kept_turns)) != shown:
            say(f"  {counted(shown := left, 'turn')} after {counted(latest.message.replay_count, 'replay')}")
    return latest
