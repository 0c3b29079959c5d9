"""Reviews, and what they say about the judge, as JSON and for a terminal."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from rich.console import Console

from sparring.v1.review_pb2 import Review, ReviewSummary
from sparring_domain.stats import Agreement
from sparring_domain.statuses import ReviewStatus
from sparring_domain.wording import counted, percent
from sparring_report.agreement import agreement_in_words, agreement_object
from sparring_report.objects import message_object, optional
from sparring_report.terminal import write, write_row

RATERS = ("judge", "reviewer")


def label(passed: bool) -> str:
    return "pass" if passed else "fail"


def review_object(review: Review) -> dict[str, Any]:
    fields = message_object(review, omit=["conversation", "case_name"])
    last = fields["decisions"][-1] if review.decisions else {}
    return {
        "conversation_id": review.conversation.conversation_id,
        "run_id": review.conversation.run_id,
        "case": review.case_name,
        "repetition": review.conversation.repetition,
        **fields,
        "reviewer": last.get("reviewer"),
        "note": last.get("note"),
    }


def decision_in_words(review: Review) -> str:
    judged = f"the judge's {label(review.judge_passed)}"
    return {
        ReviewStatus.APPROVED: f"Approved: {judged} stands.",
        ReviewStatus.REJECTED: f"Rejected: {judged} stands, and counts neither for nor against the judge.",
        ReviewStatus.OVERRIDDEN: f"Overridden: {judged} is now a {label(review.reviewer_passed)}.",
    }[ReviewStatus(review.status)]


def summary_object(summary: ReviewSummary) -> dict[str, Any]:
    fields = message_object(summary, omit=["confusion"])
    counts = {"all": message_object(summary.all), "sampled": message_object(summary.sampled)}
    return fields | counts | agreement_object(RATERS, _agreement(summary))


def print_review_summary(console: Console, summary: ReviewSummary) -> None:
    row = partial(write_row, console, width=16)
    write(console, (f"Run {summary.run_id}", "bold"), f": {counted(summary.verdict_count, 'verdict')}")
    for name, counts in (("Reviews", summary.all), ("Of the sample", summary.sampled)):
        row(name, ", ".join(f"{n:,} {status}" for status, n in message_object(counts).items() if n) or "none")
    if summary.HasField("agreement"):
        wrong = summary.confusion
        row("Agreement", f"judge and reviewers {agreement_in_words(_agreement(summary))}")
        row("Judge's errors", f"{wrong.false_passes:,} wrongly passed, {wrong.false_fails:,} wrongly failed")
    if summary.HasField("pass_rate"):
        overridden = f", {percent(summary.pass_rate)} with overrides" if summary.all.overridden else ""
        row("Pass rate", f"{percent(summary.judged_pass_rate)} by the judge{overridden}")
    if summary.HasField("corrected_pass_rate"):
        low, high = map(percent, summary.corrected_pass_rate_interval)
        row("Corrected", (f"{percent(summary.corrected_pass_rate)} (95% interval {low} to {high})", "bold"))
    for caveat in summary.caveats:
        row("Caveat", (caveat, "yellow"))


def label_sheet(reviews: Sequence[Review]) -> str:
    """As `sparring agreement` reads it. Only ids and fixed words, so nothing needs quoting."""
    rows = [
        f"{review.conversation.conversation_id},{rater},{label(passed)}\n"
        for review in reviews
        for rater, passed in zip(RATERS, (review.judge_passed, review.reviewer_passed), strict=True)
    ]
    return "".join(["item,rater,label\n", *rows])


def _agreement(summary: ReviewSummary) -> Agreement:
    cells, interval = summary.confusion, summary.kappa_interval
    confusion = {
        ("pass", "pass"): cells.both_passed,
        ("pass", "fail"): cells.false_passes,
        ("fail", "pass"): cells.false_fails,
        ("fail", "fail"): cells.both_failed,
    }
    return Agreement(
        sum(confusion.values()),
        optional(summary, "agreement"),
        optional(summary, "kappa"),
        (interval[0], interval[1]) if interval else None,
        confusion,
    )
