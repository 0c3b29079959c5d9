"""The runs that a run's shrinks have made. Listings hide them, so they are erased with it."""

from sparring.v1.shrink_events_pb2 import ReplaysOrdered
from sparring_runtime.events.log import COLUMNS, EventLog

_ORDERED = f"SELECT {COLUMNS} FROM events WHERE run_id = $1 AND type = 'ReplaysOrdered'"


async def replays_of(log: EventLog, run_id: str) -> list[str]:
    return [event.read_as(ReplaysOrdered).run_id for event in await log.select(_ORDERED, run_id)]
