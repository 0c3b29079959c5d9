"""Runs a matrix's cells one after the other, so that no cell's latency depends on another's."""

import os
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from sparring.errors import BadOption, in_thread
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import check_local_setup, written_keys
from sparring.sdk.options import checked_cost
from sparring.sdk.plans import PreparedRun, RunPlan, is_done, prepare_resume
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CancelRunRequest, CreateRunRequest
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_providers.models.secrets import Secrets

# Follows a cell's run to its end, or to an interruption.
RunCell = Callable[[api.Matrix, int, PreparedRun], Awaitable[Run]]


async def create_matrix(backend: Backend, plans: Sequence[RunPlan]) -> api.Matrix:
    """Checks and saves every cell first, so that nothing is spent on half a matrix, and no edit gets in."""
    work = await in_thread(_checked_work, plans) if backend.is_local else None
    async with backend.connect(work=work) as connection:
        return await save_matrix(connection, plans)


async def save_matrix(connection: Connection, plans: Sequence[RunPlan]) -> api.Matrix:
    limit = plans[0].request.max_cost_usd or None
    for plan in plans if limit else ():
        unpriced = unpriced_models(plan.config, Secrets(os.environ, plan.secrets, local=True))
        if cause := unpriced_call(unpriced, plan.config, plan.cases, calls_agent=True):
            raise BadOption("--max-cost: ", cause)
    request = api.CreateMatrixRequest(name=plans[0].matrix_name, max_cost_usd=limit)
    for plan in plans:
        file = plan.earlier_file
        reused = await file.stored_id(connection) if file else plan.request.reuse_run_id
        request.cells.add(cell=plan.request.cell, suite_id=await plan.save(connection), reuse_run_id=reused)
    return await connection.matrices.CreateMatrix(request)


async def start_cell(connection: Connection, matrix_id: str, place: int) -> Run:
    return await connection.matrices.StartCell(api.StartCellRequest(matrix_id=matrix_id, place=place))


async def cancel_run_or_matrix(backend: Backend, name: str) -> Run | api.Matrix:
    async with backend.connect(["orchestrator"], LocalWork()) as connection:
        if matrix := await connection.find_matrix(name):
            return await connection.matrices.CancelMatrix(api.CancelMatrixRequest(matrix_id=matrix.id))
        return await connection.runs.CancelRun(CancelRunRequest(run_id=name))


async def resume_matrix(backend: Backend, matrix_id: str, max_cost: float | None) -> api.Matrix:
    request = api.ResumeMatrixRequest(matrix_id=matrix_id, max_cost_usd=checked_cost(max_cost))
    async with backend.connect(["orchestrator"], LocalWork()) as connection:
        return await connection.matrices.ResumeMatrix(request)


async def run_cells(
    backend: Backend, matrix: api.Matrix, run_cell: RunCell, plans: Sequence[RunPlan], errors: bool
) -> api.Matrix:
    """Those with work left. `plans` are at hand unless it is resumed, and `errors` are tried again."""
    for place in range(len(matrix.cells)):
        cell = matrix.cells[place]
        if is_done(cell.run, errors) or cell.run.HasField("transcripts_erased_at"):
            continue
        if not cell.may_run:
            break
        if cell.HasField("run"):
            prepared = await prepare_resume(backend, cell.run.id, errors, cell.max_cost_usd or None)
        else:
            work = await _cell_work(backend, cell, plans[place] if plans else None)
            prepared = PreparedRun(work, partial(start_cell, matrix_id=matrix.id, place=place))
        ended = await run_cell(matrix, place, prepared)
        async with backend.connect(["orchestrator"]) as connection:
            matrix = await connection.get_matrix(matrix.id)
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


async def _cell_work(backend: Backend, cell: api.MatrixCell, plan: RunPlan | None) -> LocalWork:
    """With no `plan`, it is that of the suite as it was saved."""
    if not backend.is_local:
        return LocalWork()
    if plan is None:
        async with backend.connect(["resource"]) as connection:
            reading = SuiteServiceStub(connection.channel).ReadSuite(ReadSuiteRequest(suite_id=cell.suite_id))
            parts = [part async for part in reading]
        name, config, cases = parts[0].name, parts[0].config, [case for it in parts for case in it.cases]
        keys = await in_thread(written_keys, Run(config=config, cell=cell.cell))
        plan = RunPlan(name, name, config, cases, keys, [], CreateRunRequest())
    return await in_thread(plan.local_work)
