"""Erases a run or a workspace from every store.

The orchestrator records that it has begun before anything is deleted, and every step is safe to repeat. So
replicas need no lock, and whoever comes after a crash simply does it again.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime

import grpc

from sparring.v1 import erasure_service_pb2 as pb
from sparring.v1.chat_service_pb2 import ExpireChatTextRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring.v1.erasure_service_pb2_grpc import ErasureServiceStub
from sparring.v1.log_service_pb2 import EraseLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.retention_service_pb2 import EraseWorkspaceResponse
from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import CancelRunRequest, GetRunRequest, ListResultsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_analytics.analytics import Analytics
from sparring_analytics.retention import erased_rows
from sparring_analytics.retention.archives import Archive
from sparring_analytics.retention.reports import archive_report
from sparring_analytics.schema import drop_database_of
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_runtime.events.bus import Bus
from sparring_runtime.events.purging import purge_public_events
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.paging import all_items

_LOGS_OF_A_RUN = ("orchestrator", "simulator", "judge")
_BUS_WAIT_SECONDS = 30
_RESULTS_PAGE = 500


class Eraser:
    def __init__(self, host: Host, analytics: Analytics, archive: Archive) -> None:
        self._host = host
        self.analytics = analytics
        self.archive = archive
        self._runs = RunServiceStub(host.channel("orchestrator"))
        self._erasures = ErasureServiceStub(host.channel("orchestrator"))

    def ages(self, workspace: str | None) -> AsyncIterator[pb.RunAge]:
        """None is every workspace."""
        request = pb.ListRunAgesRequest(all_workspaces=workspace is None)
        return all_items(self._erasures.ListRunAges, request, "runs", Caller(workspace or "").metadata)

    async def find(self, workspace: str, name: str) -> Run:
        return await self._runs.GetRun(GetRunRequest(run_id=name), metadata=Caller(workspace).metadata)

    async def begin(
        self, age: pb.RunAge, cause: pb.ErasureCause, actor: str, *, with_copies: bool = False
    ) -> list[pb.RunAge]:
        """Ends the run, archives its report, and only then records the erasure. It deletes nothing.

        Gives what to scrub: the run, the replays of its shrinks, the runs that reused it unless it only
        expired and, if asked, the runs made from it.
        """
        begun: dict[str, pb.RunAge] = {}
        # Not by recursion, since a chain of reuse may have thousands of runs.
        waiting = [age]
        for run in waiting:
            if run.run_id not in begun:
                found = await self._begin_one(run, cause, actor, with_copies)
                run.cause, begun[run.run_id] = cause, run
                for it in found.replay_run_ids:
                    begun[it] = pb.RunAge(workspace=age.workspace, run_id=it, cause=cause)
                waiting += found.copies
        return list(begun.values())

    async def _begin_one(
        self, age: pb.RunAge, cause: pb.ErasureCause, actor: str, with_copies: bool
    ) -> pb.BeginErasureResponse:
        metadata = Caller(age.workspace).metadata
        request = pb.BeginErasureRequest(run_id=age.run_id, erasure=pb.ErasureBegun(cause=cause, actor=actor))
        if age.status == RunStatus.RUNNING:
            # It may have ended by itself. If it is still going on, the last call here is refused.
            with suppress(grpc.aio.AioRpcError):
                await self._runs.CancelRun(CancelRunRequest(run_id=age.run_id), metadata=metadata)
        if age.status and cause != pb.ERASURE_CAUSE_WORKSPACE_ERASED:
            run = await self.find(age.workspace, age.run_id)
            if not run.HasField("transcripts_erased_at") and kind_of_run(run.kind).stands_alone:
                listing = ListResultsRequest(run_id=run.id, page_size=_RESULTS_PAGE)
                results = all_items(self._runs.ListResults, listing, "results", metadata)
                explained = GetRunRequest(run_id=run.id, with_causes=True)
                run = await self._runs.GetRun(explained, metadata=metadata)
                await archive_report(self.archive, results, age.workspace, run)
            # A run that was resumed after it was listed is no longer expired.
            is_by_age = cause == pb.ERASURE_CAUSE_EXPIRED and age.status != RunStatus.RUNNING
            request.finished_at.CopyFrom(age.quiet_since if is_by_age else run.finished_at)
        request.list_copies = with_copies
        return await self._erasures.BeginErasure(request, metadata=metadata)

    async def scrub(self, runs: Sequence[pb.RunAge]) -> None:
        """For runs whose erasure has begun. The logs go first, since they could refill the rest."""
        if not runs:
            return
        by_workspace: defaultdict[str, list[str]] = defaultdict(list)
        for run in runs:
            by_workspace[run.workspace].append(run.run_id)
        for workspace, run_ids in by_workspace.items():
            for service in _LOGS_OF_A_RUN:
                await self._erase_log(workspace, EraseLogRequest(service=service, run_ids=run_ids))
        # A command that only reads has no connection of its own.
        bus = Bus(self._host.settings.nats_url, max_wait=_BUS_WAIT_SECONDS)
        try:
            await bus.connect()
            for workspace, run_ids in by_workspace.items():
                await purge_public_events(bus, workspace, run_ids)
        finally:
            await bus.close()
        await self.analytics.catch_up()
        async with self.analytics.store.session() as session:
            await erased_rows.remove(session, [(run.run_id, run.cause) for run in runs])

    async def finish(self, run: pb.RunAge) -> None:
        request = pb.FinishErasureRequest(run_id=run.run_id)
        await self._erasures.FinishErasure(request, metadata=Caller(run.workspace).metadata)

    async def erase_workspace(self, caller: Caller) -> EraseWorkspaceResponse:
        workspace = caller.workspace
        # First, so that there is nothing left to start a run from.
        for service in ("resource", *_LOGS_OF_A_RUN):
            await self._erase_log(workspace, EraseLogRequest(service=service, outside_runs=True))
        runs = [run async for run in self.ages(workspace)]
        for run in runs:
            await self.begin(run, pb.ERASURE_CAUSE_WORKSPACE_ERASED, caller.actor)
        await self.scrub(runs)
        async with self.analytics.store.session() as session:
            await drop_database_of(session, workspace)
        await asyncio.to_thread(self.archive.remove_all, workspace)
        erased = EraseWorkspaceResponse(run_count=sum(bool(run.status) for run in runs), left_chats=True)
        with self._unless_hosted_without_chats():
            await self._erase_log(workspace, EraseLogRequest(service="channels", outside_runs=True))
            erased.left_chats = False
        return erased

    async def expire_chats(self, before: datetime, workspace: str | None, *, dry_run: bool) -> int:
        """Gives the number of sessions that had such old text. None is every workspace."""
        request = ExpireChatTextRequest(all_workspaces=workspace is None, validate_only=dry_run)
        request.before.FromDatetime(before)
        with self._unless_hosted_without_chats():
            chats = ChatServiceStub(self._host.channel("channels"))
            expired = await chats.ExpireChatText(request, metadata=Caller(workspace or "").metadata)
            return expired.session_count
        return 0

    @contextmanager
    def _unless_hosted_without_chats(self) -> Iterator[None]:
        """A missing channels service is an error only where it was given an address."""
        try:
            yield
        except grpc.aio.AioRpcError as error:
            is_absent = error.code() in (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.UNIMPLEMENTED)
            if not is_absent or "channels" in self._host.settings.addresses:
                raise

    async def _erase_log(self, workspace: str, request: EraseLogRequest) -> None:
        logs = LogServiceStub(self._host.channel(request.service))
        await logs.EraseLog(request, metadata=Caller(workspace).metadata)
