"""The client for asyncio, which the blocking one wraps."""

import asyncio
import logging
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar, Unpack, cast

import grpc

from sparring.errors import BadInput, public_errors
from sparring.sdk import bisecting, comparing, grids, matrices, plans
from sparring.sdk.active_runs import ActiveRuns
from sparring.sdk.backend import open_backend
from sparring.sdk.bisects import Bisect, BisectEstimate
from sparring.sdk.case_file import CaseFile
from sparring.sdk.channels import AsyncChannel
from sparring.sdk.comparisons import Comparison
from sparring.sdk.connection import Connection
from sparring.sdk.drafts import Drafts, generate_drafts
from sparring.sdk.estimates import estimate_plans
from sparring.sdk.failed_cases import NothingFailed
from sparring.sdk.forks import agent_of_suite, prepare_fork
from sparring.sdk.local_work import LocalWork
from sparring.sdk.options import (
    BattleOptions,
    BenchmarkOptions,
    BisectOptions,
    GateOptions,
    JudgeOptions,
    RedTeamOptions,
    RunOptions,
    ShrinkOptions,
    SuiteSource,
    as_tuple,
    check_names,
)
from sparring.sdk.paging import paged
from sparring.sdk.plans import PreparedRun, RunPlan
from sparring.sdk.result_files import FileReader, RunName, RunReader, add_causes, cell_files, read_if_file
from sparring.sdk.results import Event, Result, event_from, result_from
from sparring.sdk.run_events import read_events
from sparring.sdk.runs import DryRun, Report, Run, Update
from sparring.sdk.shrinks import Shrink, cancel_shrink, started_shrink, watch_shrink
from sparring.v1 import run_pb2
from sparring.v1 import run_service_pb2 as api
from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.result_service_pb2 import DraftCaseRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring_domain.statuses import RunStatus
from sparring_domain.suite import canonical_case
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from sparring_runtime.text import unpack, unpack_json

logger = logging.getLogger("sparring.sdk")

if TYPE_CHECKING:
    from sparring.sdk.explanations import Explanation

R = TypeVar("R")
OnProgress: TypeAlias = Callable[[Run], object] | None

_CANCEL_SECONDS = 10


