import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.cli.exits import UNFINISHED, Refused, say
from sparring.cli.loop import blocking
from sparring.cli.output import Output, as_object, json_output, with_output
from sparring.v1 import retention_service_pb2 as messages
from sparring.v1.retention_service_pb2_grpc import RetentionServiceStub
from sparring_domain.wording import counted
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

# An erasure reaches every service that holds what was said.
RETENTION = Api(RetentionServiceStub, [*SERVICES_OF_A_RUN, "analytics", "channels"])


@click.group()
def retention() -> None:
    """See and apply how long transcripts are kept, and fetch archived reports."""


@retention.command()
@json_output
def status(output: Output) -> None:
    """Show the periods, and how many runs are in each tier."""
    state = RETENTION.call(lambda api: api.GetRetention(messages.GetRetentionRequest()))
    if output.has_json:
        output.write_json(as_object(state))
        return
    place = "on the warm disk" if state.has_warm_tier else "not moved, since no storage policy is set"
    for tier, count, meaning in (
        ("hot", state.hot_run_count, f"the first {state.hot_days:,} days"),
        ("warm", state.warm_run_count, f"up to {state.transcript_days:,} days; {place}"),
        ("expired", state.expired_run_count, "their transcripts are due to be deleted"),
        ("erased", state.erased_run_count, "their transcripts are gone"),
    ):
        click.echo(f"{tier:<8}{count:>7,} {'run ' if count == 1 else 'runs'}  {meaning}")
    click.echo(
        "The server applies this every hour."
        if state.is_automatic
        else "Nothing is deleted until you run `sparring retention apply`."
    )


@retention.command()
@click.option("--dry-run", is_flag=True, help="Say what would be done, and do none of it.")
@json_output
def apply(dry_run: bool, output: Output) -> int:
    """Move old rows to the warm tier; archive expired runs' reports and delete their transcripts."""
    request = messages.ApplyRetentionRequest(validate_only=dry_run)
    outcome = RETENTION.call(lambda api: api.ApplyRetention(request))
    erased, moved = ("Would archive and erase", "Would move") if dry_run else ("Archived and erased", "Moved")
    lines = [f"{erased} run {run_id}." for run_id in outcome.erased_run_ids]
    lines += [f"{moved} {partition} to the warm tier." for partition in outcome.moved_partitions]
    if count := outcome.expired_chat_session_count:
        verb = "Would delete" if dry_run else "Deleted"
        lines.append(f"{verb} the expired text of {counted(count, 'chat session')}.")
    if output.has_json:
        output.write_json(as_object(outcome))
    elif lines or not outcome.problems:
        click.echo("\n".join(lines) or "Nothing is due.")
    for problem in outcome.problems:
        say(problem)
    return UNFINISHED if outcome.problems else 0


@retention.command()
@click.argument("run_id", metavar="RUN")
@flags.json
@click.option("--pdf", metavar="FILE", help="Write the PDF to FILE.")
@with_output
@blocking
async def report(run_id: str, output: Output) -> None:
    """Fetch the report that was archived before a run's transcripts were deleted."""
    if not output.files:
        raise Refused("say where the report goes: --json [FILE], --pdf FILE, or both")
    async with RETENTION.connect() as (api, _):
        for kind, file in output.files.items():
            with file.open() as out:
                request = messages.ReadArchivedReportRequest(run_id=run_id, format=kind)
                async for piece in api.ReadArchivedReport(request):
                    out.write(piece.data)
