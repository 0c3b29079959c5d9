"""Why an agent fails in production."""

import shlex
from datetime import datetime

import click

from sparring.cli.destination import Destination
from sparring.cli.output import json_output, write_json
from sparring.cli.production.calls import PRODUCTION, parse_time
from sparring.v1.production_service_pb2 import ListProductionCausesRequest, ListProductionCausesResponse
from sparring_domain.wording import counted
from sparring_runtime.text import pack


@click.command()
@click.argument("agent", metavar="AGENT")
@click.option("--version", type=click.IntRange(1, 2**31 - 1), help="Only this version of the agent.")
@click.option(
    "--source", type=click.Choice(["chat", "opentelemetry", "langfuse"]), help="Only those from here."
)
@click.option("--since", callback=parse_time, metavar="TIME", help="Begun after this: 2026-01-31, 2h or 7d.")
@click.option(
    "--limit",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    help="How many causes to print. --json has them all.",
)
@json_output
def explain(
    agent: str,
    version: int | None,
    source: str | None,
    since: datetime | None,
    limit: int,
    destination: Destination | None,
) -> None:
    """Say why an agent's judged conversations failed, from the newest 2,000. Calls no model."""
    from sparring_report.causes import cause_object

    request = ListProductionCausesRequest(
        agent_id=pack(agent), agent_version=version, source=source, started_after=since
    )
    found = PRODUCTION.call(lambda api: api.ListProductionCauses(request))
    if destination:
        counts = {
            it: getattr(found, it) for it in ("passed_count", "failed_count", "error_count", "has_more")
        }
        causes = [cause_object(it) for it in found.explanation.causes]
        write_json(
            destination, counts | {"causes": causes, "grouped_by": found.explanation.grouped_by or None}
        )
    else:
        _print(pack(agent), found, limit)


def _print(agent: str, found: ListProductionCausesResponse, limit: int) -> None:
    from sparring.cli.terminal import Terminal
    from sparring_report.causes_terminal import print_cause
    from sparring_report.terminal import write

    console, causes = Terminal(), found.explanation.causes
    tally = (
        f"{found.passed_count:,} passed, {found.failed_count:,} failed, {counted(found.error_count, 'error')}"
    )
    write(
        console,
        (f"{agent} in production", "bold"),
        f": {tally}",
        "; older ones are left out" * found.has_more,
    )
    write(console)
    if not causes:
        judge = f"`sparring production judge --agent {shlex.quote(agent)}` gives verdicts."
        write(console, "No conversation has failed." if found.passed_count else f"None is judged. {judge}")
        return
    for number, (cause, evidence) in enumerate(zip(causes[:limit], found.evidence, strict=False), 1):
        print_cause(console, number, cause, f"{evidence}  {cause.id}", in_full=True)
    if more := len(causes[limit:]):
        write(console, (f"... and {counted(more, 'more cause')}; raise --limit", "dim"))
    write(console)
    steps = {
        "Read one": f"sparring production show {causes[0].examples[0].conversation_id}",
        "List them": f"sparring production list --agent {shlex.quote(agent)} --cause {causes[0].id}",
    }
    for label, command in steps.items():
        write(console, (label.ljust(11), "dim"), (command, "cyan"), wrap=False)
