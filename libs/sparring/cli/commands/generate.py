from pathlib import Path

import click

from sparring.cli.destination import Destination
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.loop import run_async
from sparring.cli.options import cell_option
from sparring.cli.output import json_output, write_json
from sparring.sdk.backend import with_backend
from sparring.sdk.case_file import check_new, free_path
from sparring.sdk.drafts import generate_drafts
from sparring.sdk.forks import agent_of_suite
from sparring_runtime.text import pack_json


@click.command()
@click.argument("path", metavar="SUITE", type=click.Path(path_type=Path))
@click.option("--count", type=click.IntRange(1, 100), default=10, help="How many to draft. 10 by default.")
@click.option(
    "--out", metavar="FILE", help="A new YAML file for them. By default drafts.yaml beside the suite."
)
@click.option("--model", metavar="MODEL", help="The writer. By default the judge, the user or the agent.")
@click.option("--knowledge-base", metavar="NAME", help="Also ask about the documents in this knowledge base.")
@cell_option
@json_output
def generate(
    path: Path,
    count: int,
    out: str | None,
    model: str | None,
    knowledge_base: str | None,
    cells: tuple[str, ...],
    destination: Destination | None,
) -> int:
    """Have a model draft cases from the agent's prompt, tools and knowledge base."""
    agent = agent_of_suite(path, cells, checks_setup=False)
    file = check_new(free_path("drafts", path.parent) if out is None else out)
    drafts = run_async(
        with_backend(
            generate_drafts,
            agent,
            count,
            model,
            knowledge_base,
            lambda done: say(f"Drafted {done} of {count}"),
        )
    )
    click.echo(drafts.summary())
    if drafts.messages:
        name = click.format_filename(drafts.write(file))
        click.echo(f"Wrote {name}. List it under the suite's `cases`, and try it with --status draft.")
    write_json(destination, pack_json(drafts.to_dict() | {"file": str(file) if drafts.messages else None}))
    return 0 if drafts.messages else UNFINISHED
