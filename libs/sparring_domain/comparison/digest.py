"""A run reduced to a few sums for each case, one result at a time."""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from sys import intern
from typing import Any, NamedTuple

from sparring.v1.cause_pb2 import Cause
from sparring.v1.matrix_pb2 import Cell
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.rounds import agent_cost_usd, latencies_of
from sparring_domain.stats import is_not_the_agents
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_domain.suite import describe_config
from sparring_domain.suite.inline_secrets import take_secrets

_RANKS: dict[str, int] = {ResultStatus.PASSED: 2000, ResultStatus.FAILED: 1000}
# A conversation's id and repetition.
Example = tuple[str, int]
# A benchmark's test's domain, level and weight.
Weighting = tuple[str, int, float]


class Observation(NamedTuple):
    """The little that a comparison needs of one conversation."""

    case_name: str
    case_id: str
    case_digest: str
    conversation_id: str
    repetition: int
    status: str
    # An error of the judge or the simulated user, which says nothing about the agent.
    is_left_out: bool
    score: float | None
    metric_scores: Sequence[tuple[str, float]]
    round_latencies_ms: Sequence[float]
    cost_usd: float | None
    unscored_metrics: Sequence[str] = ()
    decided_by: str = ""
    cause_ids: Sequence[str] = ()
    weighting: Weighting | None = None


def observe(result: Result) -> Observation:
    verdict, test = result.verdict, result.benchmark
    return Observation(
        case_name=result.case_name,
        case_id=result.case_id,
        case_digest=result.case_digest,
        conversation_id=result.conversation.conversation_id,
        repetition=result.conversation.repetition,
        status=result.status,
        is_left_out=is_not_the_agents(result.error.stage, result.error.waiting_for),
        score=verdict.overall_score if verdict.HasField("overall_score") else None,
        metric_scores=[(scored.metric, scored.score) for scored in verdict.metric_scores],
        round_latencies_ms=latencies_of(result),
        # A reused turn is free for the wrong reason.
        cost_usd=None
        if any(it.is_reused and it.role != "user" for it in result.transcript)
        else agent_cost_usd(result),
        unscored_metrics=[it.metric for it in verdict.unscored_metrics],
        decided_by=verdict.decided_by,
        cause_ids=result.cause_ids,
        weighting=(test.domain, test.level, test.weight) if test.domain else None,
    )


@dataclass(slots=True)
class Mean:
    total: float = 0
    count: int = 0

    def add(self, value: float | None) -> None:
        if value is not None:
            self.total += value
            self.count += 1

    @property
    def value(self) -> float:
        return self.total / self.count


