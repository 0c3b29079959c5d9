from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.cli.output import Output, json_output
from sparring.v1.similarity_service_pb2 import CaseInRun, ListSimilarCasesRequest, SimilarCase
from sparring.v1.similarity_service_pb2_grpc import SimilarityServiceStub
from sparring_domain.statuses import ResultStatus
from sparring_runtime.text import pack


@click.command()
@click.argument("run_id", metavar="RUN")
@click.option("--case", "name", required=True, metavar="NAME", help="A case of that run.")
@flags.limit(type=click.IntRange(1, 100), default=10, help="How many to list.")
@json_output
def similar(run_id: str, name: str, limit: int, output: Output) -> None:
    """List the cases most like one of a run, and how they last did."""
    case = CaseInRun(run_id=pack(run_id), case_name=pack(name))
    request = ListSimilarCasesRequest(case_in_run=case, limit=limit, with_last_outcomes=True)
    similarity = Api(SimilarityServiceStub, ["resource", "orchestrator"])
    cases = similarity.call(lambda api: api.ListSimilarCases(request)).cases
    output.show_rows(map(_row, cases), ("similarity", "name", "last_status", "last_run_id"))


def _row(case: SimilarCase) -> dict[str, Any]:
    last = case.last_outcome
    counts = {
        ResultStatus.FAILED: last.failed,
        ResultStatus.ERROR: last.errors,
        ResultStatus.PASSED: last.passed,
    }
    return {
        "similarity": case.similarity,
        "id": case.case_id or None,
        "name": case.name,
        "last_status": next((status.value for status, count in counts.items() if count), None),
        "last_run_id": last.run_id or None,
        "passed_count": last.passed,
        "failed_count": last.failed,
        "error_count": last.errors,
    }
