import click

from sparring.cli.destination import Destination
from sparring.cli.loop import run_async
from sparring.cli.output import json_output
from sparring.cli.terminal import Terminal
from sparring.sdk.backend import connect
from sparring_report.tables import print_rows
from sparring_runtime.text import dump_json


@click.command()
@click.argument("query")
@json_output
def sql(query: str, destination: Destination | None) -> None:
    """Run a read-only ClickHouse query over turns and scores."""
    run_async(_query(query, destination))


async def _query(query: str, destination: Destination | None) -> None:
    async with connect(["orchestrator", "analytics"]) as connection:
        rows = connection.query(query)
        if destination is None:
            print_rows(Terminal(), [row async for row in rows])
            return
        with destination.open() as out:
            opening = b"[\n"
            async for row in rows:
                out.write(opening + dump_json(row))
                opening = b",\n"
            out.write(b"[]\n" if opening == b"[\n" else b"\n]\n")
