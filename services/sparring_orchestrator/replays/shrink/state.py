"""A shrink's state: a fold over its stream, and the run that its next step asks for."""

from collections.abc import Sequence

from sparring.v1.cause_service_pb2 import FailureRate, Shrink
from sparring.v1.shrink_events_pb2 import ReplaysObserved, ReplaysOrdered, ShrinkEnded, ShrinkRequested
from sparring.v1.suite_pb2 import Case
from sparring_domain.stats import wilson_interval
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.replays.search_state import ReplaySearch, why_it_stopped
from sparring_orchestrator.replays.shrink.search import NOTHING, Kept, Search, Step
from sparring_orchestrator.replays.shrink.targets import scripted_case, shows
from sparring_orchestrator.replays.source import read_source
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.snapshot import Snapshot
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_now


class ShrinkState(ReplaySearch):
    name, action = "Shrink", "shrunk"

    def __init__(self, runs: Runs, events: Sequence[StoredEvent]) -> None:
        super().__init__(runs, events)
        self.requested = asked = self.first.read_as(ShrinkRequested)
        self.search = Search(
            len(asked.user_turns), asked.budget, tuple(asked.request_places), asked.is_request_certain
        )
        self.error_count = self._cost = 0
        # The run that measured each candidate, and how many of its replays erred.
        self._measurements: dict[Kept, tuple[str, int]] = {}
        for event in events[1:]:
            match event.message():
                case ReplaysOrdered(run_id=run_id):
                    self.ordered_run_id = run_id
                case ReplaysObserved() as observed:
                    self._apply(observed)
                case ShrinkEnded() as ending:
                    self.ending = ending

    def due_ending(self) -> tuple[str, str] | None:
        if self.search.next_step():
            return None
        if self.error_count == self.search.spent:
            return RunStatus.FAILED, "every replay ended in an error"
        return RunStatus.COMPLETED, ""

    def ended(self, status: str, reason: str) -> ShrinkEnded:
        return ShrinkEnded(status=status, reason=reason)

    async def next_replays(self) -> tuple[Snapshot, Sequence[Case]]:
        asked = self.requested
        source = await read_source(await self.runs.open(asked.run_id), asked.slot)
        cases = []
        for kept, count in self._step.replays.items():
            turns = self._turns(kept)
            cases.append(case := scripted_case(source.case, source.result.transcript, turns, asked.target))
            case.name = f"turns {', '.join(map(str, turns))}" if turns else "only a greeting"
            case.repetitions = count
            # An endpoint is told the case's id, and may act on it.
            case.id = source.case.id or source.case.name
        caller = Caller(self.first.workspace, asked.created_by)
        fields = {"shrink_id": self.id, "source_run_id": asked.run_id, "origin": asked.origin}
        return Snapshot(self.runs.log, caller, "replay", f"shrink {self.id}", asked.config, **fields), cases

    async def observed(self, run: OpenRun) -> ReplaysObserved:
        ended, step = await run.state(), self._step
        # A run that halts on errors of set-up has failed, and its replays count as errors.
        if ended.status == RunStatus.CANCELLED:
            raise not_now(f"the replays of run {run.id} were cancelled: {await why_it_stopped(run)}")
        observed = ReplaysObserved(
            run_id=run.id, is_measurement=step.is_measurement, cost_nano_usd=ended.cost_nano_usd
        )
        asked = self.requested
        original = (await (await self.runs.open(asked.run_id)).result_in(asked.slot)).verdict
        for index, kept in enumerate(step.replays):
            results = [await run.result_in(slot) for slot in run.plan.slots_of(index)]
            observed.candidates.add(
                kept=kept,
                replays=len(results),
                failures=sum(
                    shows(asked.target, it.verdict, run.requested.config, original) for it in results
                ),
                errors=sum(not it.HasField("verdict") for it in results),
            )
        return observed

    async def view(self) -> Shrink:
        """Without what was said, which only the run's own log holds."""
        requested, best = self.requested, self.search.shortest
        shrink = Shrink(
            id=requested.shrink_id,
            run_id=requested.run_id,
            case_name=requested.case_name,
            repetition=requested.repetition,
            target=requested.target,
            budget=requested.budget,
            replay_count=self.search.spent,
            error_count=self.error_count,
            original_turn_count=len(requested.user_turns),
            is_reproduced=best is not None,
            kept_turns=self._turns(best) if best else requested.user_turns,
            request_turns=self._turns(self.search.pinned) if best else (),
            is_minimal=self.search.is_minimal,
            failure_rate=self._rate(best) if best else None,
            cost_nano_usd=self._cost,
            created_by=requested.created_by,
            created_at=self.first.recorded_at,
        )
        shrink.status, shrink.status_reason = await self.status()
        return shrink

    @property
    def _step(self) -> Step:
        step = self.search.next_step()
        assert step
        return step

    def _turns(self, kept: Kept) -> list[int]:
        """As indexes in the transcript."""
        return [self.requested.user_turns[place] for place in kept]

    def _apply(self, observed: ReplaysObserved) -> None:
        self.ordered_run_id = ""
        self._cost += observed.cost_nano_usd
        for it in observed.candidates:
            if it.errors:
                self.error_count, self.erred_run_id = self.error_count + it.errors, observed.run_id
            kept = tuple(it.kept)
            if observed.is_measurement:
                self._measurements[kept] = observed.run_id, it.errors
            # An error does not show that the request can go.
            failures = it.failures + (it.errors if kept == NOTHING else 0)
            self.search.observe(kept, it.replays, failures, is_measurement=observed.is_measurement)

    def _rate(self, kept: Kept) -> FailureRate | None:
        """A replay that ended in an error shows neither the failure nor its absence."""
        run_id, errors = self._measurements.get(kept, ("", 0))
        if not (tally := self.search.measured.get(kept)) or (replays := tally.replays - errors) < 1:
            return None
        low, high = wilson_interval(tally.failures / replays, replays)
        return FailureRate(failures=tally.failures, replays=replays, low=low, high=high, run_id=run_id)
