from typing import TYPE_CHECKING

import click

from sparring.cli.destination import Destination, destinations, json_destination
from sparring.cli.exits import UNFINISHED, Refused, say
from sparring.cli.options import json_option
from sparring.cli.retaining import retention_service

if TYPE_CHECKING:
    from google.protobuf.message import Message


@click.group()
def retention() -> None:
    """See and apply how long transcripts are kept, and fetch archived reports."""


@retention.command()
@json_option
def status(json_path: str | None) -> None:
    """Show the periods, and how many runs are in each tier."""
    from sparring.cli.loop import run_async

    run_async(_status(json_destination(json_path)))


@retention.command()
@click.option("--dry-run", is_flag=True, help="Say what would be done, and do none of it.")
@json_option
def apply(dry_run: bool, json_path: str | None) -> int:
    """Move old rows to the warm tier; archive expired runs' reports and delete their transcripts."""
    from sparring.cli.loop import run_async

    return run_async(_apply(dry_run, json_destination(json_path)))


@retention.command()
@click.argument("run_id", metavar="RUN")
@json_option
@click.option("--pdf", "pdf_path", metavar="FILE", help="Write the PDF to FILE.")
def report(run_id: str, json_path: str | None, pdf_path: str | None) -> None:
    """Fetch the report that was archived before a run's transcripts were deleted."""
    from sparring.cli.loop import run_async

    if not (files := destinations(json=json_path, pdf=pdf_path)):
        raise Refused("say where the report goes: --json [FILE], --pdf FILE, or both")
    for file in files.values():
        file.protect([])
    run_async(_fetch(run_id, files))


async def _status(destination: Destination | None) -> None:
    from sparring.v1.retention_service_pb2 import GetRetentionRequest

    async with retention_service() as service:
        state = await service.GetRetention(GetRetentionRequest())
    if destination:
        _write(destination, state)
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


async def _apply(dry_run: bool, destination: Destination | None) -> int:
    from sparring.v1.retention_service_pb2 import ApplyRetentionRequest

    async with retention_service() as service:
        outcome = await service.ApplyRetention(ApplyRetentionRequest(validate_only=dry_run))
    erased, moved = ("Would archive and erase", "Would move") if dry_run else ("Archived and erased", "Moved")
    lines = [f"{erased} run {run_id}." for run_id in outcome.erased_run_ids]
    lines += [f"{moved} {partition} to the warm tier." for partition in outcome.moved_partitions]
    if count := outcome.expired_chat_session_count:
        verb = "Would delete" if dry_run else "Deleted"
        lines.append(f"{verb} the expired text of {count:,} chat session{'s' * (count != 1)}.")
    if destination:
        _write(destination, outcome)
    elif lines or not outcome.problems:
        click.echo("\n".join(lines) or "Nothing is due.")
    for problem in outcome.problems:
        say(problem)
    return UNFINISHED if outcome.problems else 0


async def _fetch(run_id: str, files: dict[str, Destination]) -> None:
    from sparring.v1.retention_service_pb2 import ReadArchivedReportRequest

    async with retention_service() as service:
        for kind, file in files.items():
            with file.open() as out:
                async for piece in service.ReadArchivedReport(
                    ReadArchivedReportRequest(run_id=run_id, format=kind)
                ):
                    out.write(piece.data)


def _write(destination: Destination, message: "Message") -> None:
    from google.protobuf.json_format import MessageToDict

    from sparring_runtime.text import dump_json

    shape = MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )
    with destination.open() as out:
        out.write(dump_json(shape, indent=2) + b"\n")
