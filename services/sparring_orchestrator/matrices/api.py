"""MatrixService: keeps a matrix's plan and its cost limit, and compares several runs."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from google.protobuf.message import Message

from sparring.v1 import matrix_pb2 as events
from sparring.v1 import matrix_service_pb2 as api
from sparring.v1 import matrix_service_pb2_grpc as generated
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
from sparring_orchestrator.matrices.leader import MatrixLeader
from sparring_orchestrator.matrices.planning import Planner, run_request
from sparring_orchestrator.matrices.state import MatrixState
from sparring_orchestrator.preflight import refuse_config_on_server
from sparring_orchestrator.reusing import LAST
from sparring_orchestrator.run_creation import RunCreator, cost_limit, read_suite
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import REQUESTED_VERSION, matrix_stream, run_stream
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import invalid, not_found, not_now
from sparring_runtime.hosting.rpc import rpc

_LONGEST_NAME = 255


def serve(host: Host, store: Store, runs: Runs) -> None:
    generated.add_MatrixServiceServicer_to_server(MatrixService(host, store, runs), host.server)


class MatrixService(RunServicer, generated.MatrixServiceServicer):
    def __init__(self, host: Host, store: Store, runs: Runs) -> None:
        super().__init__(host, store, runs)
        self._leader = MatrixLeader(host, store)

    @rpc
    async def CreateMatrix(self, request: api.CreateMatrixRequest, context: Any) -> api.Matrix:
        caller, names = caller_of(context), {it.cell.name for it in request.cells}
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
            planned.reuse_run_id = await self._run_to_reuse(context, planned)
        state = MatrixState(secrets.token_hex(8), [requested])
        await self._log.append(_stream(context, state.id), 0, [requested], workspace=caller.workspace)
        return await self._view(context, state)

    @rpc
    async def StartMatrix(self, request: api.StartMatrixRequest, context: Any) -> api.Matrix:
        caller = caller_of(context)
        async with attempting(self._store, caller, request) as attempt:
            stream = _stream(context, attempt.search_id)
            if not attempt.earlier_id:
                requested = await Planner(self._host, caller).checked(request)
                requested.is_local = bool(self._log.owner)
                lead = events.MatrixLeadTaken(actor=caller.actor, withheld=caller.withheld)
                await attempt.note()
                await self._log.append(stream, 0, [requested, lead], workspace=caller.workspace)
                self._leader.lead(stream)
        return await self._view(context, await self._state(context, attempt.search_id))

    @rpc
    async def EstimateMatrix(self, request: api.EstimateMatrixRequest, context: Any) -> api.MatrixEstimate:
        return await Planner(self._host, caller_of(context)).estimate(request.plan)

    @rpc
    async def GetMatrix(self, request: api.GetMatrixRequest, context: Any) -> api.Matrix:
        return await self._view(context, await self._state(context, await self._id(context, request)))

    @rpc
    async def StartCell(self, request: api.StartCellRequest, context: Any) -> Run:
        async with self._holding(context, request) as state:
            matrix = await self._view(context, state)
            if not 0 <= request.place < len(matrix.cells):
                raise invalid("place", f"must be from 0 to {len(matrix.cells) - 1}")
            cell, planned = matrix.cells[request.place], state.requested.cells[request.place]
            if cell.HasField("run"):
                return cell.run
            self._refuse_elsewhere(state)
            if not cell.may_run:
                raise not_now(f"matrix {state.id} has stopped: {matrix.status_reason}")
            if matrix.HasField("max_cost_usd") and any(_is_running(it.run) for it in matrix.cells):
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
            snapshot = await RunCreator(self._host, self._store, self._runs, caller_of(context)).snapshot(
                asked
            )
            snapshot.requested.cell.matrix_id = state.id
            started = events.CellStarted(place=request.place, run_id=snapshot.requested.run_id)
            await self._append(context, state, started)
            return await self._describe(context, await snapshot.commit())

    @rpc
    async def CancelMatrix(self, request: api.CancelMatrixRequest, context: Any) -> api.Matrix:
        async with self._holding(context, request) as state:
            matrix = await self._view(context, state)
            if matrix.status == RunStatus.COMPLETED:
                raise not_now(f"matrix {state.id} has already completed")
            await self._append(context, state, events.MatrixCancelled())
            for run in filter(_is_running, (it.run for it in matrix.cells)):
                await (await self._runs.open(run.id)).end(RunCancelled(reason="cancelled on request"))
            return await self._view(context, await self._state(context, state.id))

    @rpc
    async def ResumeMatrix(self, request: api.ResumeMatrixRequest, context: Any) -> api.Matrix:
        async with self._holding(context, request) as state:
            self._refuse_elsewhere(state)
            await self._append(context, state, events.MatrixResumed(max_cost_usd=cost_limit(request)))
            return await self._view(context, await self._state(context, state.id))

    @rpc
    async def CompareSeveral(self, request: api.CompareSeveralRequest, context: Any) -> api.Grid:
        if request.matrix_id and request.run_ids:
            raise invalid("matrix_id", "cannot be given with run_ids")
        if len(request.run_ids) > limits.CELLS:
            raise invalid("run_ids", f"has {len(request.run_ids)}; give at most {limits.CELLS}")
        # A run's id, or a cell that has none.
        members: list[str | Entrant] = []
        for name in request.run_ids or [await self._id(context, request)]:
            if not (matrix_id := await self._by_beginning(context, name)):
                members.append((await self._find(context, name)).run_id)
                continue
            state = await self._state(context, matrix_id)
            members += [
                state.run_ids.get(place) or not_started(state.requested.name, it.cell)
                for place, it in enumerate(state.requested.cells)
            ]
        if request.run_ids and not 2 <= len(members) <= limits.CELLS:
            raise invalid("run_ids", f"stand for {len(members)}; give from 2 to {limits.CELLS} runs")
        if twice := next((it for it in members if isinstance(it, str) and members.count(it) > 1), None):
            raise invalid("run_ids", f"name run {twice} twice")
        entrants = [await self._entrant(it) if isinstance(it, str) else it for it in members]
        return await asyncio.to_thread(compare_several, entrants)

    async def _entrant(self, run_id: str) -> Entrant:
        run = await self._runs.open(run_id)
        refuse_comparing(run.requested)
        return Entrant(await digest_of(run, await run.state(), with_causes=False))

    async def _run_to_reuse(self, context: Any, planned: events.PlannedCell) -> str:
        """Settled now, since "latest" is another run once a cell has started."""
        if (name := planned.reuse_run_id) in ("", LAST, "baseline"):
            return name
        if not (matrix_id := await self._by_beginning(context, name)):
            run = await self._open(context, name)
            if name != "latest" or not (matrix_id := run.requested.cell.matrix_id):
                return run.id
        earlier = await self._state(context, matrix_id)
        ids = {earlier.requested.cells[place].cell.name: it for place, it in earlier.run_ids.items()}
        return ids.get(planned.cell.name, "")

    async def _id(self, context: Any, request: Any) -> str:
        name = request.matrix_id
        if matrix_id := await self._by_beginning(context, name):
            return matrix_id
        run = await self._open(context, name)
        if not run.requested.cell.matrix_id:
            raise not_found(f"run {run.id} is not part of a matrix")
        return run.requested.cell.matrix_id

    async def _by_beginning(self, context: Any, name: str) -> str:
        found = await self._runs.directory.matrices(caller_of(context).workspace, name)
        if len(found) > 1:
            raise invalid("matrix_id", f'several matrices begin with "{name}"; give more of the id')
        return found[0] if found else ""

    async def _state(self, context: Any, matrix_id: str) -> MatrixState:
        stored = await self._log.read_stream(_stream(context, matrix_id))
        state = MatrixState(matrix_id, [it.message() for it in stored])
        keys = {place: (run_stream(it), REQUESTED_VERSION) for place, it in state.run_ids.items()}
        made = await self._log.size_of(list(keys.values()))
        state.run_ids = {place: it for place, it in state.run_ids.items() if made[keys[place]] is not None}
        return state

    async def _view(self, context: Any, state: MatrixState) -> api.Matrix:
        runs = {place: await self._describe(context, it) for place, it in state.run_ids.items()}
        spent = {}
        for place, run_id in state.run_ids.items() if state.max_cost_usd is not None else ():
            run = await (await self._runs.open(run_id)).state()
            spent[place] = run.cost_nano_usd + (run.spending.presumed_cost if run.spending else 0)
        return state.describe(runs, spent)

    @asynccontextmanager
    async def _holding(self, context: Any, request: Any) -> AsyncIterator[MatrixState]:
        matrix_id = await self._id(context, request)
        async with self._store.claims.holding(_stream(context, matrix_id), across_processes=True):
            yield await self._state(context, matrix_id)

    async def _append(self, context: Any, state: MatrixState, event: Message) -> None:
        workspace = caller_of(context).workspace
        await self._log.append(_stream(context, state.id), state.version, [event], workspace=workspace)

    def _refuse_elsewhere(self, state: MatrixState) -> None:
        if state.requested.is_local != bool(self._log.owner):
            holder = "a local command" if state.requested.is_local else "a server"
            raise not_now(f"matrix {state.id} belongs to {holder}; resume it there")


def _stream(context: Any, matrix_id: str) -> str:
    return matrix_stream(caller_of(context).workspace, matrix_id)


def _is_running(run: Run) -> bool:
    return run.status == RunStatus.RUNNING
