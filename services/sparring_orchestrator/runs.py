"""Loads runs from the log, and changes them: load, decide, append."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager

from google.protobuf.message import Message

from sparring.v1.benchmark_pb2 import FixtureSnapshotted, SqlFixture
from sparring.v1.comparison_pb2 import Comparison
from sparring.v1.events_pb2 import CaseSnapshotted, ResultRecorded, RunAmended, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring.v1.suite_pb2 import Case
from sparring_orchestrator import rules
from sparring_orchestrator.directory import Directory, ending_in
from sparring_orchestrator.ledger import Ledger
from sparring_orchestrator.state import RunState
from sparring_orchestrator.streams import (
    PLANNED_VERSION,
    REQUESTED_VERSION,
    case_key,
    fixture_stream,
    read_event,
    run_stream,
)
from sparring_runtime.events.batching import Batcher
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.host import Store

_RUNS_KEPT = 64

Decision = Callable[[RunState], Sequence[Message]]
AddUp = Callable[["OpenRun", RunState], Awaitable[Aggregate]]


class UnknownRun(Exception):
    pass


class OpenRun:
    """One run in memory. Other processes may append to it too, so what it holds can be behind."""

    def __init__(self, runs: "Runs", workspace: str, requested: RunRequested, planned: RunPlanned) -> None:
        self.id = requested.run_id
        self.requested = requested
        # Set when this process ends the run, and then replaced.
        self.ended = asyncio.Event()
        # The latest comparison with this run as the candidate, after what it was made from.
        self.last_comparison: tuple[object, Comparison] | None = None
        self.runs = runs
        self.log = runs.log
        self.planned = planned
        self.workspace = workspace
        self._stream = run_stream(self.id)
        self._state = RunState(requested, planned)
        self.plan = self._state.plan
        self._is_current = False
        self._ledger: Ledger | None = None
        self._state_lock = asyncio.Lock()
        self._ledger_lock = asyncio.Lock()
        self._decisions: Batcher[Decision, None] = Batcher(self._commit)

    async def state(self) -> RunState:
        async with self._state_lock:
            await self._catch_up()
            return self._state

    async def ledger(self) -> Ledger:
        async with self._ledger_lock:
            ledger = self._ledger = self._ledger or Ledger(self.requested, self.planned)
            async for page in self.log.scan_stream(self._stream, ledger.version, facts_only=True):
                for event in page:
                    ledger.apply(event)
            return ledger

    async def change(self, decide: Decision) -> None:
        """Append what `decide` gives, and all that follows from it. Concurrent changes share one append."""
        await self._decisions.submit(decide)

    async def end(self, ending: rules.Ending) -> None:
        async with self._state_lock:
            await self._end(lambda state: None if state.is_finished else ending)

    async def replace_result(
        self, slot: int, replace: Callable[[ResultRecorded], ResultRecorded | None]
    ) -> None:
        """Starts no work, since the run's queues may be another command's. Call `renew_ending` after it."""
        while True:
            seen = (await self.ledger()).version
            if not (replacement := replace(await self.result_in(slot))):
                return
            async with self._state_lock:
                await self._catch_up()
                while self._state.last_override_version <= seen:
                    draft = self._state.draft()
                    if await self._append(draft, _applied(draft, [replacement])):
                        return
                    await self._catch_up()

    async def case_at(self, index: int) -> Case:
        return (await read_event(self.log, case_key(self.id, index))).read_as(CaseSnapshotted).case

    async def fixture(self) -> SqlFixture | None:
        """With its content, which the run's config lacks."""
        kept = await self.log.last_of(fixture_stream(self.id))
        return kept.read_as(FixtureSnapshotted).fixture if kept else None

    async def result_in(self, slot: int) -> ResultRecorded:
        """Empty when the slot has none."""
        results = (await self.ledger()).results
        key = (self._stream, results[slot] if 0 <= slot < len(results) else 0)
        found = await self.log.read_keys([key])
        return found[key].read_as(ResultRecorded) if found else ResultRecorded()

    async def renew_ending(self) -> None:
        """Ends the run again if its figures are stale. In one append, so that it is never seen to run."""
        async with self._state_lock:
            await self._catch_up()
            while self._state.has_stale_ending:
                last = await read_event(self.log, (self._stream, self._state.ending_version))
                # It ends as it did, for the same reason and as of the same time.
                ending = ending_in(last)
                assert ending
                amended = RunAmended(run_id=self.id, max_cost_usd=self._state.max_cost_usd, by_review=True)
                draft = self._state.draft()
                events = _applied(draft, [amended, ending])
                ending.aggregate.CopyFrom(await self.runs.add_up(self, draft))
                if not await self._append(draft, events):
                    await self._catch_up()

    async def _commit(self, decisions: list[Decision]) -> list[None]:
        async with self._state_lock:
            while not await self._try(decisions):
                pass
            if rules.due_ending(self._state):
                await self._end(rules.due_ending)
        return [None] * len(decisions)

    async def _try(self, decisions: list[Decision]) -> bool:
        is_reloaded = not self._is_current
        if is_reloaded:
            await self._catch_up()
        draft = self._state.draft()
        events: list[Message] = []
        for decide in decisions:
            decided = decide(draft)
            if not decided and not is_reloaded:
                # Ignoring a fact appends nothing, so no conflict would show that the state was behind.
                self._is_current = False
                return False
            events += _applied(draft, decided)
        events += _applied(draft, rules.next_steps(draft))
        return await self._append(draft, events)

    async def _end(self, choose: Callable[[RunState], rules.Ending | None]) -> None:
        while True:
            await self._catch_up()
            if not (ending := choose(self._state)):
                return
            ending.run_id = self.id
            draft = self._state.draft()
            draft.apply(ending)
            # A ledger that is ahead of the state means a conflict below.
            ending.aggregate.CopyFrom(await self.runs.add_up(self, draft))
            if await self._append(draft, [ending]):
                self.ended.set()
                self.ended = asyncio.Event()
                return

    async def _append(self, draft: RunState, events: Sequence[Message]) -> bool:
        self._is_current = False
        try:
            await self.log.append(
                self._stream, self._state.version, events, run_id=self.id, workspace=self.workspace
            )
        except Conflict:
            return False
        self._state, self._is_current = draft, True
        return True

    async def _catch_up(self) -> None:
        async for page in self.log.scan_stream(self._stream, self._state.version, facts_only=True):
            draft = self._state.draft()
            _applied(draft, [event.message() for event in page])
            self._state = draft
        self._is_current = True


