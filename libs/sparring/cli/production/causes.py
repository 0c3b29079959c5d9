"""Why an agent fails in production."""

import shlex
from typing import Any

import click

from sparring.cli import flags
from sparring.cli.output import Output, json_output
from sparring.cli.production.calls import PRODUCTION, origin_filters
from sparring.v1.production_service_pb2 import ListProductionCausesRequest, ListProductionCausesResponse
from sparring_domain.wording import counted
from sparring_runtime.text import pack


@click.command()
@click.argument("agent", metavar="AGENT")
@click.option(
    "--version", "agent_version", type=click.IntRange(1, 2**31 - 1), help="Only this version of the agent."
)
@origin_filters
@flags.limit(default=10, help="How many causes to print. --json has them all.")
@json_output
def explain(agent: str, limit: int, output: Output, **wanted: Any) -> None:
    """Say why an agent's judged conversations failed, from the newest 2,000. Calls no model."""
    from sparring_report.causes import cause_object

    request = ListProductionCausesRequest(agent_id=pack(agent), **wanted)
    found = PRODUCTION.call(lambda api: api.ListProductionCauses(request))
    if output.has_json:
        counts = ("passed_count", "failed_count", "error_count", "has_more")
        causes = [cause_object(it) for it in found.explanation.causes]
        explained = {"causes": causes, "grouped_by": found.explanation.grouped_by or None}
        output.write_json({name: getattr(found, name) for name in counts} | explained)
    else:
        _print(pack(agent), found, limit)


def _print(agent: str, found: ListProductionCausesResponse, limit: int) -> None:
    from sparring.cli.terminal import Terminal
    from sparring_report.causes_terminal import print_cause
    from sparring_report.terminal import write

    console, causes = Terminal(), found.explanation.causes
    errors, rest = counted(found.error_count, "error"), "; older ones are left out" * found.has_more
    tally = f": {found.passed_count:,} passed, {found.failed_count:,} failed, {errors}"
    write(console, (f"{agent} in production", "bold"), tally, rest)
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
