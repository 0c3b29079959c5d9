"""Runs a matrix's cells one after the other, so that no cell's latency depends on another's."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress

from sparring.errors import BadOption, NotFound, public_errors
from sparring.sdk.backend import Backend
from sparring.sdk.connection import Connection
from sparring.sdk.local_work import LocalWork, check_local_setup, written_keys
from sparring.sdk.options import checked_cost
from sparring.sdk.plans import PreparedRun, RunPlan, prepare_resume
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.matrix_pb2 import PlannedCell
from sparring.v1.matrix_service_pb2_grpc import MatrixServiceStub
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_providers.models.secrets import Secrets
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

# Follows a cell's run to its end, or to an interruption.
RunCell = Callable[[api.Matrix, int, PreparedRun], Awaitable[Run]]


async def create_matrix(backend: Backend, plans: Sequence[RunPlan]) -> api.Matrix:
    """Checks and saves every cell first, so that nothing is spent on half a matrix, and no edit gets in."""
    work = await asyncio.to_thread(_checked_work, plans) if backend.is_local else None
    async with backend.connect(SERVICES_OF_A_RUN, work) as connection:
        return await save_matrix(connection, plans)


async def save_matrix(connection: Connection, plans: Sequence[RunPlan]) -> api.Matrix:
    limit = plans[0].request.max_cost_usd or None
    for plan in plans if limit else ():
        unpriced = unpriced_models(plan.config, Secrets(os.environ, plan.secrets, local=True))
        if cause := unpriced_call(unpriced, plan.config, plan.cases, calls_agent=True):
            raise BadOption("--max-cost: ", cause)
    request = api.CreateMatrixRequest(name=plans[0].matrix_name, max_cost_usd=limit)
    for plan in plans:
        reused = await plan.earlier_file.stored_id(connection) if plan.earlier_file else ""
        request.cells.append(
            PlannedCell(
                cell=plan.request.cell,
                suite_id=await plan.save(connection),
                reuse_run_id=reused or plan.request.reuse_run_id,
            )
        )
    return await MatrixServiceStub(connection.channel).CreateMatrix(request)


async def start_cell(connection: Connection, matrix_id: str, place: int) -> Run:
    request = api.StartCellRequest(matrix_id=matrix_id, place=place)
    return await MatrixServiceStub(connection.channel).StartCell(request)


async def find_matrix(connection: Connection, name: str) -> api.Matrix | None:
    """The matrix with that id, or for "latest" that of the latest run. A run's id names only the run."""
    with suppress(NotFound), public_errors():
        matrix = await get_matrix(connection, name)
        if name == "latest" or matrix.id.startswith(name):
            return matrix
    return None


async def cell_runs(connection: Connection, name: str) -> list[Run]:
    """Those of the matrix with that id. Empty for anything else, "latest" included."""
    matrix = await find_matrix(connection, name) if name != "latest" else None
    return [it.run for it in matrix.cells if it.HasField("run")] if matrix else []


async def get_matrix(connection: Connection, name: str) -> api.Matrix:
    return await MatrixServiceStub(connection.channel).GetMatrix(api.GetMatrixRequest(matrix_id=name))


async def grid_of(connection: Connection, matrix_id: str) -> api.Grid:
    request = api.CompareSeveralRequest(matrix_id=matrix_id)
    return await MatrixServiceStub(connection.channel).CompareSeveral(request)


async def cancel_matrix(connection: Connection, matrix_id: str) -> api.Matrix:
    request = api.CancelMatrixRequest(matrix_id=matrix_id)
    return await MatrixServiceStub(connection.channel).CancelMatrix(request)


async def resume_matrix(backend: Backend, matrix_id: str, max_cost: float | None) -> api.Matrix:
    request = api.ResumeMatrixRequest(matrix_id=matrix_id, max_cost_usd=checked_cost(max_cost))
    async with backend.connect(["orchestrator"], LocalWork()) as connection:
        return await MatrixServiceStub(connection.channel).ResumeMatrix(request)


async def run_cells(
    backend: Backend,
    matrix: api.Matrix,
    run_cell: RunCell,
    plans: Sequence[RunPlan] = (),
    errors: bool = False,
) -> api.Matrix:
    """Those with work left. `plans` are at hand unless it is resumed, and `errors` are tried again."""
    for place in range(len(matrix.cells)):
        cell = matrix.cells[place]
        is_done = cell.run.status == RunStatus.COMPLETED and not (errors and cell.run.progress.errors)
        if is_done or cell.run.HasField("transcripts_erased_at"):
            continue
        if not cell.may_run:
            break
        with public_errors():
            if cell.HasField("run"):
                prepared = await prepare_resume(backend, cell.run.id, errors, cell.max_cost_usd or None)
            else:
                prepared = await _prepare(backend, matrix, place, plans[place] if plans else None)
        ended = await run_cell(matrix, place, prepared)
        with public_errors():
            async with backend.connect(["orchestrator"]) as connection:
                matrix = await get_matrix(connection, matrix.id)
        # A cell whose set-up is wrong fails, which is no reason to skip the others.
        if ended.status not in (RunStatus.COMPLETED, RunStatus.FAILED):
            break
    return matrix


def as_run(matrix: api.Matrix) -> Run:
    """What a matrix has in common with a run."""
    return Run(
        id=matrix.id,
        name=matrix.name,
        kind="matrix",
        status=matrix.status,
        status_reason=matrix.status_reason,
        outcome=matrix.outcome,
        progress=matrix.progress,
        created_at=matrix.cells[0].run.created_at,
    )


def _checked_work(plans: Sequence[RunPlan]) -> LocalWork:
    """One process loads the Python of all cells, to find what cannot be loaded. Each then runs in its own."""
    runner = None
    for plan in plans:
        label = f"{plan.label} ({plan.request.cell.name})"
        runner = check_local_setup(
            label, plan.config, plan.cases, plan.secrets, calls_agent=True, runner=runner
        )
    assert runner
    return LocalWork(plans[0].config.concurrency, runner=runner)


async def _prepare(backend: Backend, matrix: api.Matrix, place: int, plan: RunPlan | None) -> PreparedRun:
    work = LocalWork()
    if backend.is_local:
        work = await asyncio.to_thread((plan or await _saved_plan(backend, matrix.cells[place])).local_work)
    return PreparedRun(work, lambda connection: start_cell(connection, matrix.id, place))


async def _saved_plan(backend: Backend, cell: api.MatrixCell) -> RunPlan:
    async with backend.connect(["resource"]) as connection:
        reading = SuiteServiceStub(connection.channel).ReadSuite(ReadSuiteRequest(suite_id=cell.suite_id))
        parts = [part async for part in reading]
    name, config = parts[0].name, parts[0].config
    keys = await asyncio.to_thread(written_keys, Run(config=config, cell=cell.cell))
    return RunPlan(
        name, name, config, [case for it in parts for case in it.cases], keys, [], CreateRunRequest()
    )