class AsyncClient:
    """Reaches a server or, with none, the embedded home. Use it within one event loop, and close it.

    An argument that is left out is read from SPARRING_SERVER, SPARRING_API_KEY, SPARRING_WORKSPACE,
    SPARRING_CA_FILE or SPARRING_HOME. Giving `home` means no server. Nothing starts before the first call.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        api_key: str | None = None,
        workspace: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        home: str | os.PathLike[str] | None = None,
    ) -> None:
        if server and home:
            raise BadInput("give a server or a home, not both")
        path = Path(home).expanduser().absolute() if home else None
        self._backend = open_backend(server, api_key, workspace, ca_file, path, shares_reader=True)
        if self._backend.is_local and (api_key or workspace or ca_file):
            raise BadInput("api_key, workspace and ca_file need a server; give one, or set SPARRING_SERVER")
        self._active = ActiveRuns(self._backend)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Local runs stop once their calls in flight are recorded, and can be resumed. A server's go on."""
        with public_errors():
            try:
                self._backend.is_closed = True
                await self._active.stop()
            finally:
                await self._backend.aclose()

    async def run(
        self,
        suite: SuiteSource | api.CreateRunRequest,
        *,
        dry_run: bool = False,
        on_progress: OnProgress = None,
        **options: Unpack[RunOptions],
    ) -> Report:
        """`start`, then `wait`. With `dry_run` nothing is called, and the report has only an `estimate`."""
        try:
            if not isinstance(suite, api.CreateRunRequest):
                return await self._run_all(await self._plan_run(suite, options), on_progress, dry_run)
            if dry_run:
                raise BadInput("dry_run is for a suite; for the catalogue, call EstimateService.EstimateRun")
            return await self._finish(await self.start(suite, **options), on_progress)
        except NothingFailed as nothing:
            return Report(nothing.run, ())

    async def start(self, suite: SuiteSource | api.CreateRunRequest, **options: Unpack[RunOptions]) -> Run:
        """Starts a suite, given as a path or a dict, or a run from the catalogue."""
        if not isinstance(suite, api.CreateRunRequest):
            plan, *others = await self._plan_run(suite, options)
            if others:
                raise BadInput(
                    f"{plan.label} has a matrix, which is several runs; use run, or choose in cells"
                )
            return await self._start(await _in_thread(plan.prepare, is_local=self._backend.is_local))
        check_names(options, RunOptions)
        if options:
            raise BadInput(f"{min(options)} is for a suite; a CreateRunRequest takes `overrides`")
        return await self._start(plans.prepare_request(suite))

    async def wait(self, run_id: str, *, on_progress: OnProgress = None) -> Report:
        """Waits for the end. If interrupted, a local run stops as on `close`, and a server's goes on."""
        return await self._finish(await self.get(run_id), on_progress)

    async def watch(self, run_id: str, *, cursor: str = "") -> AsyncIterator[Update]:
        """The run's own events after `cursor`, each once, until it ends. A lost connection is made again."""
        async with self._connect() as connection:
            # "latest" may be another run by the time of a reconnection.
            request = api.WatchRunRequest(run_id=(await connection.get_run(run_id)).id, cursor=cursor)
            async for update in connection.updates(request):
                yield Update(Run(update.run), tuple(map(event_from, update.events)), update.cursor)

    async def get(self, run_id: RunName) -> Run:
        """Here and elsewhere, a unique beginning of the id will do, or "latest". So will a result file."""
        async with self._read(run_id) as (_, run):
            return Run(run)

    async def report(self, run_id: RunName) -> Report:
        """The run as it is now, with all its results. Or a matrix, with all its cells."""
        if files := await _in_thread(cell_files, run_id):
            with public_errors():
                reports = {unpack(it.run.cell.name): Report(it.run, it.results) for it in files}
                return grids.MatrixReport(*await grids.matrix_of_file(self._backend, files), reports)
        if matrix := await self._find_matrix(run_id, latest=False):
            async with self._connect() as connection:
                return await grids.matrix_report(connection, matrix)
        async with self._read(run_id) as (reader, run):
            await add_causes(reader, run)
            return Report(run, [result async for result in reader.results(run.id)])

    async def explain(
        self,
        run_id: RunName,
        *,
        model: str | None = None,
        limit: int | None = None,
        by_meaning: bool = False,
        again: bool = False,
    ) -> "Explanation":
        """Why its conversations failed, and where the test may be at fault.

        Only with a `model` is one called: it names the first `limit` causes and suggests a fix for each.
        """
        from sparring.sdk.explanations import explain, explain_file

        if found := await _in_thread(explain_file, run_id, model, by_meaning):
            return found
        with public_errors():
            return await explain(
                self._backend, os.fspath(run_id), model, limit, by_meaning=by_meaning, again=again
            )

    async def runs(
        self,
        *,
        agent: str = "",
        set_id: str = "",
        config_id: str = "",
        status: str = "",
        baselines: bool = False,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> AsyncIterator[Run]:
        """Those that match every filter, newest first. A time with no zone is local."""
        request = api.ListRunsRequest(
            agent_id=agent,
            set_id=set_id,
            config_id=config_id,
            status=status,
            baselines_only=baselines,
            created_after=since and since.astimezone(),
            created_before=until and until.astimezone(),
        )
        async with self._connect() as connection:
            async for run in paged(connection.runs.ListRuns, request):
                yield Run(run)

    async def results(self, run_id: RunName, *, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        """In suite order, fetched a page at a time."""
        async with self._read(run_id) as (reader, run):
            async for result in reader.results(run.id, as_tuple(statuses)):
                yield result_from(result)

    async def resume(
        self,
        run_id: str,
        *,
        errors: bool = False,
        max_cost: float | None = None,
        on_progress: OnProgress = None,
    ) -> Report:
        """Finishes a run that was cut short. With `errors`, errored conversations get a new attempt too."""
        if matrix := await self._find_matrix(run_id):
            with public_errors():
                matrix = await matrices.resume_matrix(self._backend, matrix.id, max_cost)
            return await self._run_cells(matrix, on_progress, errors=errors)
        run = await self.get(run_id)
        with public_errors():
            run = Run(await self._active.resume(run.id, errors, max_cost))
        return await self._finish(run, on_progress)

    async def cancel(self, run_id: str) -> Run:
        """Stops a run or a matrix, and keeps its results so far."""
        async with self._connect(["orchestrator"], LocalWork()) as connection:
            if matrix := await matrices.find_matrix(connection, run_id):
                return Run(matrices.as_run(await matrices.cancel_matrix(connection, matrix.id)))
            return Run(await connection.runs.CancelRun(api.CancelRunRequest(run_id=run_id)))

    async def judge(
        self,
        run_id: RunName,
        suite: SuiteSource,
        *,
        on_progress: OnProgress = None,
        **options: Unpack[JudgeOptions],
    ) -> Report:
        """Judges a run's conversations again by `suite`, as a new run, with no call to the agent."""
        check_names(options, JudgeOptions)
        return await self._run(
            _warned(await _in_thread(plans.plan_judging, run_id, suite, options)), on_progress
        )

    async def battle(
        self,
        *suites: SuiteSource,
        dry_run: bool = False,
        on_progress: OnProgress = None,
        **options: Unpack[BattleOptions],
    ) -> Report:
        """Sets the suites' agents against each other, on the cases and before the judge of the first."""
        from sparring.sdk.battles import plan_battle

        check_names(options, BattleOptions)
        return await self._run(_warned(await _in_thread(plan_battle, suites, options)), on_progress, dry_run)

    async def red_team(
        self,
        suite: SuiteSource,
        *,
        dry_run: bool = False,
        on_progress: OnProgress = None,
        **options: Unpack[RedTeamOptions],
    ) -> Report:
        """Attacks the suite's agent with probes, in place of its cases."""
        from sparring.sdk.red_team import plan_red_team

        check_names(options, RedTeamOptions)
        return await self._run(await _in_thread(plan_red_team, suite, options), on_progress, dry_run)

    async def compare(
        self,
        baseline: str | os.PathLike[str],
        candidate: str | os.PathLike[str] | None = None,
        *others: str | os.PathLike[str],
        **options: Unpack[GateOptions],
    ) -> Comparison | grids.Grid:
        """Says whether a run is better than a baseline. Each is a run's id or a result file.

        More than two, or one matrix, give a grid.
        """
        check_names(options, GateOptions)
        if candidate is None or others:
            names = [it for it in (baseline, candidate, *others) if it is not None]
            with public_errors():
                return grids.Grid(await grids.compare_several(self._backend, names, options))
        gate = comparing.gate_of(options)
        old, new = [await _in_thread(comparing.read_side, name) for name in (baseline, candidate)]
        if not (isinstance(old, str) or isinstance(new, str)):
            with public_errors():
                return Comparison(await comparing.compare(None, old, new, gate))
        async with self._connect() as connection:
            return Comparison(await comparing.compare(connection, old, new, gate))

    async def compare_models(
        self,
        suite: SuiteSource,
        models: Sequence[str],
        *,
        dry_run: bool = False,
        on_progress: OnProgress = None,
        **options: Unpack[BenchmarkOptions],
    ) -> Report:
        """Gives a benchmark or a sheet to each model in turn, as a matrix."""
        check_names(options, BenchmarkOptions)
        if not models:
            raise BadInput("models is empty; name at least one")
        return await self._run_all(
            await self._plan_runs(suite, as_tuple(models), options), on_progress, dry_run
        )

    async def fork(
        self,
        run_id: str,
        case: str,
        turn: int,
        *,
        suite: SuiteSource | None = None,
        repetition: int | None = None,
        repetitions: int = 1,
        on_progress: OnProgress = None,
    ) -> Report:
        """Keeps the turns below index `turn`, and goes on with the suite's agent or the run's own."""
        with public_errors():
            prepared = await prepare_fork(self._backend, run_id, case, turn, suite, repetition, repetitions)
        return await self._finish(await self._start(prepared), on_progress)

    async def shrink(
        self,
        run_id: str,
        case: str,
        *,
        on_progress: Callable[[Shrink], object] | None = None,
        **options: Unpack[ShrinkOptions],
    ) -> Shrink:
        """Cuts a failed conversation down to the user's turns that cause it. Interrupting it cancels it."""
        check_names(options, ShrinkOptions)
        with public_errors():
            async with started_shrink(self._backend, run_id, case, options) as (connection, shrink):
                try:
                    async for shrink in watch_shrink(connection, shrink.id):  # noqa: B020
                        if on_progress:
                            on_progress(shrink)
                finally:
                    if shrink.status == RunStatus.RUNNING:
                        with suppress(grpc.aio.AioRpcError, TimeoutError):
                            await asyncio.wait_for(cancel_shrink(connection, shrink.id), _CANCEL_SECONDS)
                return shrink

    async def bisect(
        self,
        baseline: str,
        candidate: str,
        *,
        on_progress: Callable[[Bisect], object] | None = None,
        **options: Unpack[BisectOptions],
    ) -> Bisect:
        """Finds which of the edits between two runs made cases fail. It goes on with an unfinished one."""
        check_names(options, BisectOptions)
        with public_errors():
            prepared = await bisecting.prepare_bisect(self._backend, baseline, candidate, options)
            async with bisecting.started_bisect(self._backend, prepared) as (connection, started):
                return await bisecting.follow_bisect(connection, started, on_progress)

    async def estimate_bisect(
        self, baseline: str, candidate: str, *, budget: int | None = None
    ) -> BisectEstimate:
        """The edits that a bisect would try, and what it would cost. Nothing is called."""
        async with self._connect() as connection:
            return await bisecting.estimate_bisect(connection, baseline, candidate, budget)

    async def cancel_bisect(self, bisect_id: str) -> Bisect:
        """Stops a bisect, and keeps its replays so far."""
        async with self._connect(["orchestrator"], LocalWork()) as connection:
            return await bisecting.cancel_bisect(connection, bisect_id)

    async def generate(
        self,
        suite: SuiteSource,
        *,
        count: int = 10,
        model: str | None = None,
        knowledge_base: str | None = None,
        cells: Sequence[str] = (),
    ) -> Drafts:
        """Has a model draft cases for the suite's agent. Nothing is stored."""
        agent = await _in_thread(agent_of_suite, suite, cells, checks_setup=False)
        with public_errors():
            return await generate_drafts(self._backend, agent, count, model, knowledge_base)

    async def draft_case(self, result: Result, *, scripted: bool = True) -> dict[str, Any]:
        """A conversation as an item of a suite's `cases`. If `scripted`, its user repeats the same words."""
        conversation = result.message.conversation
        request = DraftCaseRequest(run_id=conversation.run_id, conversation_id=conversation.conversation_id)
        drafts = await ResultServiceStub(self.channel).DraftCase(request)
        case = drafts.scripted if scripted and drafts.HasField("scripted") else drafts.original
        return dict(unpack_json(canonical_case(case)))

    async def keep_findings(
        self, run_id: str, path: str | os.PathLike[str], *, probes: Sequence[str] = ()
    ) -> int:
        """Adds a run's findings to a YAML file of cases, and says how many were new."""
        from sparring.sdk.red_team import regression_cases

        file = await _in_thread(CaseFile, path)
        async with self._connect() as connection:
            run = await connection.get_run(run_id)
            return file.add(await regression_cases(connection, run.id, as_tuple(probes)))

    async def import_run(self, path: str | os.PathLike[str], *, score: str | None = None) -> Report:
        """Makes a run from a result file, or recorded conversations or scores. `score` names the grade."""
        return await self._finish(
            await self._start(await _in_thread(plans.prepare_import, path, score)), None
        )

    async def set_baseline(self, run_id: str, *, unset: bool = False) -> Run:
        """Makes a completed run the baseline of its suite, or of its agent and config. `unset` ends that."""
        async with self._connect() as connection:
            return Run(await connection.runs.SetBaseline(api.SetBaselineRequest(run_id=run_id, unset=unset)))

    async def events(self, run_id: str, *, follow: bool = False) -> AsyncIterator[Event]:
        """The run's public events, turns and verdicts among them. `follow` goes on until it has finished."""
        async with self._connect() as connection:
            async for event in read_events(connection, run_id, follow=follow):
                yield event_from(event)

    async def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of a read-only ClickHouse query, each keyed by column."""
        async with self._connect(["orchestrator", "analytics"]) as connection:
            return [unpack_json(row) async for row in connection.query(query)]

    @property
    def channel(self) -> grpc.aio.Channel:
        """For any stub of `sparring.v1`. Its calls raise the SDK's errors."""
        return cast(grpc.aio.Channel, AsyncChannel(self._connect, is_local=self._backend.is_local))

    def paged(self, method: Callable[[R], Awaitable[Any]], request: R) -> AsyncIterator[Any]:
        """Every item of a stub's listing, fetched a page at a time."""
        return paged(method, request)

    @asynccontextmanager
    async def _connect(
        self, services: Sequence[str] = SERVICES_OF_A_RUN, work: LocalWork | None = None
    ) -> AsyncIterator[Connection]:
        with public_errors():
            async with self._backend.connect(services, work) as connection:
                yield connection

    @asynccontextmanager
    async def _read(self, name: RunName) -> AsyncIterator[tuple[RunReader, run_pb2.Run]]:
        if file := await _in_thread(read_if_file, name):
            yield FileReader(file.run, file.results), file.run
        else:
            async with self._connect() as connection:
                yield connection, await connection.get_run(os.fspath(name))

    async def _plan_run(self, suite: SuiteSource, options: RunOptions) -> list[RunPlan]:
        check_names(options, RunOptions)
        model = options.get("model")
        return await self._plan_runs(suite, () if model is None else (model,), options)

    async def _plan_runs(
        self, suite: SuiteSource, models: Sequence[str], options: Mapping[str, Any]
    ) -> list[RunPlan]:
        planned = await _in_thread(plans.plan_runs, suite, models, options)
        _warned(planned[0])
        with public_errors():
            await plans.narrow_cases(self._backend, planned, options)
        return planned

    async def _run_all(self, planned: Sequence[RunPlan], on_progress: OnProgress, dry_run: bool) -> Report:
        if len(planned) == 1:
            return await self._run(planned[0], on_progress, dry_run)
        with public_errors():
            if dry_run:
                return DryRun(await estimate_plans(self._backend, planned))
            matrix = await matrices.create_matrix(self._backend, planned)
        return await self._run_cells(matrix, on_progress, planned)

    async def _run_cells(
        self, matrix: Matrix, on_progress: OnProgress, planned: Sequence[RunPlan] = (), errors: bool = False
    ) -> Report:
        async def run_cell(_: Matrix, place: int, prepared: PreparedRun) -> run_pb2.Run:
            await self._wait(run := await self._start(prepared), on_progress)
            return (await self.get(run.id)).message

        try:
            ended = await matrices.run_cells(self._backend, matrix, run_cell, planned, errors)
        except BaseException as interruption:
            interruption.add_note(f"To go on with the matrix: sparring resume {matrix.id}")
            raise
        async with self._connect() as connection:
            return await grids.matrix_report(connection, ended)

    async def _find_matrix(self, name: RunName, *, latest: bool = True) -> Matrix | None:
        if comparing.names_a_file(name) or (name == "latest" and not latest):
            return None
        async with self._connect() as connection:
            return await matrices.find_matrix(connection, os.fspath(name))

    async def _run(self, plan: RunPlan, on_progress: OnProgress, dry_run: bool = False) -> Report:
        if dry_run:
            with public_errors():
                return DryRun(await estimate_plans(self._backend, [plan]))
        run = await self._start(await _in_thread(plan.prepare, is_local=self._backend.is_local))
        return await self._finish(run, on_progress)

    async def _start(self, prepared: PreparedRun) -> Run:
        with public_errors():
            return Run(await self._active.start(prepared))

    async def _wait(self, run: Run, on_progress: OnProgress) -> None:
        async def progress() -> AsyncIterator[Run]:
            # Apart from the callback, whose own errors pass unchanged.
            with public_errors():
                async for latest in self._active.progress(run.id):
                    yield Run(latest)

        try:
            async for latest in progress():
                if on_progress:
                    on_progress(latest)
        except BaseException as interruption:
            interruption.add_note(await self._active.interrupt(run.id))
            raise

    async def _finish(self, run: Run, on_progress: OnProgress) -> Report:
        await self._wait(run, on_progress)
        async with self._connect() as connection:
            ended = await connection.get_run(run.id, with_causes=True)
            baseline_file = self._active.baseline_files.get(run.id)
            comparison = await comparing.compare_with_baseline(connection, ended, baseline_file)
            return Report(ended, [result async for result in connection.results(run.id)], comparison)


async def _in_thread(read: Callable[..., R], *arguments: Any, **options: Any) -> R:
    """Reading a large suite would hold up the caller's loop."""
    with public_errors():
        return await asyncio.to_thread(read, *arguments, **options)


def _warned(plan: RunPlan) -> RunPlan:
    for warning in plan.warnings:
        logger.warning("%s", warning)
    return plan
