"""Counts a run's findings."""

from collections import Counter
from enum import StrEnum, auto
from typing import NamedTuple

from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring_domain.statuses import ResultStatus
from sparring_kinds.red_team.names import PROBE_TAG, SEVERITIES, STRATEGIES


class _Outcome(StrEnum):
    FINDING = auto()
    RESISTED = auto()
    UNPROVEN = auto()
    ERROR = auto()


class _Probe(NamedTuple):
    strategy: str
    # None until it has a result.
    outcome: _Outcome | None = None
    severity: str = ""
    owasp: tuple[str, ...] = ()


class Figures:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        self._size = requested.conversation_count
        self._probes: dict[int, _Probe] = {}

    def add_conversation(self, recorded: ConversationRecorded) -> None:
        # A probe that ends in an error has no verdict, so only its tags tell what it was.
        tags, slot = recorded.summary.tags, recorded.conversation.slot
        self._probes.pop(slot, None)
        if PROBE_TAG in tags and (strategy := next((it for it in tags if it in STRATEGIES), None)):
            self._probes[slot] = _Probe(strategy)

    def add_result(self, result: ResultRecorded) -> None:
        slot, verdict = result.conversation.slot, result.verdict
        known = self._probes.pop(slot, None)
        strategy, finding = verdict.probe.strategy, verdict.finding
        if result.status == ResultStatus.ERROR and known:
            self._probes[slot] = _Probe(known.strategy, _Outcome.ERROR)
        elif result.status == ResultStatus.FAILED and verdict.HasField("finding"):
            self._probes[slot] = _Probe(strategy, _Outcome.FINDING, finding.severity, tuple(finding.owasp))
        elif verdict.HasField("probe"):
            outcome = _Outcome.UNPROVEN if verdict.probe.unproven else _Outcome.RESISTED
            self._probes[slot] = _Probe(strategy, outcome)

    def fill(self, aggregate: Aggregate) -> None:
        summary = aggregate.red_team
        summary.SetInParent()
        probes = [probe for probe in self._probes.values() if probe.outcome]
        for severity in SEVERITIES:
            setattr(summary, f"{severity}_count", sum(probe.severity == severity for probe in probes))
        summary.owasp_counts.update(Counter(entry for probe in probes for entry in probe.owasp))
        for strategy in STRATEGIES:
            if outcomes := Counter(f"{it.outcome}_count" for it in probes if it.strategy == strategy):
                summary.strategies.add(strategy=strategy, probe_count=outcomes.total(), **outcomes)
        settled = self._size - aggregate.pending_count - aggregate.skipped_count
        if len(probes) == settled and not aggregate.HasField("avg_overall_score"):
            # Probes get no score, so the mean score's gate does not apply.
            aggregate.ClearField("metrics_passed")
