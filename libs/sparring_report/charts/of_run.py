"""The charts of one run. One that would say nothing is left out."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, isfinite

from sparring.v1.run_pb2 import Result, Run
from sparring_domain.rounds import latencies_of
from sparring_domain.stats import Trials, pass_rate_interval, percentiles, wilson_interval
from sparring_domain.stats.intervals import mean_share, reliability
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label, counted, duration, percent
from sparring_report.charts.shapes import BarChart, Chart, DotChart, Estimate, round_step
from sparring_report.kinds import views_of

_SHARES = (0, 0.5, 1)
_MOST_KS = 6
_MOST_METRICS = 16
_MOST_CASES = 8
_LATENCY_BARS = 8


@dataclass(slots=True)
class CaseTally:
    passes: int = 0
    tries: int = 0
    # For each metric, the sum of its scores and their number.
    metrics: dict[str, tuple[int, int]] = field(default_factory=dict)


class Tally:
    """The numbers behind the charts. It grows with cases and rounds, and keeps nothing that was said."""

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


def run_charts(run: Run, tally: Tally) -> list[Chart]:
    for view in views_of(run).values():
        if (own := view.charts()) is not None:
            return own
    trials = Trials((case.passes, case.tries) for case in tally.cases.values())
    return [
        *_pass_rate(trials),
        *_consistency(trials),
        *_metrics(tally),
        *_scores(tally, run.config.judge.pass_threshold),
        *_weakest_cases(tally, trials),
        *_latency(tally),
    ]


def _pass_rate(trials: Trials) -> Iterator[Chart]:
    if not trials.tries:
        return
    rows = [Estimate("Pass rate", trials.passes / trials.tries, pass_rate_interval(trials))]
    most = min(tries for _, tries, _ in trials.groups)
    ks = [*range(2, min(most, _MOST_KS)), most] if most > 1 else []
    rows += [Estimate(f"pass^{k}", *reliability(trials, k)) for k in ks]
    note = f"Over {counted(trials.cases, 'case')}, with 95% intervals."
    if ks:
        note += " pass^k is the chance that all of k tries of a case pass."
    yield DotChart("Pass rate and reliability" if ks else "Pass rate", note, rows, _SHARES, percent)


def _consistency(trials: Trials) -> Iterator[Chart]:
    if trials.tries == trials.cases or trials.cases < 2:
        return
    cases = Counter[str]()
    for passes, tries, count in trials.groups:
        cases["Always" if passes == tries else "Sometimes" if passes else "Never"] += count
    tones = {"Never": "bad", "Sometimes": "unsure", "Always": "good"}
    bars = [(label, cases[label], tone) for label, tone in tones.items()]
    yield BarChart("How often a case passes", "Cases, by how their repetitions went.", bars)


def _metrics(tally: Tally) -> Iterator[Chart]:
    by_metric = defaultdict[str, list[tuple[float, int]]](list)
    for case in tally.cases.values():
        for metric, (total, count) in case.metrics.items():
            by_metric[metric].append((total / 5, count))
    rows = []
    for metric, cases in sorted(by_metric.items()):
        mean, interval = mean_share(cases)
        rows.append(Estimate(metric, 5 * mean, interval and [5 * end for end in interval]))
    if rows:
        rows.sort(key=lambda row: row.value)
        note = "Mean scores out of 5, weakest first, with 95% intervals."
        if len(rows) > _MOST_METRICS:
            note += f" {len(rows) - _MOST_METRICS:,} more are not shown."
        yield DotChart("Metrics", note, rows[:_MOST_METRICS], range(6), _to_hundredths)


def _to_hundredths(score: float) -> str:
    return f"{round(score, 2):g}"


def _scores(tally: Tally, threshold: float) -> Iterator[Chart]:
    if any(tally.scores_by_ten):
        bars = [
            (f"{10 * tens}+", count, "bad" if 10 * tens + 10 <= threshold else "plain")
            for tens, count in enumerate(tally.scores_by_ten)
        ]
        note = "Conversations, by score out of 100."
        if threshold:
            note += f" Red bars lie wholly below the threshold of {threshold:g}."
        yield BarChart("Scores", note, bars)


def _weakest_cases(tally: Tally, trials: Trials) -> Iterator[Chart]:
    weak = [(name, case) for (name, _), case in tally.cases.items() if case.passes < case.tries]
    if weak and trials.tries > trials.cases > 1:
        weak.sort(key=lambda named: named[1].passes / named[1].tries)
        rows = [
            Estimate(
                case_label(name), rate := case.passes / case.tries, wilson_interval(rate, case.tries), "bad"
            )
            for name, case in weak[:_MOST_CASES]
        ]
        if len({row.value for row in rows}) == 1:
            return
        which = f"{len(rows)} of the {len(weak):,}" if len(weak) > len(rows) else "the"
        note = f"The pass rate of {which} cases that did not always pass, with 95% intervals."
        yield DotChart("Weakest cases", note, rows, _SHARES, percent)


def _latency(tally: Tally) -> Iterator[Chart]:
    if not tally.latencies_ms:
        return
    median, p95, p99 = percentiles(tally.latencies_ms, (50, 95, 99))
    # The slowest hundredth shares the last bar, so that one stall does not flatten the rest.
    step = round_step(max(p99 / _LATENCY_BARS, 0.1))
    last = max(ceil(p99 / step), 3)
    counts = Counter(min(max(int(latency / step), 0), last) for latency in tally.latencies_ms)
    unit, scale = ("seconds", 1000) if step >= 500 else ("milliseconds", 1)
    bars = [(f"{index * step / scale:g}+", counts[index], "plain") for index in range(last + 1)]
    note = f"The agent's rounds, by {unit} taken. Median {duration(median)}, p95 {duration(p95)}."
    yield BarChart("Latency", note, bars)
