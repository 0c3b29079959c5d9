"""Which tier a run is in, and one application of the retention periods."""

from datetime import UTC, datetime, timedelta
from enum import StrEnum, auto

import grpc

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_EXPIRED, RunAge
from sparring.v1.retention_service_pb2 import ApplyRetentionResponse
from sparring_analytics.retention.archives import ArchiveFailed
from sparring_analytics.retention.eraser import Eraser
from sparring_analytics.retention.settings import RetentionSettings
from sparring_analytics.retention.warm_tier import move_to_warm
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.rpc import cause_of

_ACTOR = "retention"
# A call that was in flight, or a reader that was behind, can still store text just after an erasure.
_LATE_WRITES = timedelta(hours=1)


class Tier(StrEnum):
    HOT = auto()
    WARM = auto()
    EXPIRED = auto()
    ERASED = auto()


def tier_of(run: RunAge, settings: RetentionSettings, now: datetime) -> Tier:
    if run.cause:
        return Tier.ERASED
    age = now - run.quiet_since.ToDatetime(UTC)
    if age >= timedelta(days=settings.transcript_days):
        return Tier.EXPIRED
    return Tier.WARM if age >= timedelta(days=settings.hot_days) else Tier.HOT


async def sweep(
    eraser: Eraser, settings: RetentionSettings, now: datetime, workspace: str | None, *, dry_run: bool
) -> ApplyRetentionResponse:
    """None is every workspace, and only then are rows moved. One run's error stops no other."""
    outcome = ApplyRetentionResponse()
    unfinished, expired, begun = [], [], []
    async for run in eraser.ages(workspace):
        if run.cause and not run.is_erasure_finished:
            unfinished.append(run)
        elif tier_of(run, settings, now) == Tier.EXPIRED:
            expired.append(run)
    for run in expired:
        try:
            begun += [run] if dry_run else await eraser.begin(run, ERASURE_CAUSE_EXPIRED, _ACTOR)
        except (ArchiveFailed, grpc.aio.AioRpcError) as error:
            outcome.problems.append(f"nothing of run {run.run_id} was deleted: {cause_of(error)}")
    outcome.erased_run_ids.extend(run.run_id for run in begun if run.status)
    if not dry_run:
        await eraser.scrub([*unfinished, *begun])
        for run in unfinished:
            if now - run.erasure_begun_at.ToDatetime(UTC) >= _LATE_WRITES:
                await eraser.finish(run)
    try:
        before = now - timedelta(days=settings.transcript_days)
        outcome.expired_chat_session_count = await eraser.expire_chats(before, workspace, dry_run=dry_run)
    except grpc.aio.AioRpcError as error:
        outcome.problems.append(f"no chat text was deleted: {error.details()}")
    if workspace is None and (policy := settings.storage_policy):
        try:
            await eraser.analytics.catch_up()
            async with eraser.analytics.store.session() as session:
                before = now - timedelta(days=settings.hot_days)
                outcome.moved_partitions.extend(await move_to_warm(session, policy, before, dry_run=dry_run))
        except StoreUnavailable as error:
            outcome.problems.append(f"rows were not moved to the warm tier: {error}")
    return outcome
