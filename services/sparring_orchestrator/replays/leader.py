"""Leads shrinks and bisects to their end. A step is one run, and a replay one of its conversations."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, suppress
from typing import ClassVar, Generic, TypeVar

from google.protobuf.message import Message

from sparring.v1.events_pb2 import RunCancelled, RunFailed
from sparring.v1.shrink_events_pb2 import ReplaysOrdered
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.erasures import erasure_lock, refuse_if_erased
from sparring_orchestrator.results import read_results
from sparring_orchestrator.runs import OpenRun, Runs, UnknownRun
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import read_event, run_stream, search_stream
from sparring_orchestrator.view import lease_name
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import COLUMNS, EventLog
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import Refusal, invalid, not_found

logger = logging.getLogger("sparring.replays")

LARGEST_BUDGET = 2000
INTERRUPTED = "interrupted"
NO_LONGER_NEEDED = "its search has ended"
_POLL_SECONDS = 0.2
_ADOPT_SECONDS = 5
_OWNER = "SELECT owner FROM events WHERE stream = $1 AND version = 1"
# The type is written in, since only then can its partial index be used.
_UNFINISHED = """
SELECT stream FROM events AS asked WHERE type = '{0}Requested' AND owner = '' AND '{0}Ended' !=
    (SELECT type FROM events WHERE stream = asked.stream ORDER BY version DESC LIMIT 1)
"""
_NEWEST = f"""
SELECT {COLUMNS} FROM events WHERE type = '{{0}}Requested' AND workspace = $1 AND $2 IN ('', run_id)
    AND ($3::bigint = 0 OR position < $3) ORDER BY position DESC LIMIT $4
"""


class ReplaySearch(ABC):
    """The state of a shrink or a bisect: a fold over its stream."""

    # Its stream opens with NAMERequested, and closes with NAMEEnded.
    name: ClassVar[str]
    # What an erased run "cannot be".
    action: ClassVar[str]

    def __init__(self, events: Sequence[StoredEvent]) -> None:
        self.first, self.version = events[0], len(events)
        self.id = self.first.stream.removeprefix(search_stream(""))
        self.has_ended = False
        # The run of the step in progress, and the last one in which a replay erred.
        self.ordered_run_id = self.erred_run_id = ""

    @property
    def source_run_ids(self) -> Sequence[str]:
        """The runs whose words its replays repeat."""
        return [self.first.run_id]

    @abstractmethod
    def due_ending(self) -> tuple[str, str] | None:
        """Its status and the reason, once no step is left."""

    @abstractmethod
    def ended(self, status: str, reason: str) -> Message:
        """The event that closes it."""

    @abstractmethod
    async def next_replays(self, runs: Runs) -> tuple[Snapshot, Sequence[Case]]:
        """The run of its next step, with nothing stored yet."""

    @abstractmethod
    async def observed(self, run: OpenRun, runs: Runs) -> Message:
        """The event that records that run, once it has finished."""

    async def append(self, log: EventLog, event: Message, run_id: str = "") -> None:
        """Raises Conflict if the stream has grown. Under a run's id, by which its searches are found."""
        first = self.first
        run_id = run_id or first.run_id
        await log.append(first.stream, self.version, [event], run_id=run_id, workspace=first.workspace)
        self.version += 1


S = TypeVar("S", bound=ReplaySearch)


