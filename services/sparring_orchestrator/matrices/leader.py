"""Starts the cells of `StartMatrix` one after the other, by the same calls that a command makes."""

import asyncio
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
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.rpc import cause_of

logger = logging.getLogger("sparring.matrices")

_ADOPT_SECONDS = 5
_OUTAGES = (StatusCode.UNAVAILABLE, StatusCode.DEADLINE_EXCEEDED, StatusCode.CANCELLED)
_LED = """
SELECT stream FROM events WHERE stream > 'matrix/' AND stream < 'matrix0' AND owner = ''
    AND type IN ('MatrixLeadTaken', 'MatrixLeadEnded') GROUP BY stream HAVING count(*) = 1
"""


class MatrixLeader:
    """Several replicas may lead one matrix, since a cell that has a run is not started again."""

    def __init__(self, host: Host, store: Store) -> None:
        self._host = host
        self._store = store
        self._tasks: dict[str, asyncio.Task[None]] = {}
        host.cleanup.push_async_callback(lambda: cancel_all(self._tasks.values()))
        if host.settings.takes_work and not host.settings.is_local:
            host.run_in_background(self._adopt)

    def lead(self, stream: str) -> None:
        if stream not in self._tasks:
            self._tasks[stream] = task = asyncio.create_task(self._lead(stream))
            task.add_done_callback(lambda _: self._tasks.pop(stream))

    async def _adopt(self) -> None:
        """Goes on with those that a restart, a lost replica or an outage left unfinished."""
        while True:
            with suppress(StoreUnavailable):
                for (stream,) in await self._store.log.database.fetch(_LED):
                    self.lead(stream)
            await asyncio.sleep(_ADOPT_SECONDS)

    async def _lead(self, stream: str) -> None:
        with suppress(StoreUnavailable):
            workspace, state = await self._load(stream)
            if not state.lead:
                return
            refusal = ""
            try:
                await self._run_cells(
                    Caller(workspace, state.lead.actor, tuple(state.lead.withheld)), state.id
                )
            except AioRpcError as error:
                if error.code() in _OUTAGES:
                    logger.warning("matrix %s waits: %s", state.id, cause_of(error))
                    return
                refusal = f"a cell could not start: {cause_of(error)}"
            async with self._store.claims.holding(stream, across_processes=True):
                if (state := (await self._load(stream))[1]).lead:
                    ended = MatrixLeadEnded(refusal=refusal)
                    await self._store.log.append(stream, state.version, [ended], workspace=workspace)

    async def _run_cells(self, caller: Caller, matrix_id: str) -> None:
        channel, metadata = self._host.channel("orchestrator"), caller.metadata
        matrices, asked = MatrixServiceStub(channel), GetMatrixRequest(matrix_id=matrix_id)
        while (matrix := await matrices.GetMatrix(asked, metadata=metadata)).status == RunStatus.RUNNING:
            place = next(
                place for place, it in enumerate(matrix.cells) if it.run.status in ("", RunStatus.RUNNING)
            )
            run = await matrices.StartCell(
                StartCellRequest(matrix_id=matrix_id, place=place), metadata=metadata
            )
            watch = WatchRunRequest(run_id=run.id, progress_only=True)
            async for _ in RunServiceStub(channel).WatchRun(watch, metadata=metadata):
                pass

    async def _load(self, stream: str) -> tuple[str, MatrixState]:
        stored = await self._store.log.read_stream(stream)
        return stored[0].workspace, MatrixState(stream.rpartition("/")[2], [it.message() for it in stored])
