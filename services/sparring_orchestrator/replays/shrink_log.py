"""A shrink's state: a fold over its stream."""

from collections.abc import Sequence
from contextlib import suppress

from google.protobuf.message import Message

from sparring.v1.cause_service_pb2 import FailureRate, Shrink
from sparring.v1.shrink_events_pb2 import ReplaysObserved, ReplaysOrdered, ShrinkEnded, ShrinkRequested
from sparring_domain.stats import wilson_interval
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.replays.search import Kept, Search
from sparring_orchestrator.streams import shrink_stream
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict


class ShrinkState:
    def __init__(self, events: Sequence[StoredEvent]) -> None:
        self.first, self.version = events[0], len(events)
        self.requested = requested = self.first.read_as(ShrinkRequested)
        self.search = Search(len(requested.user_turns), requested.budget)
        self.ending: ShrinkEnded | None = None
        # The run of the step in progress.
        self.ordered_run_id = ""
        self.error_count = self._cost = 0
        self._measured_in = ""
        for event in events[1:]:
            match event.message():
                case ReplaysOrdered(run_id=run_id):
                    self.ordered_run_id = run_id
                case ReplaysObserved() as observed:
                    self._observe(observed)
                case ShrinkEnded() as ending:
                    self.ending = ending

    def turns(self, kept: Kept) -> list[int]:
        """As indexes in the transcript."""
        return [self.requested.user_turns[place] for place in kept]

    def view(self) -> Shrink:
        """Without what was said, which only the run's own log holds."""
        requested, best = self.requested, self.search.shortest
        shrink = Shrink(
            id=requested.shrink_id,
            status=self.ending.status if self.ending else RunStatus.RUNNING,
            status_reason=self.ending.reason if self.ending else "",
            run_id=requested.run_id,
            case_name=requested.case_name,
            repetition=requested.repetition,
            target=requested.target,
            budget=requested.budget,
            replay_count=self.search.spent,
            error_count=self.error_count,
            original_turn_count=len(requested.user_turns),
            is_reproduced=best is not None,
            kept_turns=self.turns(best) if best else requested.user_turns,
            is_minimal=self.search.is_minimal,
            failure_rate=self._rate(best) if best else None,
            cost_nano_usd=self._cost,
            created_by=requested.created_by,
        )
        shrink.created_at.FromDatetime(self.first.recorded_at)
        return shrink

    async def append(self, log: EventLog, event: Message) -> None:
        """Raises Conflict if the stream has grown. Under the run's id, by which its shrinks are found."""
        first = self.first
        await log.append(first.stream, self.version, [event], run_id=first.run_id, workspace=first.workspace)
        self.version += 1

    def _observe(self, observed: ReplaysObserved) -> None:
        self.ordered_run_id = ""
        self._cost += observed.cost_nano_usd
        if observed.is_measurement:
            self._measured_in = observed.run_id
        for it in observed.candidates:
            self.error_count += it.errors
            kept = tuple(it.kept)
            self.search.observe(kept, it.replays, it.failures, is_measurement=observed.is_measurement)

    def _rate(self, kept: Kept) -> FailureRate | None:
        if not (tally := self.search.measured.get(kept)):
            return None
        low, high = wilson_interval(tally.failures / tally.replays, tally.replays)
        return FailureRate(
            failures=tally.failures, replays=tally.replays, low=low, high=high, run_id=self._measured_in
        )


async def load_shrink(log: EventLog, shrink_id: str) -> ShrinkState:
    return ShrinkState(await log.read_stream(shrink_stream(shrink_id)))


async def end_shrink(log: EventLog, shrink_id: str, status: str, reason: str = "") -> ShrinkState:
    """The first ending stands."""
    while not (state := await load_shrink(log, shrink_id)).ending:
        with suppress(Conflict):
            await state.append(log, ShrinkEnded(status=status, reason=reason))
    return state
