"""What a run's randomly drawn reviews say about its judge."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sparring.v1.review_pb2 import Review, ReviewConfusion, ReviewCounts, ReviewSummary
from sparring.v1.run_pb2 import Result
from sparring_domain.stats import ReviewedCase, cohens_kappa, corrected_pass_rate
from sparring_judge.review.selection import random_rank

# With fewer, even a judge that never erred in the sample may be wrong one time in nine.
ENOUGH_REVIEWS = 30


class Graded(NamedTuple):
    """A conversation that counts in the pass rate."""

    conversation_id: str
    case_index: int
    has_verdict: bool
    judge_passed: bool
    passed: bool

    @classmethod
    def of(cls, result: Result) -> "Graded":
        ref, verdict = result.conversation, result.verdict
        judge_passed = verdict.review.judge_passed if verdict.HasField("review") else verdict.passed
        return cls(
            ref.conversation_id, ref.case_index, result.HasField("verdict"), judge_passed, verdict.passed
        )


def summarise(graded: Sequence[Graded], reviews: Sequence[Review], *, is_finished: bool) -> ReviewSummary:
    verdicts = {it.conversation_id for it in graded if it.has_verdict}
    # A verdict that came after its run had stopped is no part of that run.
    counted = [it for it in reviews if it.conversation.conversation_id in verdicts]
    sample = {it.conversation.conversation_id: it for it in counted if "sampled" in it.reasons}
    labels = {name: it.reviewer_passed for name, it in sample.items() if it.HasField("reviewer_passed")}
    pairs = Counter((sample[name].judge_passed, label) for name, label in labels.items())
    found = cohens_kappa((str(judge), str(reviewer)) for judge, reviewer in pairs.elements())
    corrected = corrected_pass_rate(_cases(graded, labels))
    summary = ReviewSummary(
        verdict_count=len(verdicts),
        all=ReviewCounts(**Counter(it.status for it in counted)),
        sampled=ReviewCounts(**Counter(it.status for it in sample.values())),
        confusion=ReviewConfusion(
            both_passed=pairs[True, True],
            both_failed=pairs[False, False],
            false_passes=pairs[True, False],
            false_fails=pairs[False, True],
        ),
        agreement=found.agreement,
        kappa=found.kappa,
        kappa_interval=found.kappa_interval,
        judged_pass_rate=sum(it.judge_passed for it in graded) / len(graded) if graded else None,
        pass_rate=sum(it.passed for it in graded) / len(graded) if graded else None,
        corrected_pass_rate=corrected.rate if corrected else None,
        corrected_pass_rate_interval=corrected.interval if corrected else None,
    )
    highest = max(map(random_rank, sample), default=0)
    missed = sum(random_rank(name) < highest for name in verdicts - sample.keys())
    summary.caveats.extend(_caveats(summary, missed, is_finished))
    return summary


def _cases(graded: Sequence[Graded], labels: Mapping[str, bool]) -> Iterator[ReviewedCase]:
    cases: defaultdict[int, list[Graded]] = defaultdict(list)
    for it in graded:
        cases[it.case_index].append(it)
    for tries in cases.values():
        pairs = [
            (it.judge_passed, labels[it.conversation_id]) for it in tries if it.conversation_id in labels
        ]
        yield ReviewedCase(
            passes=sum(it.judge_passed for it in tries),
            tries=len(tries),
            reviewed=len(pairs),
            false_passes=pairs.count((True, False)),
            false_fails=pairs.count((False, True)),
            unreviewable=sum(not it.has_verdict for it in tries),
        )


def _caveats(summary: ReviewSummary, missed: int, is_finished: bool) -> Iterator[str]:
    sampled = summary.sampled
    labelled = sampled.approved + sampled.overridden
    size = labelled + sampled.pending + sampled.rejected
    if not is_finished:
        yield "The run has not finished."
    if not summary.verdict_count:
        yield "The run has no verdicts to review."
    elif not size:
        yield "No verdict was drawn at random, so nothing can be said about the judge; draw a sample first."
    if sampled.pending:
        outcome = "the figures are provisional" if labelled else "there is no estimate yet"
        yield f"Still pending: {sampled.pending:,} of {size:,} in the sample, so {outcome}."
    if 0 < labelled < min(ENOUGH_REVIEWS, summary.verdict_count):
        yield f"Too few to rely on: {labelled} reviewed in the sample, where {ENOUGH_REVIEWS} is a start."
    if sampled.rejected:
        yield (
            f"Rejected and left out: {sampled.rejected:,} of {size:,} in the sample."
            " If the judge errs more on those, the figures flatter it."
        )
    if missed:
        yield "The run has gained verdicts that its sample could not have drawn; draw the sample again."
