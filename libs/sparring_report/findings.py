"""What the terminal and the page both say of one conversation: its facts, turns and findings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn, Verdict, Vote
from sparring.v1.run_pb2 import Result
from sparring_domain.environments.observed_object import fault_marks
from sparring_domain.wording import duration, figure
from sparring_report.reasons import parts_of


class Finding(NamedTuple):
    # "Checks", "Outcomes", "Scores" or "Jury".
    section: str
    mark: str
    # "good", "bad", "unsure" or "quiet".
    tone: str
    name: str
    why: str
    turns: Sequence[int] = ()


def facts_of(result: Result, *, with_score: bool = False) -> list[str]:
    verdict = result.verdict
    facts = {
        "score": with_score and verdict.HasField("overall_score") and figure(verdict.overall_score),
        "judged by": with_score and verdict.judge_model,
        "decided by": verdict.decided_by,
        "verdict": "reused" * verdict.is_reused,
        "stop reason": result.stop_reason,
        "attempt": result.conversation.attempt,
        "conversation": result.conversation.conversation_id,
    }
    return [f"{label} {value}" for label, value in facts.items() if value]


def timing_of(turn: Turn) -> str:
    """Empty for a turn that is not the agent's, or was not timed."""
    if turn.role != "assistant" or not turn.HasField("latency_ms"):
        return ""
    first = f", first token {duration(turn.first_token_ms)}" if turn.HasField("first_token_ms") else ""
    return duration(turn.latency_ms) + first


def marks_of(turn: Turn) -> list[str]:
    """What a reader is told beside a turn's words."""
    marks = ("refusal", turn.is_refusal), ("cut off", turn.is_cut_off), ("reused", turn.is_reused)
    return [mark for mark, applies in marks if applies] + fault_marks(turn)


def findings_of(verdict: Verdict) -> Iterator[Finding]:
    for check in verdict.checks:
        yield from (Finding("Checks", *_mark(check.passed), check.type, *part) for part in parts_of(check))
    calls = verdict.tool_call_comparison
    if verdict.HasField("tool_call_comparison") and calls not in verdict.checks:
        yield Finding("Checks", *_mark(calls.passed), "tool-call comparison", calls.detail, calls.turns)
    for it in verdict.expected_outcome_results:
        yield Finding("Outcomes", *_mark(it.passed), it.statement, it.justification, it.turns)
    for metric in verdict.metric_scores:
        name = f"{metric.metric} ({metric.failure_code})" if metric.failure_code else metric.metric
        tone = "good" if metric.score >= 4 else "unsure" if metric.score == 3 else "bad"
        mark = _mark(metric.score > 0) if metric.is_binary else (f"{metric.score}/5", tone)
        yield Finding("Scores", *mark, name, metric.justification, metric.turns)
    for unscored in verdict.unscored_metrics:
        yield Finding("Scores", "n/a", "quiet", unscored.metric, f"not scored: {unscored.reason}")
    for vote in verdict.votes:
        mark = _mark(vote.passed) if vote.HasField("passed") else ("error", "unsure")
        juror = f"{vote.model} on {vote.node_id}" if vote.node_id else vote.model
        yield Finding("Jury", *mark, juror, _grounds(vote))


def _mark(passed: bool) -> tuple[str, str]:
    return ("pass", "good") if passed else ("fail", "bad")


def _grounds(vote: Vote) -> str:
    if not vote.HasField("passed"):
        return f"gave no verdict: {vote.error}"
    scores = ", ".join(f"{it.metric} {it.score}" for it in vote.metric_scores)
    unmet = "".join(f'; "{it.statement}" not met' for it in vote.expected_outcome_results if not it.passed)
    return f"scored {figure(vote.overall_score)} ({scores}){unmet}. {vote.summary}".strip()
