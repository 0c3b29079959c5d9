"""Which conversations a run consists of."""

import hashlib
from array import array
from bisect import bisect_right
from itertools import accumulate

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.events_pb2 import EarlierConversation, RunPlanned


class Plan:
    """Numbers a run's conversations as slots: in suite order, then by repetition."""

    def __init__(self, run_id: str, planned: RunPlanned) -> None:
        self.run_id = run_id
        self._first_slots = array("i", accumulate(planned.repetitions, initial=0))
        self._recorded_repetitions = planned.recorded_repetitions
        self.size = self._first_slots[-1]
        self.is_replay = bool(planned.recorded_repetitions)
        self._reusable = planned.reusable
        self.case_order = planned.early_stop.case_order
        self._with_fixture = {test.case_index for test in planned.benchmark_tests if test.needs_fixture}
        first = self._first_slots
        self._slot_order = array(
            "i", (slot for case in self.case_order for slot in range(*first[case : case + 2]))
        )

    def slot_at(self, position: int) -> int:
        """The slot that is opened at this position. Only a run that may stop early leaves suite order."""
        return self._slot_order[position] if self._slot_order else position

    def slots_of(self, case_index: int) -> range:
        return range(*self._first_slots[case_index : case_index + 2])

    def reusable(self, slot: int) -> EarlierConversation | None:
        return self._reusable[slot] if self._reusable and self._reusable[slot].run_id else None

    def reusable_verdict(self, slot: int) -> EarlierConversation | None:
        if (earlier := self.reusable(slot)) and earlier.result_version:
            return EarlierConversation(run_id=earlier.run_id, result_version=earlier.result_version)
        return None

    def needs_fixture(self, slot: int) -> bool:
        return bool(self._with_fixture) and bisect_right(self._first_slots, slot) - 1 in self._with_fixture

    def conversation(self, slot: int, attempt: int) -> ConversationRef:
        case_index = bisect_right(self._first_slots, slot) - 1
        return ConversationRef(
            run_id=self.run_id,
            conversation_id=hashlib.sha256(f"{self.run_id}/{slot}/{attempt}".encode()).hexdigest()[:32],
            slot=slot,
            case_index=case_index,
            repetition=self._recorded_repetitions[slot]
            if self.is_replay
            else slot - self._first_slots[case_index],
            attempt=attempt,
        )
