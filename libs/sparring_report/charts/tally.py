"""The numbers behind a run's charts. It grows with cases and rounds, and keeps nothing that was said."""

from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from math import isfinite

from sparring.v1.run_pb2 import Result
from sparring_domain.rounds import latencies_of
from sparring_domain.statuses import ResultStatus


@dataclass(slots=True)
class CaseTally:
    passes: int = 0
    tries: int = 0
    # For each metric, the sum of its scores and their number.
    metrics: dict[str, tuple[int, int]] = field(default_factory=dict)


class Tally:
    def __init__(self) -> None:
        self.count = 0
        # By name and id.
        self.cases: defaultdict[tuple[str, str], CaseTally] = defaultdict(CaseTally)
        # 0 to 9, 10 to 19, and so on; the last includes 100.
        self.scores_by_ten = [0] * 10
        self.latencies_ms = array("d")

    def add(self, result: Result) -> None:
        self.count += 1
        self.latencies_ms.extend(filter(isfinite, latencies_of(result)))
        if result.status not in (ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR):
            return
        case = self.cases[result.case_name, result.case_id]
        case.tries += 1
        case.passes += result.status == ResultStatus.PASSED
        verdict = result.verdict
        if verdict.HasField("overall_score"):
            # A weighted sum that should be 80 may come out a speck below.
            self.scores_by_ten[min(int(round(verdict.overall_score, 6) // 10), 9)] += 1
        for scored in verdict.metric_scores:
            total, count = case.metrics.get(scored.metric, (0, 0))
            case.metrics[scored.metric] = total + scored.score, count + 1