class Leader(Generic[S]):
    def __init__(self, host: Host, store: Store, runs: Runs, kind: type[S]) -> None:
        self._store = store
        self._log = store.log
        self._runs = runs
        self._kind = kind
        self._tasks: dict[str, asyncio.Task[None]] = {}
        host.cleanup.push_async_callback(lambda: cancel_all(self._tasks.values()))
        if host.settings.takes_work and not host.settings.is_local:
            host.run_in_background(self._adopt)

    def drive(self, search_id: str) -> None:
        if search_id not in self._tasks:
            self._tasks[search_id] = task = asyncio.create_task(self._drive(search_id))
            task.add_done_callback(lambda _: self._tasks.pop(search_id))

    async def load(self, search_id: str) -> S:
        return self._kind(await self._log.read_stream(search_stream(search_id)))

    async def find(self, workspace: str, search_id: str) -> S:
        events = await self._log.read_stream(search_stream(search_id)) if search_id.isalnum() else []
        if not events or (events[0].workspace, events[0].type) != (workspace, f"{self._kind.name}Requested"):
            raise not_found(f'there is no {self._kind.name.lower()} "{search_id}"')
        return self._kind(events)

    async def newest(self, workspace: str, run_id: str, size: int, token: str) -> tuple[list[S], str]:
        """A page, and the next one's token."""
        size, query = page_size(size), _NEWEST.format(self._kind.name)
        found = await self._log.select(query, workspace, run_id, token_number(token), size + 1)
        streams = await asyncio.gather(*(self._log.read_stream(it.stream) for it in found[:size]))
        return list(map(self._kind, streams)), str(found[size - 1].position) if len(found) > size else ""

    async def watch(self, workspace: str, search_id: str) -> AsyncIterator[S]:
        """Now and after each event, until it has ended or the command that held it is gone."""
        while True:
            state = await self.find(workspace, search_id)
            is_over = state.has_ended or await self.is_interrupted(state)
            yield state
            if is_over:
                return
            while not (await self._has_grown(state) or await self.is_interrupted(state)):
                await asyncio.sleep(_POLL_SECONDS)
            await asyncio.sleep(_POLL_SECONDS)

    async def owner_of(self, state: S) -> str:
        ((owner,),) = await self._log.database.fetch(_OWNER, state.first.stream)
        return str(owner)

    async def is_interrupted(self, state: S) -> bool:
        if state.has_ended or not (owner := await self.owner_of(state)):
            return False
        return not await self._store.claims.is_taken(lease_name(owner))

    async def last_error(self, state: S) -> str:
        """Read from its run, where it can be erased."""
        if not state.erred_run_id:
            return ""
        run = await self._runs.open(state.erred_run_id)
        page = await read_results(run, (await run.state()).status, 0, 1, {ResultStatus.ERROR})
        return "".join(it.error.message for it in page.results)

    async def cancel(self, search_id: str) -> S:
        state = await self._end(search_id, RunStatus.CANCELLED, "cancelled on request")
        await self._cancel_replays(state)
        return state

    async def _adopt(self) -> None:
        """On a server: resumes those that a restart or a lost replica left unfinished."""
        while True:
            with suppress(StoreUnavailable):
                for (stream,) in await self._log.database.fetch(_UNFINISHED.format(self._kind.name)):
                    self.drive(stream.removeprefix(search_stream("")))
            await asyncio.sleep(_ADOPT_SECONDS)

    async def _drive(self, search_id: str) -> None:
        async with self._store.claims.holding(search_stream(search_id), across_processes=True):
            while not (state := await self.load(search_id)).has_ended:
                try:
                    await self._advance(state)
                except Conflict:
                    continue
                except Refusal as refusal:
                    await self._end(search_id, RunStatus.FAILED, str(refusal))
                except StoreUnavailable:
                    await asyncio.sleep(_POLL_SECONDS)
                except Exception:
                    logger.exception("%s %s broke off", self._kind.name, search_id)
                    await self._end(search_id, RunStatus.FAILED, "an internal error; see the log")
            # A cancellation may have come between ordering a run and making it.
            await self._cancel_replays(state)

    async def _advance(self, state: S) -> None:
        if not (run := await self._ordered_run(state)):
            if ending := state.due_ending():
                await state.append(self._log, state.ended(*ending))
                return
            run = await self._order(state)
        while True:
            ended = run.ended
            if (await run.state()).is_finished:
                await state.append(self._log, await state.observed(run, self._runs))
                return
            with suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await ended.wait()
            if await self._has_grown(state):
                return

    async def _order(self, state: S) -> OpenRun:
        # So that an erasure either finds these replays or forbids them.
        async with AsyncExitStack() as locks:
            for source in sorted(state.source_run_ids):
                await locks.enter_async_context(erasure_lock(self._store, source))
                await refuse_if_erased(self._log, source, state.action)
            snapshot, cases = await state.next_replays(self._runs)
            for source in state.source_run_ids:
                await state.append(self._log, ReplaysOrdered(run_id=snapshot.requested.run_id), source)
            await snapshot.add_cases(cases)
            return await self._runs.open(await snapshot.commit())

    async def _end(self, search_id: str, status: str, reason: str) -> S:
        """The first ending stands."""
        while not (state := await self.load(search_id)).has_ended:
            with suppress(Conflict):
                await state.append(self._log, state.ended(status, reason))
        return state

    async def _has_grown(self, state: S) -> bool:
        last = await self._log.last_of(state.first.stream)
        return bool(last and last.version != state.version)

    async def _ordered_run(self, state: S) -> OpenRun | None:
        with suppress(UnknownRun):
            return await self._runs.open(state.ordered_run_id) if state.ordered_run_id else None
        return None

    async def _cancel_replays(self, state: S) -> None:
        if run := await self._ordered_run(state):
            await run.end(RunCancelled(reason=NO_LONGER_NEEDED))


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
