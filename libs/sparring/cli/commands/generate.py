from pathlib import Path
from typing import TYPE_CHECKING

import click

from sparring.cli.destination import json_destination
from sparring.cli.exits import UNFINISHED, say
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.causes.drafting import Drafts
    from sparring.causes.setting import Setting
    from sparring.v1.draft_service_pb2 import GenerateCasesRequest


@click.command()
@click.argument("path", metavar="SUITE", type=click.Path(path_type=Path))
@click.option("--count", type=click.IntRange(1, 100), default=10, help="How many to draft. 10 by default.")
@click.option(
    "--out", metavar="FILE", help="A new YAML file for them. By default drafts.yaml beside the suite."
)
@click.option("--model", metavar="MODEL", help="The writer. By default the judge, the user or the agent.")
@click.option("--knowledge-base", metavar="NAME", help="Also ask about the documents in this knowledge base.")
@json_option
def generate(
    path: Path,
    count: int,
    out: str | None,
    model: str | None,
    knowledge_base: str | None,
    json_path: str | None,
) -> int:
    """Have a model draft cases from the agent's prompt, tools and knowledge base."""
    from sparring.causes.case_file import check_new, free_path
    from sparring.causes.drafting import drafts_request
    from sparring.causes.setting import of_suite
    from sparring.cli.loop import run_async
    from sparring.cli.session import server_address
    from sparring_runtime.text import dump_json, pack_json

    setting = of_suite(path, is_local=not server_address(), calls_agent=False)
    file = check_new(free_path("drafts", path.parent) if out is None else out)
    destination = json_destination(json_path, [path])
    drafts = run_async(_generate(setting, drafts_request(count, model, knowledge_base)))
    click.echo(drafts.summary())
    if drafts.messages:
        name = click.format_filename(drafts.write(file))
        click.echo(f"Wrote {name}. List it under the suite's `cases`, and try it with --status draft.")
    if destination:
        with destination.open() as stream:
            written = {"file": str(file) if drafts.messages else None}
            stream.write(dump_json(pack_json(drafts.to_dict() | written), 2) + b"\n")
    return 0 if drafts.messages else UNFINISHED


async def _generate(setting: "Setting", request: "GenerateCasesRequest") -> "Drafts":
    from sparring.causes.drafting import generate_drafts
    from sparring.cli.session import connect

    async with connect(["resource"], setting.work) as session:
        return await generate_drafts(
            session.client, setting, request, lambda done: say(f"Drafted {done} of {request.count}")
        )
