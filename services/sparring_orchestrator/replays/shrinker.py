"""Runs shrinks until they finish. A step of the search is one run, and a replay one of its conversations."""

import asyncio
import logging
from contextlib import suppress

from sparring.v1.events_pb2 import RunCancelled, RunFailed
from sparring.v1.shrink_events_pb2 import ReplaysObserved, ReplaysOrdered
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.erasures import erasure_lock, refuse_if_erased
from sparring_orchestrator.replays.search import Step
from sparring_orchestrator.replays.shrink_log import ShrinkState, end_shrink, load_shrink
from sparring_orchestrator.replays.source import read_source
from sparring_orchestrator.replays.targets import scripted_case, shows
from sparring_orchestrator.runs import OpenRun, Runs, UnknownRun
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import read_event, run_stream, shrink_stream
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Store
from sparring_runtime.hosting.refusals import Refusal, not_now

logger = logging.getLogger("sparring.shrinks")

_POLL_SECONDS = 0.2
_ADOPT_SECONDS = 5
_UNFINISHED = """
SELECT stream FROM events AS asked WHERE type = 'ShrinkRequested' AND owner = '' AND 'ShrinkEnded' !=
    (SELECT type FROM events WHERE stream = asked.stream ORDER BY version DESC LIMIT 1)
"""


class Shrinker:
    def __init__(self, store: Store, runs: Runs) -> None:
        self._store = store
        self._log = store.log
        self._runs = runs
        self._tasks: dict[str, asyncio.Task[None]] = {}

    def drive(self, shrink_id: str) -> None:
        if shrink_id not in self._tasks:
            self._tasks[shrink_id] = task = asyncio.create_task(self._drive(shrink_id))
            task.add_done_callback(lambda _: self._tasks.pop(shrink_id))

    async def adopt(self) -> None:
        """On a server: resumes the shrinks that a restart or a lost replica left unfinished."""
        while True:
            with suppress(StoreUnavailable):
                for (stream,) in await self._log.database.fetch(_UNFINISHED):
                    self.drive(stream.removeprefix(shrink_stream("")))
            await asyncio.sleep(_ADOPT_SECONDS)

    async def stop(self) -> None:
        await cancel_all(self._tasks.values())

    async def cancel(self, shrink_id: str) -> ShrinkState:
        state = await end_shrink(self._log, shrink_id, RunStatus.CANCELLED, "cancelled on request")
        await self._cancel_replays(state)
        return state

    async def _drive(self, shrink_id: str) -> None:
        async with self._store.claims.holding(shrink_stream(shrink_id), across_processes=True):
            while not (state := await load_shrink(self._log, shrink_id)).ending:
                try:
                    await self._advance(state)
                except Conflict:
                    continue
                except Refusal as refusal:
                    await end_shrink(self._log, shrink_id, RunStatus.FAILED, str(refusal))
                except StoreUnavailable:
                    await asyncio.sleep(_POLL_SECONDS)
                except Exception:
                    logger.exception("Shrink %s broke off", shrink_id)
                    await end_shrink(self._log, shrink_id, RunStatus.FAILED, "an internal error; see the log")
            # A cancellation may have come between ordering a run and making it.
            await self._cancel_replays(state)

    async def _advance(self, state: ShrinkState) -> None:
        if not (step := state.search.next_step()):
            if state.error_count == state.search.spent:
                raise not_now("every replay ended in an error")
            await end_shrink(self._log, state.requested.shrink_id, RunStatus.COMPLETED)
            return
        if not (run := await self._ordered_run(state)):
            # So that an erasure either finds these replays or forbids them.
            async with erasure_lock(self._store, state.requested.run_id):
                run = await self._order(state, step)
        while True:
            ended = run.ended
            if (await run.state()).is_finished:
                await state.append(self._log, await self._observe(state, step, run))
                return
            with suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await ended.wait()
            if (last := await self._log.last_of(state.first.stream)) and last.version != state.version:
                return

    async def _ordered_run(self, state: ShrinkState) -> OpenRun | None:
        with suppress(UnknownRun):
            return await self._runs.open(state.ordered_run_id) if state.ordered_run_id else None
        return None

    async def _cancel_replays(self, state: ShrinkState) -> None:
        if run := await self._ordered_run(state):
            await run.end(RunCancelled(reason="its shrink has ended"))

    async def _order(self, state: ShrinkState, step: Step) -> OpenRun:
        asked = state.requested
        source = await read_source(await self._runs.open(asked.run_id), asked.slot)
        await refuse_if_erased(self._log, asked.run_id, "shrunk")
        caller = Caller(state.first.workspace, asked.created_by)
        fields = {"shrink_id": asked.shrink_id, "source_run_id": asked.run_id, "origin": asked.origin}
        snapshot = Snapshot(self._log, caller, "replay", f"shrink {asked.shrink_id}", asked.config, **fields)
        cases = []
        for kept, count in step.replays.items():
            turns = state.turns(kept)
            cases.append(case := scripted_case(source.case, source.result.transcript, turns, asked.target))
            case.name, case.repetitions = f"turns {', '.join(map(str, turns))}", count
            # An endpoint is told the case's id, and may act on it.
            case.id = source.case.id or source.case.name
        await state.append(self._log, ReplaysOrdered(run_id=snapshot.requested.run_id))
        await snapshot.add_cases(cases)
        return await self._runs.open(await snapshot.commit())

    async def _observe(self, state: ShrinkState, step: Step, run: OpenRun) -> ReplaysObserved:
        ended = await run.state()
        if ended.status != RunStatus.COMPLETED:
            ending = (await read_event(self._log, (run_stream(run.id), ended.ending_version))).message()
            reason = ending.reason if isinstance(ending, RunFailed | RunCancelled) else ""
            raise not_now(f"the replays of run {run.id} {ended.status}: {reason}")
        observed = ReplaysObserved(
            run_id=run.id, is_measurement=step.is_measurement, cost_nano_usd=ended.cost_nano_usd
        )
        for index, kept in enumerate(step.replays):
            results = [await run.result_in(slot) for slot in run.plan.slots_of(index)]
            observed.candidates.add(
                kept=kept,
                replays=len(results),
                failures=sum(
                    shows(state.requested.target, it.verdict, run.requested.config) for it in results
                ),
                errors=sum(not it.HasField("verdict") for it in results),
            )
        return observed
