"""A run's figures, and the events that hold each slot's transcript and result."""

from array import array
from collections import defaultdict
from collections.abc import Collection
from typing import Protocol

from sparring.v1.budget_pb2 import BudgetChanged
from sparring.v1.events_pb2 import (
    ConversationRecorded,
    ResultRecorded,
    RetryPlanned,
    RunPlanned,
    RunRequested,
)
from sparring.v1.run_pb2 import Aggregate
from sparring_domain.kinds import kind_module
from sparring_domain.statuses import ResultStatus, RunStatus, Stage
from sparring_orchestrator.spending import CallStatus, Spending
from sparring_orchestrator.streams import PLANNED_VERSION
from sparring_orchestrator.tally import Tally, fill_cost
from sparring_providers.models.usage import add_usage
from sparring_runtime.events.event import StoredEvent


class KindFigures(Protocol):
    """What a kind of test adds to the aggregate: the class `Figures` of its `figures` module.

    It sees every record in the order of the log. A slot's later result replaces its earlier one.
    """

    def add_conversation(self, recorded: ConversationRecorded) -> None: ...

    def add_result(self, result: ResultRecorded) -> None: ...

    def fill(self, aggregate: Aggregate) -> None:
        """Called last, so it may also change the gates."""


def unsettled_status(run_status: str) -> ResultStatus:
    """A completed run has unsettled slots only if it stopped early."""
    is_over = run_status in (RunStatus.CANCELLED, RunStatus.COMPLETED)
    return ResultStatus.SKIPPED if is_over else ResultStatus.PENDING


class Ledger:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        size = requested.conversation_count
        self.version = PLANNED_VERSION
        # By slot: versions in the run's stream, or 0.
        self.transcripts = array("i", bytes(4 * size))
        self.results = array("i", bytes(4 * size))
        self.earlier_results: defaultdict[int, list[int]] = defaultdict(list)
        self._retries: dict[int, RetryPlanned.Retry] = {}
        # Errors whose next attempt has not been recorded yet. They count again if the run ends first.
        self._retried: set[int] = set()
        self._has_gates = requested.kind != "imported" and not planned.HasField("early_stop")
        self._tally = Tally(requested.config, planned)
        self._kinds: list[KindFigures] = [
            kind_module(kind, "figures").Figures(requested, planned) for kind in requested.test_kinds
        ]
        self._spending: Spending | None = None

    def apply(self, event: StoredEvent) -> None:
        self.version = event.version
        if self._spending or event.type == BudgetChanged.__name__:
            self._spending = self._spending or Spending()
            self._spending.apply(event.message())
        if event.type == "ConversationRecorded":
            self._add_conversation(event.read_as(ConversationRecorded))
        elif event.type == "ResultRecorded":
            self._add_result(event.read_as(ResultRecorded))
        elif event.type == "RetryPlanned":
            for retry in event.read_as(RetryPlanned).retries:
                del self._retries[retry.slot]
                self._retried.add(retry.slot)

    def being_retried(self, run_status: str) -> Collection[int]:
        return self._retried if run_status == RunStatus.RUNNING else ()

    def status_of(self, slot: int, run_status: str) -> str:
        if slot in self.being_retried(run_status):
            return ResultStatus.PENDING
        return self._tally.status_of(slot) or unsettled_status(run_status)

    def retries(self) -> list[RetryPlanned.Retry]:
        """A new attempt for each error that has none planned."""
        return [self._retries[slot] for slot in sorted(self._retries)]

    def aggregate(self, run_status: str) -> Aggregate:
        tally = self._tally.without(self.being_retried(run_status))
        aggregate = tally.aggregate(unsettled=unsettled_status(run_status), gated=self._has_gates)
        for kind in self._kinds:
            kind.fill(aggregate)
        if self._spending:
            _add_unrecorded(aggregate, self._spending)
        return aggregate

    def _add_conversation(self, recorded: ConversationRecorded) -> None:
        slot = recorded.conversation.slot
        self._retried.discard(slot)
        if self.results[slot]:
            self.earlier_results[slot].append(self.results[slot])
        self.transcripts[slot], self.results[slot] = self.version, 0
        self._tally.add_conversation(recorded)
        for kind in self._kinds:
            kind.add_conversation(recorded)

    def _add_result(self, result: ResultRecorded) -> None:
        ref = result.conversation
        self.results[ref.slot] = self.version
        if result.status == ResultStatus.ERROR:
            replayed = self.transcripts[ref.slot] if result.failure.stage == Stage.JUDGE else 0
            self._retries[ref.slot] = RetryPlanned.Retry(
                slot=ref.slot, attempt=ref.attempt + 1, replayed_version=replayed
            )
        self._tally.add_result(result)
        for kind in self._kinds:
            kind.add_result(result)


def _add_unrecorded(aggregate: Aggregate, spending: Spending) -> None:
    """Such as the calls of conversations that the cost limit stopped."""
    unrecorded = spending.unrecorded
    add_usage(aggregate.total_agent_token_usage, unrecorded.agent)
    add_usage(aggregate.total_platform_token_usage, unrecorded.platform)
    fill_cost(aggregate, has_lost_calls=any(it.status == CallStatus.LOST for it in spending.calls.values()))
