"""A benchmark's matrix: tests make a level, levels a domain, and domains the run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import fsum
from typing import NamedTuple

from sparring.v1.benchmark_pb2 import BenchmarkSummary, LevelScore
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring_domain.stats import reaches
from sparring_domain.statuses import ResultStatus
from sparring_kinds.benchmark.scoring import PASS_MARK, LevelStatus


class _Test(NamedTuple):
    weight: float
    slots: range


class Figures:
    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None:
        first_slots = list(accumulate(planned.repetitions, initial=0))
        self._levels: defaultdict[tuple[str, int], list[_Test]] = defaultdict(list)
        for test in planned.benchmark_tests:
            if slots := range(*first_slots[test.case_index : test.case_index + 2]):
                self._levels[test.domain, test.level].append(_Test(planned.weights[test.case_index], slots))
        self._is_whole_run = len(planned.benchmark_tests) == len(planned.repetitions)
        self._statuses: dict[int, str] = {}
        self._scores: dict[int, float] = {}
        # Over all attempts, as the run's own tokens are.
        self._tokens = 0
        self._duration_ms = 0.0

    def add_conversation(self, recorded: ConversationRecorded) -> None:
        self._forget(recorded.conversation.slot)
        if recorded.summary.HasField("benchmark"):
            # From the turns, so that a run that is judged again keeps the figures of its replies.
            self._tokens += sum(turn.usage.total_tokens for turn in recorded.turns)
            self._duration_ms += fsum(recorded.summary.round_latencies_ms)

    def add_result(self, result: ResultRecorded) -> None:
        self._forget(slot := result.conversation.slot)
        self._statuses[slot] = result.status
        if result.verdict.HasField("benchmark"):
            self._scores[slot] = result.verdict.benchmark.score

    def fill(self, aggregate: Aggregate) -> None:
        summary = aggregate.benchmark
        summary.total_tokens, summary.total_duration_ms = min(self._tokens, 2**63 - 1), self._duration_ms
        by_domain: dict[str, list[LevelScore]] = {domain: [] for domain, _ in self._levels}
        for (domain, level), tests in sorted(self._levels.items()):
            by_domain[domain].append(self._level(domain, level, tests))
        for domain, levels in by_domain.items():
            summary.levels.extend(levels)
            scores = [level.average_score for level in levels if level.HasField("average_score")]
            summary.domains.add(domain=domain, average_score=_mean(scores))
        summary.error_tests = sum(level.error_tests for level in summary.levels)
        overall = _mean([it.average_score for it in summary.domains if it.HasField("average_score")])
        if overall is not None:
            summary.overall_score = overall
        if self._is_whole_run:
            _gate_on_overall_score(aggregate, summary)

    def _forget(self, slot: int) -> None:
        self._statuses.pop(slot, None)
        self._scores.pop(slot, None)

    def _level(self, domain: str, level: int, tests: Sequence[_Test]) -> LevelScore:
        statuses = Counter(self._statuses.get(slot) for test in tests for slot in test.slots)
        average = _weighted_mean((test.weight, self._score_of(test)) for test in tests)
        if statuses[ResultStatus.ERROR]:
            status = LevelStatus.ERROR
        elif average is None or statuses.keys() - {ResultStatus.PASSED, ResultStatus.FAILED}:
            status = LevelStatus.INCOMPLETE
        else:
            status = LevelStatus.PASSED if reaches(average, PASS_MARK) else LevelStatus.FAILED
        return LevelScore(
            domain=domain,
            level=level,
            average_score=average,
            total_tests=statuses.total(),
            passed_tests=statuses[ResultStatus.PASSED],
            error_tests=statuses[ResultStatus.ERROR],
            status=status,
        )

    def _score_of(self, test: _Test) -> float | None:
        return _mean([self._scores[slot] for slot in test.slots if slot in self._scores])


def _gate_on_overall_score(aggregate: Aggregate, summary: BenchmarkSummary) -> None:
    """The overall score stands for the run's mean score, and is gated even with no judge."""
    if has_score := summary.HasField("overall_score"):
        aggregate.avg_overall_score = aggregate.weighted_metrics_score_pct = summary.overall_score * 100
    if not aggregate.HasField("cases_passed"):
        return
    is_whole = has_score and {it.status for it in summary.levels} <= {LevelStatus.PASSED, LevelStatus.FAILED}
    needed = aggregate.metrics_pass_threshold
    aggregate.metrics_passed = is_whole and reaches(aggregate.weighted_metrics_score_pct, needed)
    if not aggregate.cases_pass_threshold:
        aggregate.ClearField("cases_passed")


def _mean(scores: Sequence[float]) -> float | None:
    return fsum(scores) / len(scores) if scores else None


def _weighted_mean(tests: Iterable[tuple[float, float | None]]) -> float | None:
    """Where no scored test has a weight, they count alike."""
    scored = [(weight, score) for weight, score in tests if score is not None]
    if total := fsum(weight for weight, _ in scored):
        return fsum(weight * score for weight, score in scored) / total
    return _mean([score for _, score in scored])
