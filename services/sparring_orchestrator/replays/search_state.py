"""What the states of a shrink and a bisect share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar

from google.protobuf.message import Message

from sparring.v1.bisect_pb2 import BisectEnded
from sparring.v1.events_pb2 import RunCancelled, RunFailed
from sparring.v1.shrink_events_pb2 import ShrinkEnded
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.results import read_results
from sparring_orchestrator.runs import OpenRun, Runs, UnknownRun
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import last_version, read_event, run_stream, search_stream
from sparring_orchestrator.view import is_interrupted
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.hosting.refusals import invalid

LARGEST_BUDGET = 2000
NO_LONGER_NEEDED = "its search has ended"
_OWNER = "SELECT owner FROM events WHERE stream = $1 AND version = 1"


class ReplaySearch(ABC):
    """A fold over its stream."""

    # Its stream opens with NAMERequested, and closes with NAMEEnded.
    name: ClassVar[str]
    # What an erased run "cannot be".
    action: ClassVar[str]

    def __init__(self, runs: Runs, events: Sequence[StoredEvent]) -> None:
        self.runs, self.first, self.version = runs, events[0], len(events)
        self.stream = self.first.stream
        self.id = self.stream.removeprefix(search_stream(""))
        # The runs whose words its replays repeat.
        self.source_run_ids = [self.first.run_id]
        self.ending: ShrinkEnded | BisectEnded | None = None
        # The run of the step in progress, and the last one in which a replay erred.
        self.ordered_run_id = self.erred_run_id = ""

    @abstractmethod
    def due_ending(self) -> tuple[str, str] | None:
        """Its status and the reason, once no step is left."""

    @abstractmethod
    def ended(self, status: str, reason: str) -> Message:
        """The event that closes it."""

    @abstractmethod
    async def next_replays(self) -> tuple[Snapshot, Sequence[Case]]:
        """The run of its next step, with nothing stored yet."""

    @abstractmethod
    async def observed(self, run: OpenRun) -> Message:
        """The event that records that run, once it has finished."""

    async def append(self, event: Message, run_id: str = "") -> None:
        """Raises Conflict if the stream has grown. Under a run's id, by which its searches are found."""
        run_id, workspace = run_id or self.first.run_id, self.first.workspace
        await self.runs.log.append(self.stream, self.version, [event], run_id=run_id, workspace=workspace)
        self.version += 1

    async def is_outdated(self) -> bool:
        return await last_version(self.runs.log, self.stream) != self.version

    async def owner(self) -> str:
        ((owner,),) = await self.runs.log.database.fetch(_OWNER, self.stream)
        return str(owner)

    async def is_interrupted(self) -> bool:
        return not self.ending and await is_interrupted(self.runs, await self.owner())

    async def status(self) -> tuple[str, str]:
        """With its reason."""
        if self.ending:
            return self.ending.status, self.ending.reason
        return RunStatus.RUNNING, "interrupted" if await self.is_interrupted() else ""

    async def ordered_run(self) -> OpenRun | None:
        with suppress(UnknownRun):
            return await self.runs.open(self.ordered_run_id) if self.ordered_run_id else None
        return None

    async def last_error(self) -> str:
        """Read from its run, where it can be erased."""
        if not self.erred_run_id:
            return ""
        run = await self.runs.open(self.erred_run_id)
        page = await read_results(run, (await run.state()).status, 0, 1, {ResultStatus.ERROR})
        return "".join(it.error.message for it in page.results)


def checked_budget(budget: int) -> int:
    """0 stands for the default."""
    if not 0 <= budget <= LARGEST_BUDGET:
        raise invalid("budget", f"is {budget}; use 1 to {LARGEST_BUDGET:,} replays")
    return budget


async def why_it_stopped(run: OpenRun) -> str:
    """Empty for a run that completed."""
    version = (await run.state()).ending_version
    ending = (await read_event(run.log, (run_stream(run.id), version))).message()
    return ending.reason if isinstance(ending, RunFailed | RunCancelled) else ""
