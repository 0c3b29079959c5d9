"""Takes a run's conversations one at a time, and gives its causes and suspects."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.causes.contrast import Attribution, attribute
from sparring_domain.causes.grouping import Group, group_checks, group_reasons, mark_members
from sparring_domain.causes.suspects import SuspectKind, doubts_about
from sparring_domain.causes.symptoms import CauseKind, Conversation
from sparring_domain.causes.tally import Tally
from sparring_domain.causes.verdicts import symptoms_of
from sparring_domain.causes.wordings import Wordings
from sparring_domain.statuses import ResultStatus

# Raise it when a change to the rules should reach runs whose causes are stored.
REVISION = 4
MOST_SUSPECTS = 50
_EXAMPLES = 3
_GRADED = (ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR)
_BITS: dict[str, int] = {kind: 1 << place for place, kind in enumerate(SuspectKind)}


@dataclass
class Findings:
    """Names conversations by their slots, and holds none of their words."""

    attribution: Attribution = field(default_factory=Attribution)
    # By a cause's id.
    example_slots: dict[str, list[int]] = field(default_factory=dict)
    # By kind: one for each of the first cases.
    suspect_slots: dict[str, list[int]] = field(default_factory=dict)
    suspect_count: int = 0
    # "words" or "embeddings", where the judge's reasons were compared.
    grouped_by: str = ""


class Analysis:
    def __init__(self, size: int, config: RunConfig, *, is_erased: bool = False) -> None:
        self._config = config
        self._is_erased = is_erased
        self._tally = Tally(size)
        self._doubts = bytearray(size)

    def put(
        self, slot: int, case_index: int, conversation: Conversation | None, config: RunConfig | None = None
    ) -> None:
        """Replaces what the slot had. None is for one with no result now. `config` is its own, if any."""
        self._doubts[slot] = 0
        if conversation is None or conversation.status not in _GRADED:
            self._tally.clear(slot)
            return
        symptoms = symptoms_of(conversation, config or self._config, is_erased=self._is_erased)
        self._tally.put(slot, case_index, conversation.status == ResultStatus.PASSED, symptoms)
        if conversation.status == ResultStatus.FAILED and not self._is_erased:
            self._doubts[slot] = sum(_BITS[doubt.kind] for doubt in doubts_about(conversation))

    def slots_with_reasons(self) -> list[int]:
        """Those that the judge found fault with, whose reasons can be grouped."""
        tally, kinds = self._tally, (CauseKind.OUTCOME, CauseKind.METRIC)
        judged = [any(tally.patterns[place].kind in kinds for place, _ in it.shown) for it in tally.profiles]
        return [slot for slot, profile in enumerate(tally.profile_of_slot) if judged[profile]]

    def grouped_findings(self, wordings: Wordings, *, is_asked_for: bool = False) -> Findings:
        """Its groups become part of it, so it can take no result afterwards."""
        groups, method = group_reasons(wordings, is_asked_for=is_asked_for)
        groups += group_checks(self._tally)
        for group in groups:
            for slot, weight in group.weights.items():
                self._tally.add(slot, group.pattern, weight)
        return replace(self.findings(groups), grouped_by=method)

    def findings(self, groups: Sequence[Group] = ()) -> Findings:
        attribution = attribute(self._tally)
        mark_members(attribution, groups, self._tally)
        found = Findings(attribution, self._example_slots(attribution))
        last_case: dict[str, int] = {}
        for slot in (slot for slot, bits in enumerate(self._doubts) if bits):
            case = self._tally.case_of_slot[slot]
            for kind, bit in _BITS.items():
                if self._doubts[slot] & bit and last_case.get(kind) != case:
                    last_case[kind] = case
                    found.suspect_count += 1
                    if len(slots := found.suspect_slots.setdefault(kind, [])) < MOST_SUSPECTS:
                        slots.append(slot)
        return found

    def _example_slots(self, attribution: Attribution) -> dict[str, list[int]]:
        """One a case. The clearest have a pass to be set beside, and show few other causes."""
        if not attribution.causes:
            return {}
        tally = self._tally
        has_pass = bytearray(max(tally.case_of_slot) + 1)
        for case, profile in zip(tally.case_of_slot, tally.profile_of_slot, strict=True):
            has_pass[case] |= tally.profiles[profile].passed
        best: list[dict[int, tuple[bool, int, int]]] = [{} for _ in attribution.causes]
        for slot, (case, profile) in enumerate(zip(tally.case_of_slot, tally.profile_of_slot, strict=True)):
            if tally.profiles[profile].passed:
                continue
            places = attribution.sets[attribution.set_of_slot[slot]]
            rank = not has_pass[case], len(places), slot
            for by_case in (best[place] for place in places):
                if case in by_case or len(by_case) < _EXAMPLES:
                    by_case[case] = min(rank, by_case.get(case, rank))
                elif rank < max(by_case.values()):
                    del by_case[max(by_case, key=by_case.__getitem__)]
                    by_case[case] = rank
        return {
            cause.id: [slot for _, _, slot in sorted(by_case.values())]
            for cause, by_case in zip(attribution.causes, best, strict=True)
        }
