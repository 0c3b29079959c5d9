"""The client for asyncio, which the blocking one wraps."""

import logging
import os
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar, Unpack, cast

import grpc

from sparring.errors import BadInput, in_thread
from sparring.sdk import bisecting, comparing, explanations, grids, matrices, plans
from sparring.sdk.active_runs import ActiveRuns, OnProgress
from sparring.sdk.backend import open_backend
from sparring.sdk.bisects import Bisect, BisectEstimate
from sparring.sdk.case_file import CaseFile
from sparring.sdk.channels import StubChannel, call_service
from sparring.sdk.comparisons import Comparison
from sparring.sdk.drafts import Drafts, generate_drafts
from sparring.sdk.forks import agent_of_suite, prepare_fork
from sparring.sdk.narrowing import NothingFailed, narrow_cases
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
from sparring.sdk.plans import RunPlan
from sparring.sdk.result_files import RunName, open_run, open_run_or_matrix
from sparring.sdk.results import Event, Result, event_from, result_from
from sparring.sdk.run_events import read_events
from sparring.sdk.runs import Report, Run, Update
from sparring.sdk.shrinks import Shrink, started_shrink
from sparring.v1 import run_service_pb2 as api
from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.result_service_pb2 import DraftCaseRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring_domain.suite import canonical_case
from sparring_runtime.text import unpack_json

logger = logging.getLogger("sparring.sdk")

