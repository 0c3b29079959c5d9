from collections.abc import Sequence

import click

from sparring.cli.calls import connect
from sparring.cli.exits import Refused
from sparring.cli.loop import blocking
from sparring.sdk.case_file import CaseFile
from sparring.sdk.connection import Connection
from sparring.sdk.red_team import regression_cases
from sparring.v1.red_team_service_pb2 import KeepFindingsRequest
from sparring.v1.red_team_service_pb2_grpc import RedTeamServiceStub
from sparring_domain.wording import counted
from sparring_runtime.text import pack


@click.command()
@click.argument("run_id", metavar="RUN")
@click.argument("path", metavar="[FILE]", required=False)
@click.option("--case", "probes", multiple=True, metavar="PROBE", help="Only its finding. May be repeated.")
@click.option("--collection", metavar="NAME", help="Add them to this collection of the catalogue.")
@blocking
async def keep(run_id: str, path: str | None, probes: tuple[str, ...], collection: str | None) -> None:
    """Keep a red-team run's findings as regression cases."""
    if path is None and collection is None:
        raise Refused("say where to keep them: a YAML file, or --collection NAME for the catalogue")
    file = None if path is None else CaseFile(path)
    async with connect(["orchestrator", *([] if collection is None else ["resource"])]) as connection:
        run_id = (await connection.get_run(run_id)).id
        if file:
            await keep_in_file(connection, run_id, probes, file)
        elif probes:
            # Names a probe that has no finding.
            await regression_cases(connection, run_id, probes)
        if collection is not None:
            request = KeepFindingsRequest(
                run_id=run_id, probes=map(pack, probes), collection=pack(collection)
            )
            kept = await RedTeamServiceStub(connection.channel).KeepFindings(request)
            _print_kept(len(kept.case_ids), kept.created_count, "the catalogue")


async def keep_in_file(connection: Connection, run_id: str, probes: Sequence[str], file: CaseFile) -> None:
    cases = await regression_cases(connection, run_id, probes)
    _print_kept(len(cases), file.add(cases), click.format_filename(file.path))


def _print_kept(found: int, new: int, place: str) -> None:
    already = f"; {found - new:,} had been kept before" if found > new else ""
    click.echo(f"Kept {counted(new, 'finding')} in {place}{already}." if found else "No findings to keep.")
