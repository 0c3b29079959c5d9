"""Which runs have had their transcripts erased. Each has a stream of its own for that."""

from contextlib import AbstractAsyncContextManager
from datetime import datetime

from sparring_orchestrator.runs import Runs
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.refusals import not_now


def erasure_stream(run_id: str) -> str:
    return f"erasure/{run_id}"


async def erased_at(log: EventLog, run_id: str) -> datetime | None:
    events = await log.read_stream(erasure_stream(run_id))
    return events[0].recorded_at if events else None


def erasure_notice(moment: datetime) -> str:
    return f"The transcripts are gone: all that was said was erased on {moment:%Y-%m-%d}. Scores are kept."


async def refuse_if_erased(log: EventLog, run_id: str, action: str) -> None:
    if moment := await erased_at(log, run_id):
        raise not_now(f"run {run_id} cannot be {action}: its transcripts were erased on {moment:%Y-%m-%d}")


def erasure_lock(runs: Runs, run_id: str) -> AbstractAsyncContextManager[object]:
    """A lock that resuming and erasing a run both hold, so that an erased run never goes on."""
    return runs.lock(erasure_stream(run_id))
