import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.output import Output, json_output
from sparring.cli.terminal import Terminal
from sparring.sdk import explanations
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
@flags.limit(
    default=10, help="How many causes to print, and to ask the model about, up to 50. --json has them all."
)
@json_output
def explain(run_id: str, model: str | None, again: bool, by_meaning: bool, limit: int, output: Output) -> int:
    """Say why a run's conversations failed, and where the test may be at fault.

    RUN is its id, a unique beginning of that, "latest", or a result file. Only --model calls a model.
    Exits with 3 if that gave no advice on some cause.
    """
    output.protect([run_id])
    explanation = with_backend(explanations.explain)(run_id, model, limit, by_meaning, again)
    if output.has_json:
        output.write_json({"run_id": explanation.run.id, **explanation_object(explanation.message)})
    else:
        explanation.print(Terminal(), limit)
    for problem in explanation.problems:
        say(f"No advice on {inert(shorten(pack(problem), 600))}")
    return UNFINISHED if explanation.problems else 0
