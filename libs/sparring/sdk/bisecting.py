"""Starts a bisect or takes one up again."""

import os
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sparring.errors import BadInput, NotFound, in_thread, public_errors
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.bisect_keys import written_keys_for
from sparring.sdk.bisects import Bisect, BisectEstimate
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import check_local_setup, with_kept_names
from sparring.sdk.options import checked_cost, whole_number
from sparring.sdk.paging import all_items
from sparring.sdk.result_files import RunName, read_if_file
from sparring.sdk.searches import StartedSearch
from sparring.v1 import bisect_service_pb2 as api
from sparring.v1.bisect_service_pb2_grpc import BisectServiceStub
from sparring.v1.run_pb2 import Run
from sparring_domain.statuses import RunStatus
from sparring_runtime.text import pack


@dataclass(frozen=True)
class PreparedBisect:
    estimate: BisectEstimate
    options: Mapping[str, Any]
    runs: tuple[Run, Run]
    # An unfinished bisect of the same two runs, to go on with or to replace.
    earlier: api.Bisect | None

    @property
    def goes_on(self) -> bool:
        return self.earlier is not None and not self.options.get("fresh")


async def estimate_bisect(
    connection: Connection, baseline: RunName, candidate: RunName, budget: int | None
) -> BisectEstimate:
    request = api.EstimateBisectRequest(
        baseline_run_id=await _stored_id(connection, baseline),
        candidate_run_id=await _stored_id(connection, candidate),
        budget=whole_number("budget", budget, 1),
    )
    return BisectEstimate(await BisectServiceStub(connection.channel).EstimateBisect(request))


async def prepare_bisect(
    backend: Backend, baseline: RunName, candidate: RunName, options: Mapping[str, Any], only: str = ""
) -> PreparedBisect:
    """`only` is the id of the one to go on with."""
    checked_cost(options.get("max_cost"))
    if options.get("resume") and options.get("fresh"):
        raise BadInput("give resume or fresh, not both")
    async with backend.connect(["orchestrator"]) as connection:
        estimate = await estimate_bisect(connection, baseline, candidate, options.get("budget"))
        old = await connection.get_run(estimate.message.baseline_run_id)
        new = await connection.get_run(estimate.message.candidate_run_id)
        listing = BisectServiceStub(connection.channel).ListBisects
        listed = await all_items(listing, api.ListBisectsRequest(candidate_run_id=new.id))
    # A home's own bisects and those of its `sparring up` do not mix.
    ours = [it for it in listed if it.baseline_run_id == old.id and bool(it.owner) == backend.is_local]
    ours = [it for it in ours if only in ("", it.id)]
    # One that runs in another command's process is that command's.
    left = (it for it in ours if it.status == RunStatus.RUNNING and (it.can_resume or not it.owner))
    earlier = next(left, None)
    if options.get("resume") and not (earlier := earlier or next((it for it in ours if it.can_resume), None)):
        raise NotFound(f"no bisect of runs {old.id} and {new.id} can be resumed; start a new one")
    return PreparedBisect(estimate, options, (old, new), earlier)


@asynccontextmanager
async def started_bisect(backend: Backend, prepared: PreparedBisect) -> AsyncIterator[StartedSearch[Bisect]]:
    """An interruption pauses a local one, and cancels a server's."""
    work = await in_thread(_local_work, prepared) if backend.is_local else LocalWork()
    limits = {"budget": prepared.options.get("budget"), "max_cost_usd": prepared.options.get("max_cost")}
    async with backend.connect(work=work) as connection:
        service, earlier, (old, new) = BisectServiceStub(connection.channel), prepared.earlier, prepared.runs
        if earlier and prepared.goes_on:
            bisect = await service.ResumeBisect(api.ResumeBisectRequest(bisect_id=earlier.id, **limits))
        else:
            if earlier:
                await service.CancelBisect(api.CancelBisectRequest(bisect_id=earlier.id))
            request = api.CreateBisectRequest(baseline_run_id=old.id, candidate_run_id=new.id, **limits)
            bisect = await service.CreateBisect(request)
        watch = partial(service.WatchBisect, api.WatchBisectRequest(bisect_id=bisect.id))
        cancel = partial(service.CancelBisect, api.CancelBisectRequest(bisect_id=bisect.id))
        yield StartedSearch(connection, Bisect(bisect), watch, None if backend.is_local else cancel)


async def get_bisect(backend: Backend, name: str) -> api.Bisect | None:
    with suppress(NotFound):
        async with backend.connect(["orchestrator"]) as connection:
            return await BisectServiceStub(connection.channel).GetBisect(
                api.GetBisectRequest(bisect_id=pack(name))
            )
    return None


async def cancel_bisect(backend: Backend, bisect_id: str) -> Bisect:
    request = api.CancelBisectRequest(bisect_id=pack(bisect_id))
    async with backend.connect(["orchestrator"], LocalWork()) as connection:
        return Bisect(await BisectServiceStub(connection.channel).CancelBisect(request))


async def _stored_id(connection: Connection, name: RunName) -> str:
    """A result file stands for the run that wrote it. Its own settings say nothing of what to call."""
    if not (file := await in_thread(read_if_file, name)):
        return pack(os.fspath(name))
    with suppress(NotFound), public_errors():
        return (await connection.get_run(file.run.id)).id
    raise NotFound(
        f"{file.path}: its run is not stored here, and a result file has too little to replay;"
        " run that version of the suite here, and give the new run's id"
    )


def _local_work(prepared: PreparedBisect) -> LocalWork:
    planned, (old, new), runner = prepared.estimate.message, prepared.runs, None
    configs = planned.baseline_config, planned.candidate_config
    keys = written_keys_for(configs, old, new)
    known = with_kept_names(old, with_kept_names(new, keys))
    for run, config in zip(prepared.runs, configs, strict=True) if planned.likely_replay_count else ():
        runner = check_local_setup(f"run {run.id}", config, (), known, calls_agent=True, runner=runner)
    work = LocalWork(new.config.concurrency, keys)
    if prepared.earlier and prepared.goes_on:
        work = replace(work, owner=prepared.earlier.owner, awaits_resume=True)
    return replace(work, runner=runner) if runner else work