R = TypeVar("R")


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
        if isinstance(suite, api.CreateRunRequest):
            if dry_run:
                raise BadInput("dry_run is for a suite; for the catalogue, call EstimateService.EstimateRun")
            return await self._active.finish((await self.start(suite, **options)).id, on_progress)
        try:
            return await self._active.run_plans(await self._plan_run(suite, options), on_progress, dry_run)
        except NothingFailed as nothing:
            return Report(nothing.run, ())

    async def start(self, suite: SuiteSource | api.CreateRunRequest, **options: Unpack[RunOptions]) -> Run:
        """Starts a suite, given as a path or a dict, or a run from the catalogue."""
        if isinstance(suite, api.CreateRunRequest):
            check_names(options, RunOptions)
            if options:
                raise BadInput(f"{min(options)} is for a suite; a CreateRunRequest takes `overrides`")
            return Run(await self._active.start(plans.prepare_request(suite)))
        plan, *others = await self._plan_run(suite, options)
        if others:
            raise BadInput(f"{plan.label} has a matrix, which is several runs; use run, or choose in cells")
        return Run(await self._active.start(plan))

    async def wait(self, run_id: str, *, on_progress: OnProgress = None) -> Report:
        """Waits for the end. If interrupted, a local run stops as on `close`, and a server's goes on."""
        return await self._active.finish((await self.get(run_id)).id, on_progress)

    async def watch(self, run_id: str, *, cursor: str = "") -> AsyncIterator[Update]:
        """The run's own events after `cursor`, each once, until it ends. A lost connection is made again."""
        async with self._backend.connect() as connection:
            # "latest" may be another run by the time of a reconnection.
            request = api.WatchRunRequest(run_id=(await connection.get_run(run_id)).id, cursor=cursor)
            async for update in connection.updates(request):
                yield Update(Run(update.run), tuple(map(event_from, update.events)), update.cursor)

    async def get(self, run_id: RunName) -> Run:
        """Here and elsewhere, a unique beginning of the id will do, or "latest". So will a result file."""
        async with open_run(self._backend, run_id) as (_, run):
            return Run(run)

    async def report(self, run_id: RunName) -> Report:
        """The run as it is now, with all its results. Or a matrix, with all its cells."""
        async with open_run_or_matrix(self._backend, run_id) as (reader, found):
            return await grids.report_of(reader, found)

    async def explain(
        self,
        run_id: RunName,
        *,
        model: str | None = None,
        limit: int | None = None,
        by_meaning: bool = False,
        again: bool = False,
    ) -> explanations.Explanation:
        """Why its conversations failed, and where the test may be at fault.

        Only with a `model` is one called: it names the first `limit` causes and suggests a fix for each.
        """
        return await explanations.explain(self._backend, run_id, model, limit, by_meaning, again)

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
        async with self._backend.connect() as connection:
            async for run in paged(connection.runs.ListRuns, request):
                yield Run(run)

    async def results(self, run_id: RunName, *, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        """In suite order, fetched a page at a time."""
        async with open_run(self._backend, run_id) as (reader, run):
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
        if not comparing.names_a_file(run_id):
            async with self._backend.connect() as connection:
                matrix = await connection.find_matrix(run_id)
            if matrix:
                matrix = await matrices.resume_matrix(self._backend, matrix.id, max_cost)
                return await self._active.run_cells(matrix, on_progress, errors=errors)
        run = await self._active.resume((await self.get(run_id)).id, errors, max_cost)
        return await self._active.finish(run.id, on_progress)

    async def cancel(self, run_id: str) -> Run:
        """Stops a run or a matrix, and keeps its results so far."""
        ended = await matrices.cancel_run_or_matrix(self._backend, run_id)
        return Run(matrices.as_run(ended) if isinstance(ended, Matrix) else ended)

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
        _log_warnings(plan := await in_thread(plans.plan_judging, run_id, suite, options))
        return await self._active.run(plan, on_progress)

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
        _log_warnings(plan := await in_thread(plan_battle, suites, options))
        return await self._active.run_plans([plan], on_progress, dry_run)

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
        plan = await in_thread(plan_red_team, suite, options)
        return await self._active.run_plans([plan], on_progress, dry_run)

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
            return grids.Grid(await grids.compare_several(self._backend, names, options))
        gate = comparing.gate_of(options)
        old, new = [await in_thread(comparing.read_side, name) for name in (baseline, candidate)]
        async with comparing.connect_for(self._backend, old, new) as connection:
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
        planned = await self._plan_runs(suite, as_tuple(models), options)
        return await self._active.run_plans(planned, on_progress, dry_run)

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
        prepared = await prepare_fork(self._backend, run_id, case, turn, suite, repetition, repetitions)
        return await self._active.run(prepared, on_progress)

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
        async with started_shrink(self._backend, run_id, case, options) as search:
            return await search.follow(on_progress)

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
        prepared = await bisecting.prepare_bisect(self._backend, baseline, candidate, options)
        async with bisecting.started_bisect(self._backend, prepared) as search:
            return await search.follow(on_progress)

    async def estimate_bisect(
        self, baseline: str, candidate: str, *, budget: int | None = None
    ) -> BisectEstimate:
        """The edits that a bisect would try, and what it would cost. Nothing is called."""
        async with self._backend.connect() as connection:
            return await bisecting.estimate_bisect(connection, baseline, candidate, budget)

    async def cancel_bisect(self, bisect_id: str) -> Bisect:
        """Stops a bisect, and keeps its replays so far."""
        return await bisecting.cancel_bisect(self._backend, bisect_id)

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
        agent = await in_thread(agent_of_suite, suite, cells, checks_setup=False)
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

        file = await in_thread(CaseFile, path)
        async with self._backend.connect() as connection:
            run = await connection.get_run(run_id)
            return file.add(await regression_cases(connection, run.id, as_tuple(probes)))

    async def import_run(self, path: str | os.PathLike[str], *, score: str | None = None) -> Report:
        """Makes a run from a result file, or recorded conversations or scores. `score` names the grade."""
        return await self._active.run(await in_thread(plans.prepare_import, path, score), None)

    async def set_baseline(self, run_id: str, *, unset: bool = False) -> Run:
        """Makes a completed run the baseline of its suite, or of its agent and config. `unset` ends that."""
        async with self._backend.connect() as connection:
            return Run(await connection.runs.SetBaseline(api.SetBaselineRequest(run_id=run_id, unset=unset)))

    async def events(self, run_id: str, *, follow: bool = False) -> AsyncIterator[Event]:
        """The run's public events, turns and verdicts among them. `follow` goes on until it has finished."""
        async with self._backend.connect() as connection:
            async for event in read_events(connection, run_id, follow=follow):
                yield event_from(event)

    async def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of a read-only ClickHouse query, each keyed by column."""
        async with self._backend.connect(["orchestrator", "analytics"]) as connection:
            return [unpack_json(row) async for row in connection.query(query)]

    @property
    def channel(self) -> grpc.aio.Channel:
        """For any stub of `sparring.v1`. Its calls raise the SDK's errors."""
        return cast(grpc.aio.Channel, StubChannel(partial(call_service, self._backend)))

    def paged(self, method: Callable[[R], Awaitable[Any]], request: R) -> AsyncIterator[Any]:
        """Every item of a stub's listing, fetched a page at a time."""
        return paged(method, request)

    async def _plan_run(self, suite: SuiteSource, options: RunOptions) -> list[RunPlan]:
        check_names(options, RunOptions)
        model = options.get("model")
        return await self._plan_runs(suite, () if model is None else (model,), options)

    async def _plan_runs(
        self, suite: SuiteSource, models: Sequence[str], options: Mapping[str, Any]
    ) -> list[RunPlan]:
        planned = await in_thread(plans.plan_runs, suite, models, options)
        _log_warnings(planned[0])
        await narrow_cases(self._backend, planned, options)
        return planned


def _log_warnings(plan: RunPlan) -> None:
    for warning in plan.warnings:
        logger.warning("%s", warning)
