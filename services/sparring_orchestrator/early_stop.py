"""Watches a run against its baseline, case by case, in an order that was drawn beforehand."""

import copy
from math import isnan
from typing import NamedTuple

from sparring.v1.events_pb2 import ResultRecorded, RunPlanned
from sparring_domain.stats import SequentialTest, is_not_the_agents
from sparring_domain.statuses import ResultStatus


class _Tries(NamedTuple):
    settled: int = 0
    counted: int = 0
    passes: int = 0


class EarlyStop:
    """Failures often end sooner or later than passes, so cases are fed to the test in the drawn order."""

    def __init__(self, planned: RunPlanned) -> None:
        self._repetitions = planned.repetitions
        self._plan = planned.early_stop
        self.seed = self._plan.seed
        self._waiting: dict[int, _Tries] = {}
        # How far along the order the test has been fed.
        self.cases_seen = 0
        self.test = SequentialTest(self._plan.margin if self._plan.HasField("margin") else None)

    @property
    def is_decided(self) -> bool:
        return self.test.answer != "undecided"

    def after(self, result: ResultRecorded) -> "EarlyStop":
        """A new value; this one stays as it is."""
        if self.is_decided or result.conversation.attempt:
            return self
        later = copy.copy(self)
        later._waiting = self._waiting.copy()
        later._add(result)
        return later

    def _add(self, result: ResultRecorded) -> None:
        case = result.conversation.case_index
        tries = self._waiting.get(case, _Tries())
        is_left_out = is_not_the_agents(result.failure.stage, result.failure.waiting_for)
        counts = not is_left_out and result.status != ResultStatus.UNJUDGED
        self._waiting[case] = _Tries(
            tries.settled + 1, tries.counted + counts, tries.passes + (result.status == ResultStatus.PASSED)
        )
        order = self._plan.case_order
        while self.cases_seen < len(order) and not self.is_decided:
            case = order[self.cases_seen]
            tries = self._waiting.get(case, _Tries())
            if tries.settled < self._repetitions[case]:
                return
            del self._waiting[case]
            self.cases_seen += 1
            if tries.counted and not isnan(before := self._plan.baseline_shares[case]):
                self.test = self.test.after(tries.passes / tries.counted - before)
