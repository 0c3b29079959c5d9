"""What a run's conversations add up to."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import accumulate, pairwise
from math import fsum, isnan, nan

from sparring.v1.conversation_pb2 import ConversationRef, Usage
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned
from sparring.v1.run_pb2 import Aggregate
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.stats import (
    Trials,
    clustered_standard_error,
    pass_at_k,
    pass_hat_k,
    pass_rate_interval,
    percentiles,
    reaches,
)
from sparring_domain.statuses import ResultStatus, ReviewStatus

MAX_WARNINGS = 50

_UNSETTLED, _PASSED, _FAILED, _ERROR, _UNJUDGED = range(5)
_STATUSES = ("", ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR, ResultStatus.UNJUDGED)
_NO_SCORE = 0xFF


class Tally:
    """Folds a run's records into its aggregate, whatever their order, in a few dozen bytes a conversation.

    A slot counts as its latest attempt. Tokens and cost add up over all attempts, since all were paid for.
    """

    def __init__(self, config: RunConfig, plan: RunPlanned) -> None:
        self._has_judge = config.HasField("judge")
        self._cases_threshold = config.cases_pass_threshold
        self._metrics_threshold = config.metrics_pass_threshold
        self._first_slots = array("i", accumulate(plan.repetitions, initial=0))
        self._weights = array("d", plan.weights or [1.0] * len(plan.repetitions))
        slots = self._first_slots[-1]
        self._attempts = array("i", [0]) * slots
        self._statuses = bytearray(slots)
        self._scores = array("d", [nan]) * slots
        self._metric_scores: dict[str, bytearray] = {}
        # A slot's latencies are a span of one shared array.
        self._latencies = array("d")
        self._latency_starts = array("I", [0]) * slots
        self._latency_counts = array("I", [0]) * slots
        # By slot. Only an agent that streams has any.
        self._first_tokens: dict[int, array[float]] = {}
        self._agent_usage = _UsageSum()
        self._platform_usage = _UsageSum()
        self._warnings: list[str] = []
        self._overridden: set[int] = set()
        self._saved_usage = _UsageSum()
        self._reused: set[int] = set()

    def add_conversation(self, event: ConversationRecorded) -> None:
        """Count what a conversation took. A new attempt leaves its slot unsettled until it has a result."""
        summary, conversation = event.summary, event.conversation
        self._agent_usage.add(summary.agent_usage)
        self._platform_usage.add(summary.user_usage)
        self._warn(summary.warnings)
        if summary.HasField("saved_usage"):
            self._saved_usage.add(summary.saved_usage)
        if self._advance_to(conversation):
            if summary.is_reused:
                self._reused.add(conversation.slot)
            self._latency_starts[conversation.slot] = len(self._latencies)
            self._latency_counts[conversation.slot] = len(summary.round_latencies_ms)
            self._latencies.extend(summary.round_latencies_ms)
            if summary.first_tokens_ms:
                self._first_tokens[conversation.slot] = array("d", summary.first_tokens_ms)

    def add_result(self, event: ResultRecorded) -> None:
        """Settle a conversation's slot, unless a later attempt has taken it."""
        verdict, slot = event.verdict, event.conversation.slot
        self._platform_usage.add(event.judge_usage)
        self._warn(verdict.warnings)
        if verdict.HasField("saved_usage") and not event.replaced_status:
            self._saved_usage.add(verdict.saved_usage)
        if not self._advance_to(event.conversation):
            return
        if verdict.is_reused:
            self._reused.add(slot)
        if self._statuses[slot] != _UNSETTLED:
            self._unsettle(slot)
        self._statuses[slot] = _STATUSES.index(event.status)
        if event.replaced_status and verdict.review.status == ReviewStatus.OVERRIDDEN:
            self._overridden.add(slot)
        if verdict.HasField("overall_score"):
            self._scores[slot] = verdict.overall_score
        for scored in verdict.metric_scores:
            column = self._metric_scores.get(scored.metric)
            if column is None:
                column = self._metric_scores[scored.metric] = bytearray([_NO_SCORE]) * len(self._statuses)
            column[slot] = scored.score

    def status_of(self, slot: int) -> str:
        """Empty while the slot has no result."""
        return _STATUSES[self._statuses[slot]]

    def without(self, errors: Iterable[int]) -> "Tally":
        """To add up as if these slots had no result yet."""
        tally = copy(self)
        tally._statuses = self._statuses.copy()
        for slot in errors:
            tally._statuses[slot] = _UNSETTLED
        return tally

    def aggregate(self, *, unsettled: ResultStatus, gated: bool) -> Aggregate:
        """The figures so far. Slots with no result count as `unsettled` says, and are in no rate."""
        count = self._statuses.count
        without_result = count(_UNSETTLED)
        skipped = without_result if unsettled == ResultStatus.SKIPPED else 0
        aggregate = Aggregate(
            unique_test_case_count=len(self._first_slots) - 1,
            total_executions=len(self._statuses) - skipped,
            passed_count=count(_PASSED),
            failed_count=count(_FAILED),
            error_count=count(_ERROR),
            unjudged_count=count(_UNJUDGED),
            pending_count=without_result - skipped,
            skipped_count=skipped,
            overridden_count=len(self._overridden),
            cases_pass_threshold=self._cases_threshold,
            metrics_pass_threshold=self._metrics_threshold,
            warnings=self._warnings[:MAX_WARNINGS],
        )
        if len(self._warnings) > MAX_WARNINGS:
            aggregate.warnings.append("There are more warnings; each result lists its own.")
        self._fill_rates(aggregate)
        self._fill_scores(aggregate)
        self._fill_latency(aggregate)
        self._fill_spending(aggregate)
        self._fill_savings(aggregate)
        if gated:
            self._fill_gates(aggregate, is_whole=not without_result)
        return aggregate

    def _advance_to(self, conversation: ConversationRef) -> bool:
        """Give the slot to this attempt, and say so, unless a later one has it."""
        slot, attempt = conversation.slot, conversation.attempt
        if attempt > self._attempts[slot]:
            self._attempts[slot] = attempt
            self._latency_counts[slot] = 0
            self._first_tokens.pop(slot, None)
            self._reused.discard(slot)
            self._unsettle(slot)
        return attempt == self._attempts[slot]

    def _unsettle(self, slot: int) -> None:
        self._statuses[slot] = _UNSETTLED
        self._scores[slot] = nan
        self._overridden.discard(slot)
        for column in self._metric_scores.values():
            column[slot] = _NO_SCORE

    def _warn(self, warnings: Iterable[str]) -> None:
        # The first in sorted order are kept, not the first to arrive. One spare shows that there were more.
        for warning in warnings:
            place = bisect_left(self._warnings, warning)
            if warning not in self._warnings[place : place + 1]:
                self._warnings.insert(place, warning)
                del self._warnings[MAX_WARNINGS + 1 :]

    def _cases(self) -> Iterator[tuple[int, int]]:
        """Each case's passes and graded conversations."""
        count = self._statuses.count
        for start, end in pairwise(self._first_slots):
            passes = count(_PASSED, start, end)
            yield passes, passes + count(_FAILED, start, end) + count(_ERROR, start, end)

    def _fill_rates(self, aggregate: Aggregate) -> None:
        trials = Trials(self._cases())
        if not trials.tries:
            return
        aggregate.pass_rate = trials.passes / trials.tries
        aggregate.cases_pass_rate_pct = 100 * trials.passes / trials.tries
        aggregate.pass_hat_k.extend(pass_hat_k(trials))
        aggregate.pass_at_k.extend(pass_at_k(trials))
        aggregate.pass_rate_interval.extend(pass_rate_interval(trials) or ())
        if (error := clustered_standard_error(trials)) is not None:
            aggregate.pass_rate_se = error
        passed = graded = 0.0
        for weight, (passes, tries) in zip(self._weights, self._cases(), strict=True):
            passed += weight * passes
            graded += weight * tries
        if graded:
            aggregate.weighted_pass_rate = passed / graded

    def _fill_scores(self, aggregate: Aggregate) -> None:
        scores = array("d", (score for score in self._scores if not isnan(score)))
        if scores:
            aggregate.avg_overall_score = aggregate.weighted_metrics_score_pct = fsum(scores) / len(scores)
        for metric, column in self._metric_scores.items():
            if given := column.replace(bytes([_NO_SCORE]), b""):
                aggregate.metric_averages[metric] = sum(given) / len(given)

    def _fill_latency(self, aggregate: Aggregate) -> None:
        latencies = array("d")
        for start, count in zip(self._latency_starts, self._latency_counts, strict=True):
            latencies.extend(self._latencies[start : start + count])
        if latencies:
            median, high, most = percentiles(latencies, (50, 95, 100))
            aggregate.latency_p50_ms = median
            aggregate.latency_p95_ms = high
            aggregate.latency_max_ms = most
            aggregate.latency_avg_ms = fsum(latencies) / len(latencies)
        if firsts := [ms for each in self._first_tokens.values() for ms in each]:
            aggregate.first_token_p50_ms, aggregate.first_token_p95_ms = percentiles(firsts, (50, 95))

    def _fill_spending(self, aggregate: Aggregate) -> None:
        aggregate.total_agent_token_usage.CopyFrom(self._agent_usage.total())
        aggregate.total_platform_token_usage.CopyFrom(self._platform_usage.total())
        fill_cost(aggregate)

    def _fill_savings(self, aggregate: Aggregate) -> None:
        saved, savings = self._saved_usage.total(), aggregate.reuse
        if not (saved.priced_calls or saved.unpriced_calls):
            return
        spent = aggregate.total_agent_token_usage, aggregate.total_platform_token_usage
        savings.calls_saved = saved.priced_calls + saved.unpriced_calls
        savings.tokens_saved = saved.total_tokens
        savings.calls_made = sum(it.priced_calls + it.unpriced_calls for it in spent)
        savings.reused_conversations = len(self._reused)
        if saved.priced_calls:
            savings.cost_saved_usd = saved.cost_nano_usd / 1e9
        if not savings.calls_made:
            aggregate.total_estimated_cost_usd = 0

    def _fill_gates(self, aggregate: Aggregate, *, is_whole: bool) -> None:
        # No threshold is low enough for a run of nothing but errors, or one with unproven probes.
        aggregate.cases_passed = (
            is_whole
            and bool(aggregate.passed_count or aggregate.failed_count)
            and not aggregate.unjudged_count
            and aggregate.HasField("cases_pass_rate_pct")
            and reaches(aggregate.cases_pass_rate_pct, self._cases_threshold)
        )
        if self._has_judge:
            # Errors have no score, and the mean of a minority says nothing of the run.
            aggregate.metrics_passed = (
                is_whole
                and aggregate.error_count <= aggregate.passed_count + aggregate.failed_count
                and aggregate.HasField("avg_overall_score")
                and reaches(aggregate.avg_overall_score, self._metrics_threshold)
            )


def fill_cost(aggregate: Aggregate, *, has_lost_calls: bool = False) -> None:
    """From its usage."""
    agent, platform = aggregate.total_agent_token_usage, aggregate.total_platform_token_usage
    if agent.priced_calls or platform.priced_calls:
        aggregate.total_estimated_cost_usd = (agent.cost_nano_usd + platform.cost_nano_usd) / 1e9
        aggregate.cost_is_partial = bool(agent.unpriced_calls or platform.unpriced_calls or has_lost_calls)


class _UsageSum:
    """Adds up in plain integers, which is several times faster than in a message."""

    def __init__(self) -> None:
        self._sums = dict.fromkeys(Usage.DESCRIPTOR.fields_by_name, 0)

    def add(self, usage: Usage) -> None:
        for field, amount in usage.ListFields():
            self._sums[field.name] += amount

    def total(self) -> Usage:
        # An agent reports its own tokens, and an absurd count must not keep the run from finishing.
        return Usage(**{name: min(amount, 2**63 - 1) for name, amount in self._sums.items()})
