from pathlib import Path
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import with_backend
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.output import Output, json_output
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
@flags.cell
@json_output
def generate(
    path: Path, count: int, out: str | None, cells: tuple[str, ...], output: Output, **writer: Any
) -> int:
    """Have a model draft cases from the agent's prompt, tools and knowledge base."""
    agent = agent_of_suite(path, cells, checks_setup=False)
    file = check_new(free_path("drafts", path.parent) if out is None else out)
    drafts = with_backend(generate_drafts)(
        agent, count, **writer, on_draft=lambda done: say(f"Drafted {done} of {count}")
    )
    click.echo(drafts.summary())
    if drafts.messages:
        name = click.format_filename(drafts.write(file))
        click.echo(f"Wrote {name}. List it under the suite's `cases`, and try it with --status draft.")
    output.write_json(pack_json(drafts.to_dict() | {"file": str(file) if drafts.messages else None}))
    return 0 if drafts.messages else UNFINISHED
