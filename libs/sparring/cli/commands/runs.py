from datetime import datetime
from typing import TYPE_CHECKING

import click

from sparring.cli.destination import json_destination, write_array
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.v1.run_pb2 import Run
    from sparring.v1.run_service_pb2 import ListRunsRequest


@click.command()
@click.option("--limit", type=click.IntRange(1), help="Only this many of the newest.")
@click.option("--agent", default="", help="Only this agent's, by id or slug.")
@click.option(
    "--status",
    type=click.Choice(["running", "completed", "failed", "cancelled"]),
    help="Only runs with this status.",
)
@click.option("--baselines", is_flag=True, help="Only baselines.")
@click.option("--since", type=click.DateTime(), help="Only those made after this local time.")
@json_option
def runs(
    limit: int | None,
    agent: str,
    status: str | None,
    baselines: bool,
    since: datetime | None,
    json_path: str | None,
) -> None:
    """List runs, newest first."""
    from rich.console import Console

    from sparring.cli.loop import run_async
    from sparring.v1.run_service_pb2 import ListRunsRequest
    from sparring_report.result_file import run_object
    from sparring_report.tables import print_runs
    from sparring_runtime.text import dump_json

    destination = json_destination(json_path)
    request = ListRunsRequest(
        agent_id=agent, status=status, baselines_only=baselines, created_after=since and since.astimezone()
    )
    found = run_async(_newest(request, limit))
    if destination is None:
        print_runs(Console(), found)
        return
    with destination.open() as out:
        write_array(out, (dump_json(run_object(run)) for run in found))
        out.write(b"\n")


async def _newest(request: "ListRunsRequest", limit: int | None) -> list["Run"]:
    from sparring.sdk.backend import connect
    from sparring.sdk.paging import paged

    found = []
    async with connect(["orchestrator"]) as connection:
        async for run in paged(connection.runs.ListRuns, request):
            found.append(run)
            if len(found) == limit:
                break
    return found
