"""Starts a client's runs and waits for them. A local one has its own services, in a background task."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

from sparring.errors import Unavailable, in_thread, public_error
from sparring.sdk import matrices, runs
from sparring.sdk.backend import Backend
from sparring.sdk.comparing import BaselineFile, compare_with_baseline
from sparring.sdk.connection import Connection
from sparring.sdk.grids import report_of
from sparring.sdk.plans import PreparedRun, RunPlan, estimate_plans, prepare_resume
from sparring.sdk.runs import DryRun, Report
from sparring.v1.matrix_service_pb2 import Matrix
from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import RunStatus

OnProgress: TypeAlias = Callable[[runs.Run], object] | None

_OWN_RUN_POLL_SECONDS = 0.1
_OTHER_RUN_POLL_SECONDS = 0.5


class ActiveRuns:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        # Some may have no id yet.
        self._started: list[_LocalRun] = []
        self._local: dict[str, _LocalRun] = {}
        self._baseline_files: dict[str, BaselineFile] = {}

    async def start(self, planned: RunPlan | PreparedRun) -> Run:
        if isinstance(planned, RunPlan):
            planned = await in_thread(planned.prepare, is_local=self._backend.is_local)
        if self._backend.is_local and planned.work:
            local = _LocalRun(self._backend, planned)
            self._started = [*(it for it in self._started if not it.is_over), local]
            try:
                run = await local.created()
            except BaseException:
                await local.stop()
                raise
            self._local[run.id] = local
        else:
            async with self._backend.connect() as connection:
                run = await planned.start(connection)
        if planned.baseline_file:
            self._baseline_files[run.id] = planned.baseline_file
        return run

    async def run(self, planned: RunPlan | PreparedRun, on_progress: OnProgress) -> Report:
        return await self.finish((await self.start(planned)).id, on_progress)

    async def run_plans(self, plans: Sequence[RunPlan], on_progress: OnProgress, dry_run: bool) -> Report:
        """Several are a matrix."""
        if dry_run:
            return DryRun(await estimate_plans(self._backend, plans))
        if len(plans) == 1:
            return await self.run(plans[0], on_progress)
        return await self.run_cells(await matrices.create_matrix(self._backend, plans), on_progress, plans)

    async def run_cells(
        self, matrix: Matrix, on_progress: OnProgress, plans: Sequence[RunPlan] = (), errors: bool = False
    ) -> Report:
        async def run_cell(_: Matrix, place: int, prepared: PreparedRun) -> Run:
            await self._wait(run_id := (await self.start(prepared)).id, on_progress)
            async with self._backend.connect() as connection:
                return await connection.get_run(run_id)

        try:
            ended = await matrices.run_cells(self._backend, matrix, run_cell, plans, errors)
        except BaseException as interruption:
            interruption.add_note(f"To go on with the matrix: sparring resume {matrix.id}")
            raise
        async with self._backend.connect() as connection:
            return await report_of(connection, ended)

    async def resume(self, run_id: str, errors: bool, max_cost: float | None) -> Run:
        if local := self._local.get(run_id):
            await local.stop()
        secrets = local.work.inline_secrets if local and local.work else None
        return await self.start(await prepare_resume(self._backend, run_id, errors, max_cost, secrets))

    async def finish(self, run_id: str, on_progress: OnProgress) -> Report:
        await self._wait(run_id, on_progress)
        async with self._backend.connect() as connection:
            ended = await connection.get_run(run_id, with_causes=True)
            comparison = await compare_with_baseline(connection, ended, self._baseline_files.get(run_id))
            return Report(ended, [result async for result in connection.results(run_id)], comparison)

    async def stop(self) -> None:
        await asyncio.gather(*(local.stop() for local in self._started))

    async def _wait(self, run_id: str, on_progress: OnProgress) -> None:
        try:
            async for latest in self._progress(run_id):
                if on_progress:
                    on_progress(runs.Run(latest))
        except BaseException as interruption:
            interruption.add_note(await self._interrupt(run_id))
            raise

    async def _progress(self, run_id: str) -> AsyncIterator[Run]:
        if local := self._local.get(run_id):
            if not local.is_over:
                async for run in local.progress():
                    yield run
                return
            # Once this client has stopped a run, another may have resumed it.
            local.raise_if_failed()
        async with self._backend.connect() as connection:
            async for run in _poll(connection, run_id) if connection.is_local else connection.watch(run_id):
                yield run

    async def _interrupt(self, run_id: str) -> str:
        """Stops the run if this client hosts it, and says what became of it."""
        if not self._backend.is_local:
            return f"Run {run_id} goes on at the server. To stop it: sparring cancel {run_id}"
        if local := self._local.get(run_id):
            await local.stop()
            return f"What run {run_id} recorded is safe. To go on: sparring resume {run_id}"
        return f"Run {run_id} is not held by this client, and was left alone."


async def _poll(connection: Connection, run_id: str) -> AsyncIterator[Run]:
    """A watch would never end once the process that hosts the run is gone."""
    while True:
        yield (run := await connection.get_run(run_id))
        if run.status != RunStatus.RUNNING or run.status_reason == "interrupted":
            return
        await asyncio.sleep(_OTHER_RUN_POLL_SECONDS)


class _LocalRun:
    def __init__(self, backend: Backend, prepared: PreparedRun) -> None:
        loop = asyncio.get_running_loop()
        self.work = prepared.work
        self._created: asyncio.Future[None] = loop.create_future()
        self._stop_request: asyncio.Future[None] = loop.create_future()
        self._latest = Run()
        self._task = asyncio.create_task(self._host(backend, prepared))

    @property
    def is_over(self) -> bool:
        return self._task.done()

    async def created(self) -> Run:
        await asyncio.wait([self._created, self._task], return_when=asyncio.FIRST_COMPLETED)
        if not self._created.done():
            self.raise_if_failed()
        return self._latest

    async def progress(self) -> AsyncIterator[Run]:
        """The run whenever it has changed, until its services have closed."""
        shown = None
        while not self.is_over or shown is not self._latest:
            if shown is not self._latest:
                yield (shown := self._latest)
            await asyncio.wait([self._task], timeout=_OWN_RUN_POLL_SECONDS)
        self.raise_if_failed()

    async def stop(self) -> None:
        """Waits for calls in flight to be recorded. Cancelling this stops them at once."""
        if not self._stop_request.done():
            self._stop_request.set_result(None)
        try:
            await asyncio.wait([self._task])
        finally:
            self._task.cancel()
            with suppress(Exception, asyncio.CancelledError):
                await self._task

    def raise_if_failed(self) -> None:
        if self._task.cancelled():
            raise Unavailable("the client was closed before the run had finished")
        self._task.result()

    async def _host(self, backend: Backend, prepared: PreparedRun) -> None:
        async with backend.connect(work=prepared.work) as connection:
            if self._stop_request.done():
                raise asyncio.CancelledError
            self._latest = await prepared.start(connection)
            self._created.set_result(None)
            ended = await connection.unless_stopped(self._watch(connection), self._stop_request)
            if ended is None and (failure := connection.failure):
                advice = f"What was recorded is safe. To go on, resume run {self._latest.id}"
                raise Unavailable(f"{public_error(failure) or repr(failure)}\n{advice}") from failure

    async def _watch(self, connection: Connection) -> Run:
        async for run in connection.watch(self._latest.id):
            self._latest = run
        return self._latest
