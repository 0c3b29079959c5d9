from pathlib import Path

import click

from sparring.cli.destination import Destination
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.loop import run_async
from sparring.cli.output import json_output, write_json
from sparring.cli.terminal import Terminal
from sparring.sdk import explanations
from sparring.sdk.backend import with_backend
from sparring_domain.wording import inert, shorten
from sparring_report.causes import explanation_object
from sparring_runtime.text import pack


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--model", metavar="MODEL", help="Have this model name each cause and suggest a fix.")
@click.option("--again", is_flag=True, help="Also ask it about the causes that it has advised on.")
@click.option(
    "--by-meaning",
    is_flag=True,
    help="Group the judge's reasons with the embedder, even if that must be downloaded or is a provider's.",
)
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    help="How many causes to print, and to ask the model about, up to 50. --json has them all.",
)
@json_output
def explain(
    run_id: str, model: str | None, again: bool, by_meaning: bool, limit: int, destination: Destination | None
) -> int:
    """Say why a run's conversations failed, and where the test may be at fault.

    RUN is its id, a unique beginning of that, "latest", or a result file. Only --model calls a model.
    Exits with 3 if that gave no advice on some cause.
    """
    if explanation := explanations.explain_file(run_id, model, by_meaning):
        if destination:
            destination.protect([Path(run_id)])
    else:
        explanation = run_async(
            with_backend(explanations.explain, run_id, model, limit, by_meaning=by_meaning, again=again)
        )
    if destination:
        write_json(destination, {"run_id": explanation.run.id, **explanation_object(explanation.message)})
    else:
        explanation.print(Terminal(), limit)
    for problem in explanation.problems:
        say(f"No advice on {inert(shorten(pack(problem), 600))}")
    return UNFINISHED if explanation.problems else 0
