"""The RPCs of RetentionService."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from tempfile import TemporaryFile

from sparring.v1 import retention_service_pb2 as pb
from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_RUN_ERASED, RunAge
from sparring_analytics.retention.archives import ArchiveFailed
from sparring_analytics.retention.eraser import Eraser
from sparring_analytics.retention.reports import FORMATS
from sparring_analytics.retention.settings import RetentionSettings
from sparring_analytics.retention.sweep import Tier, sweep, tier_of
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_found, unavailable

_PIECE_BYTES = 1 << 19


@dataclass(frozen=True)
class RetentionService:
    settings: RetentionSettings
    clock: Callable[[], datetime]
    eraser: Eraser
    is_automatic: bool

    async def GetRetention(self, request: pb.GetRetentionRequest, caller: Caller) -> pb.Retention:
        settings, now = self.settings, self.clock()
        runs = self.eraser.ages(caller.confined_to)
        tiers = Counter([tier_of(run, settings, now) async for run in runs if run.status])
        return pb.Retention(
            workspace=caller.workspace,
            hot_days=settings.hot_days,
            transcript_days=settings.transcript_days,
            has_warm_tier=bool(settings.storage_policy),
            is_automatic=self.is_automatic,
            hot_run_count=tiers[Tier.HOT],
            warm_run_count=tiers[Tier.WARM],
            expired_run_count=tiers[Tier.EXPIRED],
            erased_run_count=tiers[Tier.ERASED],
        )

    async def ApplyRetention(
        self, request: pb.ApplyRetentionRequest, caller: Caller
    ) -> pb.ApplyRetentionResponse:
        workspace = caller.confined_to
        with _failing_as("the erasure is not complete, so apply retention again"):
            return await sweep(
                self.eraser, self.settings, self.clock(), workspace, dry_run=request.validate_only
            )

    async def ReadArchivedReport(
        self, request: pb.ReadArchivedReportRequest, caller: Caller
    ) -> AsyncIterator[pb.ReadArchivedReportResponse]:
        if (suffix := request.format or "json") not in FORMATS:
            raise invalid("format", f'is "{suffix}"; use "json" or "pdf"')
        workspace = caller.workspace
        run = await self.eraser.find(workspace, request.run_id)
        with TemporaryFile() as report, _failing_as("the report cannot be read"):
            if not await asyncio.to_thread(self.eraser.archive.get, workspace, f"{run.id}.{suffix}", report):
                raise not_found(
                    f"run {run.id} has no archived report; `sparring show` writes one at any time"
                )
            report.seek(0)
            while piece := report.read(_PIECE_BYTES):
                yield pb.ReadArchivedReportResponse(data=piece)

    async def EraseRun(self, request: pb.EraseRunRequest, caller: Caller) -> pb.EraseRunResponse:
        run = await self.eraser.find(caller.workspace, request.run_id)
        age = RunAge(workspace=caller.workspace, run_id=run.id, status=run.status)
        with _failing_as("nothing was deleted"):
            begun = await self.eraser.begin(
                age, ERASURE_CAUSE_RUN_ERASED, caller.actor, with_copies=request.with_copies
            )
        with _failing_as("the erasure is not complete, so ask again"):
            await self.eraser.scrub(begun)
        copies = [it.run_id for it in begun if it.status and it.run_id != run.id]
        return pb.EraseRunResponse(run_id=run.id, copy_run_ids=copies)

    async def EraseWorkspace(
        self, request: pb.EraseWorkspaceRequest, caller: Caller
    ) -> pb.EraseWorkspaceResponse:
        if request.confirmation != caller.workspace:
            raise invalid("confirmation", f'must be the id of this call\'s workspace, "{caller.workspace}"')
        with _failing_as("the erasure is not complete, so ask again"):
            return await self.eraser.erase_workspace(caller)


@contextmanager
def _failing_as(consequence: str) -> Iterator[None]:
    try:
        yield
    except (ArchiveFailed, StoreUnavailable) as error:
        raise unavailable(f"{consequence}: {error}") from error
