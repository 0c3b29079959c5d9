from typing import TYPE_CHECKING, Any

import click

from sparring.cli.destination import json_destination
from sparring.cli.listing import show_rows
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.v1.similarity_service_pb2 import SimilarCase


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "name", required=True, metavar="NAME", help="A case of that run.")
@click.option("--limit", type=click.IntRange(1, 100), default=10, show_default=True)
@json_option
def similar(run_id: str, name: str, limit: int, json_path: str | None) -> None:
    """List the cases most like one of a run, and how they last did."""
    from sparring.cli.loop import run_async

    json_file = json_destination(json_path)
    cases = run_async(_find(run_id, name, limit))
    show_rows([_row(case) for case in cases], ("similarity", "name", "last_status", "last_run_id"), json_file)


async def _find(run_id: str, name: str, limit: int) -> list["SimilarCase"]:
    from sparring.cli.session import connect
    from sparring.v1.similarity_service_pb2 import CaseInRun, ListSimilarCasesRequest
    from sparring.v1.similarity_service_pb2_grpc import SimilarityServiceStub
    from sparring_runtime.text import pack

    case = CaseInRun(run_id=pack(run_id), case_name=pack(name))
    request = ListSimilarCasesRequest(case_in_run=case, limit=limit, with_last_outcomes=True)
    async with connect(["resource", "orchestrator"]) as session:
        service = SimilarityServiceStub(session.client.channel_to("resource"))
        return list((await service.ListSimilarCases(request)).cases)


def _row(case: "SimilarCase") -> dict[str, Any]:
    last = case.last_outcome
    counts = {"failed": last.failed, "error": last.errors, "passed": last.passed}
    return {
        "similarity": case.similarity,
        "id": case.case_id or None,
        "name": case.name,
        "last_status": next((status for status, count in counts.items() if count), None),
        "last_run_id": last.run_id or None,
        "passed_count": last.passed,
        "failed_count": last.failed,
        "error_count": last.errors,
    }
