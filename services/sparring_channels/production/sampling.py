"""Which conversations are drawn, and how many may be judged now. Pure."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sparring.v1.production_service_pb2 import Monitor

BATCH_SIZE = 100


def sample_bound(rate: float) -> str:
    """The id below which conversations are sampled. Ids are digests, so it is fair and repeatable."""
    return "g" if rate >= 1 else f"{int(rate * 16**12):012x}"


class Window(NamedTuple):
    """What arrives from `start` to `end` is sampled if its id is below `bound`."""

    start: datetime
    end: datetime
    bound: str


def sample_windows(history: Sequence[tuple[datetime, Monitor]], now: datetime) -> list[Window]:
    """From each saving of a monitor, oldest first.

    What an earlier one drew stays drawn, unless the rate is lower now. A higher rate reaches back only to
    what had not yet gone quiet.
    """
    rate, ends = history[-1][1].sample_rate, [*(saved for saved, _ in history[1:]), now]
    return [
        Window(saved - timedelta(seconds=it.quiet_seconds), end, sample_bound(min(rate, it.sample_rate)))
        for (saved, it), end in zip(history, ends, strict=True)
    ]


def allowance(
    monitor: Monitor, spent: Sequence[Mapping[str, Any]], now: datetime
) -> tuple[int, float | None]:
    """The size and the cost limit of the next batch, given the last day's. One sample is out at a time."""
    pause = timedelta(seconds=min(monitor.quiet_seconds, 60))
    if any(it["is_sample"] and (it["is_open"] or now - it["opened_at"] < pause) for it in spent):
        return 0, None
    count = max(0, min(BATCH_SIZE, monitor.daily_limit - sum(len(it["conversation_ids"]) for it in spent)))
    if not monitor.HasField("daily_cost_limit_usd"):
        return count, None
    nanos = round(monitor.daily_cost_limit_usd * 1e9) - sum(it["cost_nano_usd"] for it in spent)
    return (count, nanos / 1e9) if nanos > 0 else (0, None)
