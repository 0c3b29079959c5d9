"""What a report says first: the verdict, the main figures, and what was run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import Agent
from sparring_domain.gates import was_cut_short
from sparring_domain.statuses import GateStatus, RunStatus
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_domain.wording import counted, duration, figure, percent, shorten
from sparring_report.figures import counts, figures
from sparring_report.kinds import views_of
from sparring_report.objects import time_text

_MOST_WARNINGS = 10


class Tile(NamedTuple):
    label: str
    value: str
    note: str


@dataclass(frozen=True)
class Banner:
    # "good", "bad", "unsure" or "plain".
    tone: str
    headline: str
    summary: str
    lines: list[str]


@dataclass(frozen=True)
class Overview:
    name: str
    byline: str
    banner: Banner
    tiles: list[Tile]
    warnings: list[str]
    facts: list[tuple[str, str]]


def overview(run: Run, results_given: int, *, quotes: bool = True) -> Overview:
    """Without `quotes` there is no warning and no reason for the run's status: both may quote an error."""
    warnings = [shorten(warning, 400) for warning in run.aggregate.warnings[:_MOST_WARNINGS]]
    if (more := len(run.aggregate.warnings) - _MOST_WARNINGS) > 0:
        warnings.append(f"And {counted(more, 'more warning')}.")
    warnings = warnings if quotes else []
    if erased := time_text(run.transcripts_erased_at):
        warnings.append(f"All that was said in this run was erased on {erased[:10]}. Scores are kept.")
    if results_given < run.progress.total:
        warnings.append(
            f"The verdict and the main figures are of all {run.progress.total:,} conversations; "
            f"the rest of this report is of {results_given:,}."
        )
    created = time_text(run.created_at)
    moment = created and f"{created[:10]} {created[11:16]} UTC"
    about = Overview(
        name=shorten(run.name or run.id, 120),
        byline=" · ".join(filter(None, (kind_of_run(run.kind).title, moment, f"run {run.id}"))),
        banner=_banner(run, quotes),
        tiles=list(_tiles(run)),
        warnings=warnings,
        facts=[(label, shorten(words, 400)) for label, words in _facts(run) if words],
    )
    for view in views_of(run).values():
        about = view.overview(about)
    return about


def agent_in_words(agent: Agent) -> str:
    """Not an endpoint's address, which may hold a key: a report is made to be passed around."""
    endpoint = "an HTTP endpoint" if agent.endpoint.url else ""
    return agent.model.model or agent.python or agent.extension.type or endpoint


def _banner(run: Run, quotes: bool) -> Banner:
    lines = [f"{it.name.capitalize()} gate {it.status}: {it.reason}." for it in run.gates]
    summary = f"{', '.join(words for _, words in counts(run))}."
    if run.status != RunStatus.COMPLETED or run.status_reason:
        reason = f": {shorten(run.status_reason, 1000)}" if quotes and run.status_reason else ""
        lines.append(f"The run's status is {run.status}{reason.rstrip('.')}.")
    if was_cut_short(run):
        return Banner("unsure", "Not finished", summary, lines)
    if not run.gates:
        has_rate = run.aggregate.HasField("pass_rate")
        headline = f"{percent(run.aggregate.pass_rate)} passed" if has_rate else "Not graded"
        return Banner("plain", headline, summary, [*lines, "No gate applies to this run."])
    if run.outcome == GateStatus.PASSED:
        return Banner("good", "Passed", summary, lines)
    if run.outcome == GateStatus.FAILED:
        return Banner("bad", "Failed", summary, lines)
    if not run.aggregate.error_count:
        return Banner("unsure", "Undecided", summary, lines)
    lines.append("Errors count as not passed, so the agent may be better than these figures.")
    return Banner("unsure", "Failed, with errors", summary, lines)


def _tiles(run: Run) -> Iterator[Tile]:
    aggregate = run.aggregate
    if aggregate.HasField("pass_rate"):
        interval = " to ".join(map(percent, aggregate.pass_rate_interval))
        yield Tile("Pass rate", percent(aggregate.pass_rate), interval and f"95% interval {interval}")
    if (k := len(aggregate.pass_hat_k)) > 1:
        yield Tile(f"Reliability (pass^{k})", percent(aggregate.pass_hat_k[-1]), f"all of {k} tries pass")
    if aggregate.HasField("avg_overall_score"):
        yield Tile("Mean score", figure(aggregate.avg_overall_score), "of 100")
    if aggregate.HasField("latency_p50_ms"):
        p95 = f"p95 {duration(aggregate.latency_p95_ms)}"
        yield Tile("Median latency", duration(aggregate.latency_p50_ms), p95)
    if aggregate.HasField("first_token_p50_ms"):
        p95 = f"p95 {duration(aggregate.first_token_p95_ms)}"
        yield Tile("Median first token", duration(aggregate.first_token_p50_ms), p95)
    if run.HasField("aggregate"):
        cases = counted(aggregate.unique_test_case_count, "case")
        yield Tile("Conversations", f"{aggregate.total_executions:,}", f"of {cases}")


def _facts(run: Run) -> Iterator[tuple[str, str]]:
    if run.HasField("aggregate"):
        yield from figures(run.aggregate)
    yield "Agent", agent_in_words(run.config.agent)
    yield "Simulated user", run.config.user_simulator.model.model if kind_of_run(run.kind).calls_agent else ""
    judge = run.config.judge
    yield "Jury" if judge.jury else "Judge", ", ".join(it.model for it in (judge.model, *judge.jury))
    if run.HasField("fork"):
        yield "Forked from", f"run {run.source_run_id}, at turn {run.fork.turn}"
    else:
        yield "Conversations of", run.source_run_id and f"run {run.source_run_id}"
