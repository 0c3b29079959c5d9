"""Starts the cells of `StartMatrix` one after the other, by the same calls that a command makes."""

import logging
from contextlib import suppress

from grpc import StatusCode
from grpc.aio import AioRpcError

from sparring.v1.matrix_pb2 import MatrixLeadEnded
from sparring.v1.matrix_service_pb2 import GetMatrixRequest, StartCellRequest
from sparring.v1.matrix_service_pb2_grpc import MatrixServiceStub
from sparring.v1.run_service_pb2 import WatchRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.matrices.state import MatrixState
from sparring_orchestrator.runs import Runs
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.rpc import cause_of

logger = logging.getLogger("sparring.matrices")

_OUTAGES = (StatusCode.UNAVAILABLE, StatusCode.DEADLINE_EXCEEDED, StatusCode.CANCELLED)
LED_MATRICES = """
SELECT stream FROM events WHERE stream > 'matrix/' AND stream < 'matrix0' AND owner = ''
    AND type IN ('MatrixLeadTaken', 'MatrixLeadEnded') GROUP BY stream HAVING count(*) = 1
"""


async def lead_matrix(host: Host, runs: Runs, stream: str) -> None:
    """Several replicas may lead one matrix, since a cell that has a run is not started again."""
    with suppress(StoreUnavailable):
        state, refusal = MatrixState(await runs.log.read_stream(stream)), ""
        if not state.lead:
            return
        try:
            await _run_cells(
                host, Caller(state.workspace, state.lead.actor, tuple(state.lead.withheld)), state.id
            )
        except AioRpcError as error:
            if error.code() in _OUTAGES:
                logger.warning("matrix %s waits: %s", state.id, cause_of(error))
                return
            refusal = f"a cell could not start: {cause_of(error)}"
        async with runs.lock(stream):
            if (state := MatrixState(await runs.log.read_stream(stream))).lead:
                ended = MatrixLeadEnded(refusal=refusal)
                await runs.log.append(stream, state.version, [ended], workspace=state.workspace)


async def _run_cells(host: Host, caller: Caller, matrix_id: str) -> None:
    channel, metadata = host.channel("orchestrator"), caller.metadata
    matrices, asked = MatrixServiceStub(channel), GetMatrixRequest(matrix_id=matrix_id)
    while (matrix := await matrices.GetMatrix(asked, metadata=metadata)).status == RunStatus.RUNNING:
        place = next(at for at, it in enumerate(matrix.cells) if it.run.status in ("", RunStatus.RUNNING))
        run = await matrices.StartCell(StartCellRequest(matrix_id=matrix_id, place=place), metadata=metadata)
        watch = WatchRunRequest(run_id=run.id, progress_only=True)
        async for _ in RunServiceStub(channel).WatchRun(watch, metadata=metadata):
            pass
