import click

from sparring.cli.calls import connect
from sparring.cli.loop import blocking
from sparring.cli.output import Output, json_output
from sparring.cli.terminal import Terminal
from sparring_report.tables import print_rows
from sparring_runtime.text import dump_json


@click.command()
@click.argument("query")
@json_output
@blocking
async def sql(query: str, output: Output) -> None:
    """Run a read-only ClickHouse query over turns and scores."""
    async with connect(["orchestrator", "analytics"]) as connection:
        rows = connection.query(query)
        if not output.has_json:
            print_rows(Terminal(), [row async for row in rows])
            return
        with output.files["json"].open() as out:
            opening = b"[\n"
            async for row in rows:
                out.write(opening + dump_json(row))
                opening = b",\n"
            out.write(b"[]\n" if opening == b"[\n" else b"\n]\n")
