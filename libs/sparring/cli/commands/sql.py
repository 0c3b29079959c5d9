import click
from rich.console import Console

from sparring.cli.destination import Destination, json_destination
from sparring.cli.loop import run_async
from sparring.cli.options import json_option
from sparring.sdk.backend import connect
from sparring_report.tables import print_rows
from sparring_runtime.text import dump_json


@click.command()
@click.argument("query")
@json_option
def sql(query: str, json_path: str | None) -> None:
    """Run a read-only ClickHouse query over turns and scores."""
    run_async(_query(query, json_destination(json_path)))


async def _query(query: str, destination: Destination | None) -> None:
    async with connect(["orchestrator", "analytics"]) as connection:
        rows = connection.query(query)
        if destination is None:
            print_rows(Console(), [row async for row in rows])
            return
        with destination.open() as out:
            opening = b"[\n"
            async for row in rows:
                out.write(opening + dump_json(row))
                opening = b",\n"
            out.write(b"[]\n" if opening == b"[\n" else b"\n]\n")
