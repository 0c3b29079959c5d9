from datetime import datetime

import click

from sparring.cli.calls import Api
from sparring.cli.output import Output, json_output
from sparring.cli.terminal import Terminal
from sparring.sdk.paging import first_items
from sparring.v1.run_service_pb2 import ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_report.result_file import run_object
from sparring_report.tables import print_runs

_PAGE_SIZE = 100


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
@json_output
def runs(
    limit: int | None, agent: str, status: str | None, baselines: bool, since: datetime | None, output: Output
) -> None:
    """List runs, newest first."""
    request = ListRunsRequest(
        agent_id=agent, status=status, baselines_only=baselines, created_after=since and since.astimezone()
    )
    runs = Api(RunServiceStub, ["orchestrator"])
    found, _ = runs.call(lambda api: first_items(api.ListRuns, request, limit, _PAGE_SIZE))
    if output.has_json:
        output.write_rows(map(run_object, found))
    else:
        print_runs(Terminal(), found)
