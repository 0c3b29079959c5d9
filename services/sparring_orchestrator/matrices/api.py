"""MatrixService: keeps a matrix's plan and its cost limit, and compares several runs."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from google.protobuf.message import Message

from sparring.v1 import matrix_pb2 as events
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1.events_pb2 import RunCancelled
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_domain.comparison.grid import Entrant, compare_several, not_started
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import limits
from sparring_orchestrator.baselines import refuse_comparing
from sparring_orchestrator.comparing import digest_of
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.matrices.leader import LED_MATRICES, lead_matrix
from sparring_orchestrator.matrices.planning import checked_plan, estimate_plan, run_request
from sparring_orchestrator.matrices.state import MatrixState
from sparring_orchestrator.preflight import refuse_config_on_server
from sparring_orchestrator.reusing import LAST
from sparring_orchestrator.run_creation import cost_limit, prepare_run, read_suite
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.stream_tasks import StreamTasks
from sparring_orchestrator.streams import REQUESTED_VERSION, matrix_stream, run_stream
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_found, not_now

_LONGEST_NAME = 255


class MatrixService(RunServicer):
    def __init__(self, host: Host, runs: Runs) -> None:
        super().__init__(host, runs)
        self._leaders = StreamTasks(host, runs.log, partial(lead_matrix, host, runs), LED_MATRICES)

    async def CreateMatrix(self, request: api.CreateMatrixRequest, caller: Caller) -> api.Matrix:
        names = {it.cell.name for it in request.cells}
        if not 1 <= len(request.cells) <= limits.CELLS:
            raise invalid("cells", f"has {len(request.cells)}; give from 1 to {limits.CELLS}")
        if "" in names or len(names) < len(request.cells):
            raise invalid("cells", "each needs a name of its own")
        requested = events.MatrixRequested(
            name=request.name,
            cells=request.cells,
            max_cost_usd=cost_limit(request),
            is_local=bool(self._log.owner),
        )
        for index, planned in enumerate(requested.cells):
            if not planned.suite_id:
                raise invalid(f"cells[{index}].suite_id", "is needed")
            # So that no cell is refused after others have spent.
            suite = read_suite(self._host, caller, ReadSuiteRequest(suite_id=planned.suite_id), "simulated")
            await refuse_config_on_server(self._host, caller, (await anext(suite)).config, calls_agent=True)
            planned.cell.ClearField("matrix_id")
            planned.reuse_run_id = await self._run_to_reuse(caller, planned)
        stream = matrix_stream(caller.workspace, secrets.token_hex(8))
        await self._log.append(stream, 0, [requested], workspace=caller.workspace)
        return await self._view(await self._load(stream))

    async def StartMatrix(self, request: api.StartMatrixRequest, caller: Caller) -> api.Matrix:
        async with attempting(self._runs, caller, request) as attempt:
            stream = matrix_stream(caller.workspace, attempt.search_id)
            if not attempt.earlier_id:
                requested = await checked_plan(self._host, caller, request)
                requested.is_local = bool(self._log.owner)
                lead = events.MatrixLeadTaken(actor=caller.actor, withheld=caller.withheld)
                await attempt.begin(stream, [requested, lead])
                self._leaders.start(stream)
        return await self._view(await self._load(stream))

    async def EstimateMatrix(self, request: api.EstimateMatrixRequest, caller: Caller) -> api.MatrixEstimate:
        return await estimate_plan(self._host, caller, request.plan)

    async def GetMatrix(self, request: api.GetMatrixRequest, caller: Caller) -> api.Matrix:
        return await self._view(await self._load(await self._stream_of(caller, request.matrix_id)))

    async def StartCell(self, request: api.StartCellRequest, caller: Caller) -> Run:
        async with self._holding(caller, request.matrix_id) as state:
            matrix = await self._view(state)
            if not 0 <= request.place < len(matrix.cells):
                raise invalid("place", f"must be from 0 to {len(matrix.cells) - 1}")
            cell, planned = matrix.cells[request.place], state.requested.cells[request.place]
            if cell.HasField("run"):
                return cell.run
            self._refuse_elsewhere(state)
            if not cell.may_run:
                raise not_now(f"matrix {state.id} has stopped: {matrix.status_reason}")
            if matrix.HasField("max_cost_usd") and _running(matrix):
                raise not_now("under a cost limit cells run one at a time, and one has not finished")
            asked = CreateRunRequest(
                suite_id=planned.suite_id,
                cell=planned.cell,
                reuse_run_id=planned.reuse_run_id,
                max_cost_usd=cost_limit(cell),
            )
            if selections := state.requested.selections:
                asked.MergeFrom(run_request(selections[request.place]))
                asked.name = f"{state.requested.name}: {planned.cell.name}"[:_LONGEST_NAME]
            snapshot = await prepare_run(self._host, self._runs, caller, asked)
            snapshot.requested.cell.matrix_id = state.id
            started = events.CellStarted(place=request.place, run_id=snapshot.requested.run_id)
            await self._append(state, started)
            return await self._describe(caller, await snapshot.commit())

    async def CancelMatrix(self, request: api.CancelMatrixRequest, caller: Caller) -> api.Matrix:
        async with self._holding(caller, request.matrix_id) as state:
            matrix = await self._view(state)
            if matrix.status == RunStatus.COMPLETED:
                raise not_now(f"matrix {state.id} has already completed")
            await self._append(state, events.MatrixCancelled())
            for run in _running(matrix):
                await (await self._runs.open(run.id)).end(RunCancelled(reason="cancelled on request"))
            return await self._view(await self._load(state.stream))

    async def ResumeMatrix(self, request: api.ResumeMatrixRequest, caller: Caller) -> api.Matrix:
        async with self._holding(caller, request.matrix_id) as state:
            self._refuse_elsewhere(state)
            await self._append(state, events.MatrixResumed(max_cost_usd=cost_limit(request)))
            return await self._view(await self._load(state.stream))

    async def CompareSeveral(self, request: api.CompareSeveralRequest, caller: Caller) -> api.Grid:
        if request.matrix_id and request.run_ids:
            raise invalid("matrix_id", "cannot be given with run_ids")
        if len(request.run_ids) > limits.CELLS:
            raise invalid("run_ids", f"has {len(request.run_ids)}; give at most {limits.CELLS}")
        members: list[str | Entrant] = []
        if not request.run_ids:
            members += await self._members(await self._stream_of(caller, request.matrix_id))
        for name in request.run_ids:
            stream = await self._by_beginning(caller, name)
            members += await self._members(stream) if stream else [(await self._find(caller, name)).run_id]
        if request.run_ids and not 2 <= len(members) <= limits.CELLS:
            raise invalid("run_ids", f"stand for {len(members)}; give from 2 to {limits.CELLS} runs")
        if twice := next((it for it in members if isinstance(it, str) and members.count(it) > 1), None):
            raise invalid("run_ids", f"name run {twice} twice")
        entrants = [await self._entrant(it) if isinstance(it, str) else it for it in members]
        return await asyncio.to_thread(compare_several, entrants)

    async def _members(self, stream: str) -> list[str | Entrant]:
        """Each cell's run's id, or the cell if it has none."""
        state = await self._load(stream)
        return [
            state.run_ids.get(place) or not_started(state.requested.name, it.cell)
            for place, it in enumerate(state.requested.cells)
        ]

    async def _entrant(self, run_id: str) -> Entrant:
        run = await self._runs.open(run_id)
        refuse_comparing(run.requested)
        return Entrant(await digest_of(run, await run.state(), with_causes=False))

    async def _run_to_reuse(self, caller: Caller, planned: events.PlannedCell) -> str:
        """Settled now, since "latest" is another run once a cell has started."""
        if (name := planned.reuse_run_id) in ("", LAST, "baseline"):
            return name
        if not (stream := await self._by_beginning(caller, name)):
            run = await self._open(caller, name)
            if name != "latest" or not run.requested.cell.matrix_id:
                return run.id
            stream = matrix_stream(caller.workspace, run.requested.cell.matrix_id)
        earlier = await self._load(stream)
        ids = {earlier.requested.cells[place].cell.name: it for place, it in earlier.run_ids.items()}
        return ids.get(planned.cell.name, "")

    async def _stream_of(self, caller: Caller, name: str) -> str:
        """By a beginning of its id, or by the name of one of its runs."""
        if stream := await self._by_beginning(caller, name):
            return stream
        run = await self._open(caller, name)
        if not run.requested.cell.matrix_id:
            raise not_found(f"run {run.id} is not part of a matrix")
        return matrix_stream(caller.workspace, run.requested.cell.matrix_id)

    async def _by_beginning(self, caller: Caller, name: str) -> str:
        found = await self._runs.directory.matrices(caller.workspace, name)
        if len(found) > 1:
            raise invalid("matrix_id", f'several matrices begin with "{name}"; give more of the id')
        return found[0] if found else ""

    async def _load(self, stream: str) -> MatrixState:
        """A crash may have left a cell's note without its run."""
        state = MatrixState(await self._log.read_stream(stream))
        keys = {place: (run_stream(it), REQUESTED_VERSION) for place, it in state.run_ids.items()}
        made = await self._log.size_of(list(keys.values()))
        state.run_ids = {place: it for place, it in state.run_ids.items() if made[keys[place]] is not None}
        return state

    async def _view(self, state: MatrixState) -> api.Matrix:
        runs, spent = {}, {}
        for place, run_id in state.run_ids.items():
            runs[place] = await self._describe(Caller(state.workspace), run_id)
            if state.max_cost_usd is not None:
                spent[place] = (await (await self._runs.open(run_id)).state()).committed_nano_usd
        return state.describe(runs, spent)

    @asynccontextmanager
    async def _holding(self, caller: Caller, name: str) -> AsyncIterator[MatrixState]:
        async with self._runs.lock(stream := await self._stream_of(caller, name)):
            yield await self._load(stream)

    async def _append(self, state: MatrixState, event: Message) -> None:
        await self._log.append(state.stream, state.version, [event], workspace=state.workspace)

    def _refuse_elsewhere(self, state: MatrixState) -> None:
        if state.requested.is_local != bool(self._log.owner):
            holder = "a local command" if state.requested.is_local else "a server"
            raise not_now(f"matrix {state.id} belongs to {holder}; resume it there")


def _running(matrix: api.Matrix) -> list[Run]:
    return [it.run for it in matrix.cells if it.run.status == RunStatus.RUNNING]
