"""Where a run stands: a fold over its events, whose size follows its concurrency and not its length."""

import copy
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from google.protobuf.message import Message

from sparring.v1.budget_pb2 import BudgetChanged, JobPaused
from sparring.v1.conversation_pb2 import Failure
from sparring.v1.events_pb2 import (
    ConversationRecorded,
    ConversationRequested,
    JudgingRequested,
    ResultRecorded,
    RetryPlanned,
    RunAmended,
    RunCancelled,
    RunCompleted,
    RunFailed,
    RunPlanned,
    RunRequested,
)
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.early_stop import EarlyStop
from sparring_orchestrator.plan import Plan
from sparring_orchestrator.spending import Spending
from sparring_orchestrator.streams import PLANNED_VERSION

# After this many errors in a row that lie in the set-up, the rest would only fail the same way.
SETUP_ERRORS_TO_HALT = 20
ENDINGS = {RunCompleted: RunStatus.COMPLETED, RunFailed: RunStatus.FAILED, RunCancelled: RunStatus.CANCELLED}


class Attempt(NamedTuple):
    slot: int
    number: int
    # The transcript to replay or to judge, as a version of the run's stream; 0 for none.
    transcript_version: int
    # The event that asked for the job, once one has.
    request_version: int = 0


class RunState:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        self.requested = requested
        self.plan = Plan(requested.run_id, planned)
        self.version = PLANNED_VERSION
        self.status = RunStatus.RUNNING
        self.max_cost_usd = requested.max_cost_usd if requested.HasField("max_cost_usd") else None
        # Of the recorded conversations and results.
        self.recorded_nano_usd = 0
        # Only once a call has been made under a limit.
        self.spending: Spending | None = None
        self.setup_errors_in_a_row = 0
        self.halted_at_stage = ""
        self.last_retry_version = 0
        self.last_override_version = 0
        self.ending_version = 0
        self.results: Counter[str] = Counter()
        self.talking: dict[int, Attempt] = {}
        self.awaiting_judge: dict[int, Attempt] = {}
        self.judging: dict[int, Attempt] = {}
        # Verdicts that the cost limit stopped. A conversation that it stopped is among the upcoming.
        self.paused_judging: dict[int, Attempt] = {}
        self.early_stop = EarlyStop(planned) if planned.HasField("early_stop") else None
        self._opened_count = 0
        # Shared between copies, so never changed in place.
        self._again: Sequence[Attempt] = ()
        self._again_taken = 0

    @property
    def is_finished(self) -> bool:
        return self.status != RunStatus.RUNNING

    @property
    def has_stale_ending(self) -> bool:
        """A review has changed a verdict since the run ended."""
        return self.is_finished and self.last_override_version > self.ending_version

    @property
    def unsettled(self) -> int:
        return len(self.talking) + len(self.awaiting_judge) + len(self.judging)

    @property
    def cost_nano_usd(self) -> int:
        return self.recorded_nano_usd + (self.spending.unrecorded_cost if self.spending else 0)

    @property
    def committed_nano_usd(self) -> int:
        """With what is presumed of calls whose cost was never reported."""
        return self.cost_nano_usd + (self.spending.presumed_cost if self.spending else 0)

    @property
    def nano_usd_left(self) -> float:
        if self.max_cost_usd is None:
            return math.inf
        return round(self.max_cost_usd * 1e9, 0) - self.committed_nano_usd

    @property
    def has_work_left(self) -> bool:
        return bool(self.unsettled or self.paused_judging or self.upcoming(1))

    def upcoming(self, count: int) -> list[Attempt]:
        """The next conversations to open: those to take up again, then new ones."""
        again = list(self._again[self._again_taken : self._again_taken + max(count, 0)])
        if self.early_stop and self.early_stop.is_decided:
            return again
        last = min(self.plan.size, self._opened_count + count - len(again))
        return again + [
            Attempt(self.plan.slot_at(position), 0, 0) for position in range(self._opened_count, last)
        ]

    def draft(self) -> "RunState":
        """A copy to try events on, before the log has accepted them."""
        draft = copy.copy(self)
        draft.results = self.results.copy()
        draft.talking = self.talking.copy()
        draft.awaiting_judge = self.awaiting_judge.copy()
        draft.judging = self.judging.copy()
        draft.paused_judging = self.paused_judging.copy()
        draft.spending = self.spending and self.spending.draft()
        return draft

    def apply(self, event: Message) -> None:
        self.version += 1
        if self.spending:
            self.spending.apply(event)
        match event:
            case ConversationRequested():
                self._opened(event)
            case ConversationRecorded():
                ended = self.talking.pop(event.conversation.slot)
                self.awaiting_judge[ended.slot] = Attempt(ended.slot, ended.number, self.version)
                summary = event.summary
                self.recorded_nano_usd += summary.agent_usage.cost_nano_usd + summary.user_usage.cost_nano_usd
            case JudgingRequested():
                slot = event.conversation.slot
                waiting = self.awaiting_judge.pop(slot, None) or self.paused_judging.pop(slot)
                self.judging[waiting.slot] = Attempt(*waiting[:3], self.version)
            case ResultRecorded() if event.replaced_status:
                # An early stop keeps the judge's verdict: its test is valid only for values that stay put.
                self.results[event.replaced_status] -= 1
                self.results[event.status] += 1
                self.last_override_version = self.version
            case ResultRecorded():
                self.awaiting_judge.pop(event.conversation.slot, None)
                self.judging.pop(event.conversation.slot, None)
                self.results[event.status] += 1
                self.recorded_nano_usd += event.judge_usage.cost_nano_usd
                self._count_setup_error(event.failure)
                self.early_stop = self.early_stop and self.early_stop.after(event)
            case RetryPlanned():
                self._queue_again([Attempt(it.slot, it.attempt, it.replayed_version) for it in event.retries])
                self.results[ResultStatus.ERROR] -= len(event.retries)
                self.last_retry_version = self.version
            case BudgetChanged() if not self.spending:
                self.spending = Spending()
                self.spending.apply(event)
            case JobPaused(job=job) if job.is_judging:
                self.paused_judging[job.slot] = self.judging.pop(job.slot)
            case JobPaused(job=job):
                self._queue_again([self.talking.pop(job.slot)])
            case RunAmended() if not event.by_review:
                self._reopen(event)
            case RunCompleted() | RunFailed() | RunCancelled():
                self.status, self.ending_version = ENDINGS[type(event)], self.version

    def _opened(self, event: ConversationRequested) -> None:
        ref = event.conversation
        self.talking[ref.slot] = Attempt(ref.slot, ref.attempt, event.replayed_version, self.version)
        if self._again_taken < len(self._again):
            self._again_taken += 1
        else:
            self._opened_count += 1

    def _count_setup_error(self, failure: Failure) -> None:
        self.setup_errors_in_a_row = self.setup_errors_in_a_row + 1 if failure.is_setup else 0
        if self.setup_errors_in_a_row >= SETUP_ERRORS_TO_HALT:
            self.halted_at_stage = failure.stage

    def _reopen(self, event: RunAmended) -> None:
        if self.is_finished:
            # Workers have dropped the jobs of a run that ended, so each is asked for again.
            self._queue_again(list(self.talking.values()))
            self.awaiting_judge = self.judging | self.awaiting_judge
            self.talking, self.judging = {}, {}
        self.status = RunStatus.RUNNING
        self.max_cost_usd = event.max_cost_usd if event.HasField("max_cost_usd") else None
        self.setup_errors_in_a_row, self.halted_at_stage = 0, ""

    def _queue_again(self, attempts: list[Attempt]) -> None:
        self._again, self._again_taken = (*self._again[self._again_taken :], *attempts), 0
