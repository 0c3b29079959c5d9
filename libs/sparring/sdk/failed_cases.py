"""Narrows a run to the cases that failed in an earlier one."""

import asyncio
import os
from collections.abc import Sequence

from sparring.errors import BadOption
from sparring.sdk.backend import Backend
from sparring.sdk.result_files import FileReader, RunName, RunReader, cell_files, read_if_file
from sparring.v1.run_pb2 import Aggregate, Run
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import GateStatus, ResultStatus, RunStatus


class NothingFailed(BadOption):
    """There is nothing to run again, which is good news to all but a caller that needs a run."""

    def __init__(self, earlier: str) -> None:
        super().__init__("--failed-from: none of the selected cases failed in ", earlier)
        reason = f"nothing to run, since none of the selected cases failed in {earlier}"
        # It stands for the run that was not needed, and has no id.
        self.run = Run(
            status=RunStatus.COMPLETED, status_reason=reason, outcome=GateStatus.PASSED, aggregate=Aggregate()
        )


async def failed_cases(backend: Backend, name: RunName, cases: Sequence[Case]) -> list[Case]:
    """Those that failed or errored in that run or result file, or in any cell of that matrix.

    Raises NothingFailed.
    """
    if files := await asyncio.to_thread(cell_files, name):
        return await _failed_in_any(
            [(FileReader(it.run, it.results), "") for it in files], files[0].path, cases
        )
    if file := await asyncio.to_thread(read_if_file, name):
        return await _failed(FileReader(file.run, file.results), "", file.path, cases)
    async with backend.connect(["orchestrator"]) as connection:
        from sparring.sdk.matrices import find_matrix

        if matrix := await find_matrix(connection, os.fspath(name)):
            runs = [(connection, it.run.id) for it in matrix.cells if it.run.id]
            return await _failed_in_any(runs, f"matrix {matrix.id}", cases)
        return await _failed(connection, os.fspath(name), f"run {name}", cases)


async def _failed_in_any(
    runs: Sequence[tuple[RunReader, str]], label: str, cases: Sequence[Case]
) -> list[Case]:
    failed, refusals = set[str](), list[BadOption]()
    for reader, run_id in runs:
        try:
            failed |= {it.id or it.name for it in await _failed(reader, run_id, label, cases)}
        except BadOption as refusal:
            refusals.append(refusal)
    if not failed:
        raise next((it for it in refusals if not isinstance(it, NothingFailed)), NothingFailed(label))
    return [it for it in cases if (it.id or it.name) in failed]


async def _failed(reader: RunReader, run_id: str, label: str, cases: Sequence[Case]) -> list[Case]:
    run = await reader.get_run(run_id)
    results = reader.results(run.id, (ResultStatus.FAILED, ResultStatus.ERROR))
    failed = {result.case_id or result.case_name async for result in results}
    if chosen := [case for case in cases if (case.id or case.name) in failed]:
        return chosen
    # No failure is good news only from a run that graded these cases.
    wanted = {case.id or case.name for case in cases}
    statuses = {it.status async for it in reader.results(run.id) if (it.case_id or it.case_name) in wanted}
    if ResultStatus.PASSED not in statuses:
        raise BadOption("--failed-from: none of the selected cases has a verdict in ", label)
    if run.status != RunStatus.COMPLETED and statuses != {ResultStatus.PASSED}:
        raise BadOption("--failed-from: nothing has failed so far, but some cases never finished in ", label)
    raise NothingFailed(label)
