"""What a run's calls have cost and may yet cost: a fold over its events. Amounts are in nanodollars."""

import copy
from enum import StrEnum, auto
from typing import NamedTuple

from google.protobuf.message import Message

from sparring.v1.budget_pb2 import BudgetChanged, BudgetJob, FinishedCall, PlannedCall
from sparring.v1.conversation_pb2 import Usage
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunCancelled, RunCompleted, RunFailed
from sparring_domain.jobs.metering import usage_beyond
from sparring_providers.models.usage import add_usage

# Its slot, and whether it is the judging.
JobKey = tuple[int, bool]
# Its worker, and its id there.
CallKey = tuple[str, int]


def job_key(job: BudgetJob) -> JobKey:
    return job.slot, job.is_judging


class CallStatus(StrEnum):
    RUNNING = auto()
    # Nobody will say what it cost.
    LOST = auto()
    # Its job's record, which has the cost, arrived before its own report.
    COUNTED = auto()


class Call(NamedTuple):
    planned: PlannedCall
    is_unreserved: bool
    status: CallStatus = CallStatus.RUNNING


class LastRequest(NamedTuple):
    """The latest request of a worker."""

    sequence: int
    time: float


class Usages(NamedTuple):
    """Shared between copies, so never changed in place."""

    agent: Usage
    platform: Usage

    @property
    def cost(self) -> int:
        return self.agent.cost_nano_usd + self.platform.cost_nano_usd

    def plus(self, other: "Usages") -> "Usages":
        total = Usages(copy.copy(self.agent), copy.copy(self.platform))
        add_usage(total.agent, other.agent)
        add_usage(total.platform, other.platform)
        return total

    def beyond(self, other: "Usages") -> "Usages":
        return Usages(*map(usage_beyond, self, other))


_NOTHING = Usages(Usage(), Usage())


class Spending:
    """Holds what the records of conversations and results do not."""

    def __init__(self) -> None:
        self.calls: dict[CallKey, Call] = {}
        self.workers: dict[str, LastRequest] = {}
        # The cost of the most expensive call so far, by payee.
        self.highest_cost: dict[str, int] = {}
        # How many calls of each payee and shape have been answered.
        self.answered: dict[tuple[str, str], int] = {}
        self.open_jobs: dict[JobKey, Usages] = {}
        # The cost of `unrecorded`.
        self.unrecorded_cost = 0
        # Calls that are in no record of their job, such as one that a crash made us pay for twice.
        self._left_over = _NOTHING
        self._estimated = 0

    @property
    def unrecorded(self) -> Usages:
        total = self._left_over
        for usages in self.open_jobs.values():
            total = total.plus(usages)
        return total

    @property
    def presumed_cost(self) -> int:
        """Of the calls whose cost nobody reported. It counts against the limit, but is in no figure."""
        lost = (call.planned.payee for call in self.calls.values() if call.status == CallStatus.LOST)
        return self._estimated + sum(self.highest_cost.get(payee, 0) for payee in lost)

    def running(self) -> dict[CallKey, Call]:
        return {key: call for key, call in self.calls.items() if call.status == CallStatus.RUNNING}

    def draft(self) -> "Spending":
        draft = copy.copy(self)
        draft.calls, draft.workers = self.calls.copy(), self.workers.copy()
        draft.highest_cost, draft.answered = self.highest_cost.copy(), self.answered.copy()
        draft.open_jobs = self.open_jobs.copy()
        return draft

    def apply(self, event: Message) -> None:
        match event:
            case BudgetChanged():
                self._change(event)
            case ConversationRecorded(summary=summary):
                self._close((event.conversation.slot, False), Usages(summary.agent_usage, summary.user_usage))
            case ResultRecorded() if not event.replaced_status:
                self._close((event.conversation.slot, True), Usages(Usage(), event.judge_usage))
            case RunCompleted() | RunFailed() | RunCancelled():
                for key in self.running():
                    self._lose(key)

    def _change(self, event: BudgetChanged) -> None:
        self.workers[event.worker] = LastRequest(event.sequence, event.time)
        for earlier in event.earlier:
            self._charge(job_key(earlier.job), Usages(earlier.agent_usage, earlier.platform_usage))
        for finished in event.finished:
            self._finish((event.worker, finished.id), finished)
        for lost in event.lost:
            self._lose((lost.worker, lost.id))
        for started in event.started:
            self.calls[event.worker, started.call.id] = Call(started.call, started.is_unreserved)
            self.open_jobs.setdefault(job_key(started.call.job), _NOTHING)

    def _finish(self, key: CallKey, finished: FinishedCall) -> None:
        if finished.is_lost:
            return self._lose(key)
        call, usage = self.calls.pop(key), finished.usage
        if not finished.HasField("usage"):
            return None
        payee, shape, job = call.planned.payee, call.planned.shape, job_key(call.planned.job)
        cost = usage.cost_nano_usd + finished.estimate_nano_usd
        self.highest_cost[payee] = max(self.highest_cost.get(payee, 0), cost)
        self.answered[payee, shape] = self.answered.get((payee, shape), 0) + 1
        self._estimated += finished.estimate_nano_usd
        if call.status != CallStatus.COUNTED and job in self.open_jobs:
            self._charge(job, Usages(usage, Usage()) if call.planned.is_agents else Usages(Usage(), usage))
        return None

    def _lose(self, key: CallKey) -> None:
        self.calls[key] = self.calls[key]._replace(status=CallStatus.LOST)

    def _charge(self, job: JobKey, usages: Usages) -> None:
        self.open_jobs[job] = self.open_jobs.get(job, _NOTHING).plus(usages)
        self.unrecorded_cost += usages.cost

    def _close(self, job: JobKey, recorded: Usages) -> None:
        if (reported := self.open_jobs.pop(job, None)) is None:
            return
        excess = reported.beyond(recorded)
        self._left_over = self._left_over.plus(excess)
        self.unrecorded_cost += excess.cost - reported.cost
        for key, call in self.running().items():
            if job_key(call.planned.job) == job:
                self.calls[key] = call._replace(status=CallStatus.COUNTED)
