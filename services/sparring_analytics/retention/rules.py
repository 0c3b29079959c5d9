"""Pure rules for a run's retention tier, and for when its erasure is complete."""

from datetime import UTC, datetime, timedelta
from enum import StrEnum, auto

from sparring.v1.erasure_service_pb2 import RunAge
from sparring_analytics.retention.settings import RetentionSettings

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


def has_settled(run: RunAge, now: datetime) -> bool:
    """Whether no late write can follow the erasure any more."""
    return now - run.erasure_begun_at.ToDatetime(UTC) >= _LATE_WRITES