@dataclass(slots=True)
class CaseDigest:
    name: str
    id: str
    fingerprint: str = ""
    passes: int = 0
    failures: int = 0
    agent_errors: int = 0
    left_out_errors: int = 0
    ungraded: int = 0
    score: Mean = field(default_factory=Mean)
    latency: Mean = field(default_factory=Mean)
    cost: Mean = field(default_factory=Mean)
    metrics: dict[str, Mean] = field(default_factory=dict)
    # Its failures and errors, by the id of their cause.
    cause_counts: Counter[str] | None = None
    weighting: Weighting | None = None
    best: Example | None = None
    worst: Example | None = None
    # Each `Verdict.evidence_id` in hex, with a space before it and its status's letter after it.
    evidence_ids: str = ""
    _best_rank: float = 0
    _worst_rank: float = 0

    @property
    def tries(self) -> int:
        """The conversations that say something about the agent."""
        return self.passes + self.failures + self.agent_errors

    @property
    def has_results(self) -> bool:
        return bool(self.tries or self.left_out_errors)

    def repeats(self, other: "CaseDigest") -> bool:
        """Whether every try has the outcome, and rests on the very replies, of one of the other's."""
        ids = self.evidence_ids.split()
        return 0 < self.tries == len(ids) and set(ids) <= set(other.evidence_ids.split())

    def add_evidence(self, evidence_id: str, status: str) -> None:
        if evidence_id:
            self.evidence_ids += f" {evidence_id}{status[0]}"

    def add(self, seen: Observation) -> None:
        self.fingerprint = self.fingerprint or seen.case_digest
        self.weighting = self.weighting or seen.weighting
        if seen.status == ResultStatus.PASSED:
            self.passes += 1
        elif seen.status == ResultStatus.FAILED:
            self.failures += 1
        elif seen.status != ResultStatus.ERROR:
            self.ungraded += 1
            return
        elif seen.is_left_out:
            self.left_out_errors += 1
        else:
            self.agent_errors += 1
        self._keep_if_extreme(seen)
        if seen.cause_ids and seen.status != ResultStatus.PASSED:
            self.cause_counts = self.cause_counts or Counter()
            self.cause_counts.update(map(intern, seen.cause_ids))
        self.score.add(seen.score)
        for metric, score in seen.metric_scores:
            self.metrics.setdefault(intern(metric), Mean()).add(score)
        for latency in seen.round_latencies_ms:
            self.latency.add(latency)
        # A conversation that broke off is cheap for the wrong reason.
        if seen.status != ResultStatus.ERROR:
            self.cost.add(seen.cost_usd)

    def _keep_if_extreme(self, seen: Observation) -> None:
        """By status, then by score. An error that is left out serves only until there is anything else."""
        if seen.is_left_out and self.best:
            return
        example = seen.conversation_id, seen.repetition
        rank = _RANKS.get(seen.status, 0) + (seen.score or 0)
        if self.tries <= 1 or rank > self._best_rank:
            self.best, self._best_rank = example, rank
        if self.tries <= 1 or rank < self._worst_rank:
            self.worst, self._worst_rank = example, rank


class RunDigest:
    """Grows with the cases, and keeps nothing that was said but its causes' examples."""

    def __init__(self, run: Run | None = None) -> None:
        self.id, self.name, self.status = (
            (run.id, run.name, run.status) if run else ("", "", RunStatus.COMPLETED)
        )
        self.cell = run.cell if run else Cell()
        self.is_of_catalogue = bool(run and run.origin.agent_id)
        self.is_erased = bool(run and run.HasField("transcripts_erased_at"))
        # As a result file has them under `run`. Empty when unknown.
        self.config: Mapping[str, Any] = {}
        self.agent: Mapping[str, Any] = {}
        if run:
            # An earlier release stored most header values as they were written, which is no change.
            take_secrets(config := copy(run.config))
            self.config, self.agent = describe_config(config)
        # Conversations that are pending or were skipped.
        self.unfinished = 0
        # By metric, the conversations that lacked what it needs.
        self.unscored: Counter[str] = Counter()
        self.has_benchmark_tests = False
        # None when they are unknown, as in a result file of an earlier release.
        self.causes: Sequence[Cause] | None = (
            run.explanation.causes if run and run.HasField("explanation") else None
        )
        self._cases: dict[tuple[str, str], CaseDigest] = {}
        self._by_id: dict[str, CaseDigest] = {}
        self._by_name: dict[str, CaseDigest] = {}

    @property
    def cases(self) -> list[CaseDigest]:
        """In the order in which they were first seen."""
        return list(self._cases.values())

    def add(self, result: Result) -> None:
        self.add_observation(observe(result)).add_evidence(result.verdict.evidence_id.hex(), result.status)

    def add_observation(self, seen: Observation) -> CaseDigest:
        case = self._cases.get((seen.case_id, seen.case_name))
        if case is None:
            case = self._cases[seen.case_id, seen.case_name] = CaseDigest(seen.case_name, seen.case_id)
            self._by_name.setdefault(case.name, case)
            if case.id:
                self._by_id.setdefault(case.id, case)
        case.add(seen)
        for metric in seen.unscored_metrics:
            self.unscored[metric] += 1
        self.has_benchmark_tests |= seen.decided_by == "evaluator"
        self.unfinished += seen.status in (ResultStatus.PENDING, ResultStatus.SKIPPED)
        return case

    def find(self, case_id: str, name: str) -> CaseDigest | None:
        """The case with that id or, failing that, with that name."""
        return self._by_id.get(case_id) or self._by_name.get(name)