class Runs:
    def __init__(self, store: Store, add_up: AddUp) -> None:
        self.log = store.log
        self.claims = store.claims
        self.add_up = add_up
        self._open: OrderedDict[str, OpenRun] = OrderedDict()
        self.directory = Directory(store.log)

    def lock(self, stream: str) -> AbstractAsyncContextManager[None]:
        """Held by one task at a time, over all replicas and commands."""
        return self.claims.holding(stream, across_processes=True)

    async def find(self, workspace: str, name: str) -> OpenRun:
        """By its id, a unique beginning of it, or "latest"."""
        return await self.open((await self.directory.find(workspace, name)).run_id)

    async def open(self, run_id: str) -> OpenRun:
        if run_id not in self._open:
            loaded = await self._load(run_id)
            self._open.setdefault(run_id, loaded)
        self._open.move_to_end(run_id)
        if len(self._open) > _RUNS_KEPT:
            self._open.popitem(last=False)
        return self._open[run_id]

    async def glance_at(self, run_id: str) -> OpenRun:
        """Only to read it. It takes the place of no run that is held in memory."""
        return self._open.get(run_id) or await self._load(run_id)

    async def _load(self, run_id: str) -> OpenRun:
        keys = [(run_stream(run_id), REQUESTED_VERSION), (run_stream(run_id), PLANNED_VERSION)]
        if not (found := await self.log.read_keys(keys)):
            raise UnknownRun(run_id)
        requested, planned = (found[key] for key in keys)
        return OpenRun(
            self, requested.workspace, requested.read_as(RunRequested), planned.read_as(RunPlanned)
        )


def _applied(run: RunState, events: Sequence[Message]) -> Sequence[Message]:
    for event in events:
        run.apply(event)
    return events
