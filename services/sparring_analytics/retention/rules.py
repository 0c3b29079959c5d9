"""What is due for a run at a moment."""

from datetime import UTC, datetime, timedelta
from typing import Literal

from sparring.v1.erasure_service_pb2 import RunAge
from sparring_analytics.retention.settings import RetentionSettings

Tier = Literal["hot", "warm", "expired", "erased"]

# A call that was in flight, or a reader that was behind, can still store text just after an erasure.
_LATE_WRITES = timedelta(hours=1)


def tier_of(run: RunAge, settings: RetentionSettings, now: datetime) -> Tier:
    if run.cause:
        return "erased"
    age = now - run.quiet_since.ToDatetime(UTC)
    if age >= timedelta(days=settings.transcript_days):
        return "expired"
    return "warm" if age >= timedelta(days=settings.hot_days) else "hot"


def is_erasure_pending(run: RunAge) -> bool:
    return bool(run.cause) and not run.is_erasure_finished


def has_settled(run: RunAge, now: datetime) -> bool:
    """Whether a look at this moment is the last that an erasure needs."""
    return now - run.erasure_begun_at.ToDatetime(UTC) >= _LATE_WRITES
