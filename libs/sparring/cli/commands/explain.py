from pathlib import Path

import click
from rich.console import Console

from sparring.cli.destination import Destination
from sparring.cli.loop import run_async
from sparring.cli.output import json_output, write_json
from sparring.sdk import explanations
from sparring.sdk.backend import connect
from sparring.sdk.result_files import read_if_file
from sparring_report.causes import explanation_object
from sparring_runtime.text import pack


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    help="How many causes to print. --json has them all.",
)
@json_output
def explain(run_id: str, limit: int, destination: Destination | None) -> None:
    """Say why a run's conversations failed, and where the test may be at fault. Calls no model.

    RUN is its id, a unique beginning of that, "latest", or a result file.
    """
    if file := read_if_file(run_id):
        if destination:
            destination.protect([Path(file.path)])
        explanation = explanations.Explanation(file.run, file.path)
    else:
        explanation = run_async(_explain(run_id))
    if destination:
        write_json(destination, {"run_id": explanation.run.id, **explanation_object(explanation.message)})
    else:
        explanation.print(Console(), limit)


async def _explain(run_id: str) -> explanations.Explanation:
    async with connect(["orchestrator"]) as connection:
        return await explanations.explain(connection, pack(run_id))
