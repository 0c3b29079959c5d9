"""Finds and lists runs by their few milestone events."""

import re
from dataclasses import dataclass
from itertools import pairwise

from sparring.v1.events_pb2 import RunRequested
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.rules import Ending
from sparring_orchestrator.state import ENDINGS
from sparring_orchestrator.streams import matrix_stream
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.hosting.refusals import invalid, not_found

_MILESTONES = "type IN ('RunRequested', 'RunAmended', 'RunCompleted', 'RunFailed', 'RunCancelled')"
LAST_MILESTONE = f"SELECT * FROM events WHERE run_id = id AND {_MILESTONES} ORDER BY position DESC LIMIT 1"
STATUS_AFTER = {ending.__name__: status for ending, status in ENDINGS.items()}
_NEWEST = "run_shelf(facts) = $2 AND position < $3 ORDER BY position DESC LIMIT $4"
_STREAMS = "SELECT stream FROM events WHERE stream >= $1 AND stream < $1 || 'g' AND version = 1 LIMIT 2"
_NAMING = f"""
    SELECT {COLUMNS} FROM events WHERE type = 'RunRequested' AND workspace = $1 AND position($2 IN facts) > 0
    ORDER BY position DESC"""
_NO_LIMIT = 2**63 - 1


def ending_in(event: StoredEvent) -> Ending | None:
    """With its `finished_at`, which is stored only in the ending that follows an override."""
    if not isinstance(ending := event.message(), Ending):
        return None
    if not ending.HasField("finished_at"):
        ending.finished_at.FromDatetime(event.recorded_at)
    return ending


@dataclass(frozen=True)
class Entry:
    requested: StoredEvent
    owner: str
    last_milestone: StoredEvent

    @property
    def run_id(self) -> str:
        return self.requested.run_id

    @property
    def status(self) -> str:
        return STATUS_AFTER.get(self.last_milestone.type, RunStatus.RUNNING)


class Directory:
    def __init__(self, log: EventLog) -> None:
        self._log = log

    async def find(self, workspace: str, name: str) -> Entry:
        """By its id, a unique beginning of it, or "latest"."""
        if name == "latest":
            found = await self.newest(workspace, 0, 1)
        elif re.fullmatch("[0-9a-f]+", name):
            found = await self._entries(workspace, "run_id >= $2 AND run_id < $2 || 'g' LIMIT 2", name)
        else:
            found = []
        if not found and await self.matrices(workspace, name):
            raise not_found(f'"{name}" is a matrix, not a run; `sparring show {name}` lists its cells\' runs')
        if not found:
            is_file = name.lower().endswith(".json")
            remedy = (
                "`sparring import` makes one of a result file" if is_file else "`sparring runs` lists them"
            )
            raise not_found(f'there is no run "{name}"; {remedy}')
        if len(found) > 1:
            raise invalid("run_id", f'several runs begin with "{name}"; give more of the id')
        return found[0]

    async def matrices(self, workspace: str, beginning: str) -> list[str]:
        """The streams of at most two whose ids begin so."""
        if not re.fullmatch("[0-9a-f]+", beginning):
            return []
        rows = await self._log.database.fetch(_STREAMS, matrix_stream(workspace, beginning))
        return [stream for (stream,) in rows]

    async def newest(
        self, workspace: str, before_position: int, count: int, shrink_id: str = ""
    ) -> list[Entry]:
        """That shrink's replays or, with none, the runs that are neither replays nor from production."""
        shelf = f"shrink/{shrink_id}".encode() if shrink_id else b""
        return await self._entries(workspace, _NEWEST, shelf, before_position or _NO_LIMIT, count)

    async def naming(self, workspace: str, run_id: str) -> list[RunRequested]:
        """Those whose request holds that id anywhere, newest first."""
        return [
            it.read_as(RunRequested) for it in await self._log.select(_NAMING, workspace, run_id.encode())
        ]

    async def running_ms(self, run_id: str) -> float:
        """From each start or resume to the ending that followed."""
        query = f"SELECT type, recorded_at FROM events WHERE run_id = $1 AND {_MILESTONES} ORDER BY position"
        return sum(
            1000.0 * (until - since).total_seconds()
            for (kind, since), (_, until) in pairwise(await self._log.database.fetch(query, run_id))
            if kind not in STATUS_AFTER
        )

    async def unfinished(self, owner: str) -> list[str]:
        rows = await self._log.database.fetch(
            "SELECT id FROM"
            " (SELECT run_id AS id FROM events WHERE type = 'RunRequested' AND owner = $1) AS runs,"
            f" LATERAL ({LAST_MILESTONE}) AS last WHERE last.type IN ('RunRequested', 'RunAmended')",
            owner,
        )
        return [row[0] for row in rows]

    async def _entries(self, workspace: str, condition: str, *arguments: object) -> list[Entry]:
        rows = await self._log.database.fetch(
            f"SELECT {COLUMNS}, owner FROM events"
            f" WHERE type = 'RunRequested' AND workspace = $1 AND {condition}",
            workspace,
            *arguments,
        )
        requests = [(StoredEvent(*tuple(row)[:-1]), row["owner"]) for row in rows]
        milestones = await self._log.select(
            f"SELECT {COLUMNS} FROM unnest($1::text[]) AS id, LATERAL ({LAST_MILESTONE}) AS last",
            [event.run_id for event, _ in requests],
        )
        last = {event.run_id: event for event in milestones}
        return [Entry(event, owner, last[event.run_id]) for event, owner in requests]
