import asyncio
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.destination import json_destination
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.going_on import case_option, going_on_from, repetition_option, suite_option
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.causes.shrinking import Shrink
    from sparring.client import Client
    from sparring.v1.cause_service_pb2 import CreateShrinkRequest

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
@json_option
def shrink(
    run_id: str,
    case: str,
    path: Path | None,
    repetition: int | None,
    budget: int | None,
    target: str,
    out: str | None,
    json_path: str | None,
) -> int:
    """Cut a failed conversation down to the user's turns that cause the failure.

    Exits with 1 when no replay shows the failure.
    """
    from sparring.causes.case_file import check_new, free_path
    from sparring.causes.shrinking import shrink_request
    from sparring.cli.loop import run_async
    from sparring_runtime.text import dump_json, pack_json

    stem = ("-".join(re.findall(r"\w+", case.lower().removesuffix(" (shrunk)")))[:60] or "case") + "-shrunk"
    check_new(free_path(stem) if out is None else out)
    destination = json_destination(json_path, [path] if path else [])
    found = run_async(_shrink(shrink_request(run_id, case, repetition, budget, target), path))
    click.echo(found.summary())
    file = None
    if found.case:
        file = found.write(out or free_path(stem))
        click.echo(f"Wrote {click.format_filename(file)}. List it under a suite's `cases`.")
    if destination:
        with destination.open() as stream:
            stream.write(dump_json(pack_json(found.to_dict() | {"file": file and str(file)}), 2) + b"\n")
    return UNFINISHED if found.status != "completed" else 0 if file else _NOT_REPRODUCED


async def _shrink(request: "CreateShrinkRequest", path: Path | None) -> "Shrink":
    from sparring.causes.shrinking import cancel_shrink, start_shrink
    from sparring.cli.loop import stop_wish

    async with going_on_from(request.run_id, path) as (session, setting, request.run_id):
        started = await start_shrink(session.client, setting, request)
        watching = asyncio.create_task(_watch(session.client, started))
        endings: list[asyncio.Future[Any]] = [watching, stop_wish()]
        if session.host:
            endings.append(session.host.failure)
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        finally:
            endings[1].cancel()
            watching.cancel()
            await asyncio.wait([watching])
        if not watching.cancelled():
            return watching.result()
        if session.host and session.host.failure.done():
            raise session.host.failure.result()
        return await cancel_shrink(session.client, started.id)


async def _watch(client: "Client", latest: "Shrink") -> "Shrink":
    from sparring.causes.shrinking import watch_shrink
    from sparring_domain.wording import counted

    shown = latest.message.original_turn_count
    say(f"Shrink {latest.id}: {counted(shown, 'turn')}, at most {counted(latest.message.budget, 'replay')}")
    async for latest in watch_shrink(client, latest.id):  # noqa: B020
        if (left := len(latest.message.kept_turns)) != shown:
            say(f"  {counted(shown := left, 'turn')} after {counted(latest.message.replay_count, 'replay')}")
    return latest
