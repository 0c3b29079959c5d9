"""One application of the retention periods."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import grpc

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_EXPIRED, RunAge
from sparring.v1.retention_service_pb2 import ApplyRetentionResponse
from sparring_analytics.analytics import Analytics
from sparring_analytics.retention.archives import ArchiveFailed
from sparring_analytics.retention.eraser import Eraser
from sparring_analytics.retention.rules import Tier, has_settled, tier_of
from sparring_analytics.retention.settings import RetentionSettings
from sparring_analytics.retention.warm_tier import move_to_warm
from sparring_analytics.stores import Store
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.rpc import cause_of

_ACTOR = "retention"


@dataclass(frozen=True)
class Sweep:
    settings: RetentionSettings
    eraser: Eraser
    analytics: Analytics
    store: Store

    async def apply(self, now: datetime, workspace: str | None, *, dry_run: bool) -> ApplyRetentionResponse:
        """None is every workspace, and only then are rows moved. One run's error stops no other."""
        outcome = ApplyRetentionResponse()
        unfinished, expired = [], []
        async for run in self.eraser.ages(workspace):
            if run.cause and not run.is_erasure_finished:
                unfinished.append(run)
            elif tier_of(run, self.settings, now) == Tier.EXPIRED:
                expired.append(run)
        begun: list[RunAge] = []
        for run in expired:
            begun += [run] if dry_run else await self._begin(run, outcome)
        outcome.erased_run_ids.extend(run.run_id for run in begun if run.status)
        if not dry_run:
            await self.eraser.scrub([*unfinished, *begun])
            for run in unfinished:
                if has_settled(run, now):
                    await self.eraser.finish(run)
        try:
            before = now - timedelta(days=self.settings.transcript_days)
            outcome.expired_chat_session_count = await self.eraser.expire_chats(
                before, workspace, dry_run=dry_run
            )
        except grpc.aio.AioRpcError as error:
            outcome.problems.append(f"no chat text was deleted: {error.details()}")
        if workspace is None and self.settings.storage_policy:
            try:
                outcome.moved_partitions.extend(await self._move(now, dry_run))
            except StoreUnavailable as error:
                outcome.problems.append(f"rows were not moved to the warm tier: {error}")
        return outcome

    async def _begin(self, run: RunAge, outcome: ApplyRetentionResponse) -> list[RunAge]:
        try:
            return await self.eraser.begin(run, ERASURE_CAUSE_EXPIRED, _ACTOR)
        except (ArchiveFailed, grpc.aio.AioRpcError) as error:
            outcome.problems.append(f"nothing of run {run.run_id} was deleted: {cause_of(error)}")
            return []

    async def _move(self, now: datetime, dry_run: bool) -> list[str]:
        await self.analytics.catch_up()
        before = now - timedelta(days=self.settings.hot_days)
        async with self.store.session() as session:
            return await move_to_warm(session, self.settings.storage_policy, before, dry_run=dry_run)
