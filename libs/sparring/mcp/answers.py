"""Runs and results as a model reads them: small, whatever the size of the run."""

from typing import Any

from sparring.sdk import runs
from sparring.sdk.comparisons import Comparison
from sparring.sdk.grids import Grid
from sparring.v1.cause_pb2 import Cause, CauseExample
from sparring.v1.conversation_pb2 import Turn
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_report.causes import ShownExample, advice_cost, evidence, shown_advice, status_of
from sparring_report.kinds import unjudged_word
from sparring_report.objects import time_text
from sparring_report.reasons import reasons_for
from sparring_runtime.text import readable

Answer = dict[str, Any]

_CAUSES_WITH_A_RUN = 5
_LONGEST_TEXT, _LONGEST_PAGE, _LONGEST_COMPARISON = 2000, 20_000, 12_000
_MOST_LISTED = 20
_TURN_OVERHEAD = 50


def run_answer(run: Run) -> Answer:
    counts, view = run.progress, runs.Run(run)
    return _given(
        run_id=run.id,
        name=clipped(run.name),
        kind=run.kind,
        status=run.status,
        status_reason=clipped(run.status_reason),
        created_at=time_text(run.created_at),
        source_run_id=run.source_run_id,
        passed_every_gate=view.passed,
        outcome=run.outcome,
        gates=[{"name": it.name, "status": it.status, "reason": clipped(it.reason)} for it in run.gates],
        conversations=counts.total,
        passed=counts.passed,
        failed=counts.failed,
        errors=counts.errors,
        **{unjudged_word(run): counts.unjudged or None},
        pass_rate=view.pass_rate,
        cost_usd=counts.cost_nano_usd / 1e9 or None,
        calls_saved=run.aggregate.reuse.calls_saved or None,
    )


def report_answer(report: runs.Report) -> Answer:
    if report.estimate:
        return {"estimate": report.to_dict()}
    if report.grid:
        return _matrix_answer(report, report.grid)
    answer = failures_answer(report.message, _CAUSES_WITH_A_RUN)
    return answer | _given(comparison=report.comparison and comparison_answer(report.comparison))


def _matrix_answer(report: runs.Report, grid: Grid) -> Answer:
    cells = {
        name: run_answer(it.message) | _given(top_cause=next((clipped(x.title) for x in it.causes), None))
        for name, it in report.reports.items()
    }
    return _given(
        matrix_id=report.id,
        status=report.status,
        status_reason=report.message.status_reason,
        passed_every_gate=report.passed,
        winner=grid.winner and clipped(grid.message.winner),
        grid=comparison_answer(grid),
        runs=bounded(cells),
    )


def failures_answer(run: Run, limit: int) -> Answer:
    """For a run that has its explanation."""
    explanation = run.explanation
    causes = [
        {
            "id": cause.id,
            "kind": cause.kind,
            "status": status_of(cause),
            "cause": clipped(cause.title),
            "count": cause.failed_count,
            "evidence": evidence(cause, run.progress.passed),
            "cases": [_example(example) for example in cause.examples],
            **_advice(cause),
        }
        for cause in explanation.causes[:limit]
    ]
    suspects = [{"doubt": it.title, **_example(it.example)} for it in explanation.suspects[:limit]]
    more = len(explanation.causes) - len(causes)
    cost = advice_cost(explanation.advice_usage) if explanation.HasField("advice_usage") else None
    rest = _given(more_causes=more or None, suspects=suspects, advice_cost=cost)
    return run_answer(run) | {"causes": causes} | rest


def transcript_answer(run: Run, result: Result, first_turn: int) -> Answer:
    turns: list[Answer] = []
    size = 0
    for turn in result.transcript[first_turn:]:
        if (size := size + len(str(shown := _turn(turn))) + _TURN_OVERHEAD) > _LONGEST_PAGE and turns:
            break
        turns.append(shown)
    following = first_turn + len(turns)
    has_failed = result.status == ResultStatus.FAILED
    reasons = reasons_for(result.verdict, run.config.judge.pass_threshold) if has_failed else []
    return _given(
        run_id=run.id,
        case=clipped(result.case_name),
        repetition=result.conversation.repetition,
        status=result.status,
        reasons=[clipped(str(reason)) for reason in reasons[:_MOST_LISTED]],
        error=clipped(result.error.message),
        warnings=[clipped(warning) for warning in result.warnings[:_MOST_LISTED]],
        turns=turns,
        next_turn=following if following < len(result.transcript) else None,
    )


def comparison_answer(comparison: Comparison | Grid) -> str:
    return clipped(comparison.markdown(), _LONGEST_COMPARISON)


def clipped(text: str, width: int = _LONGEST_TEXT) -> str:
    text = readable(text)
    return text if len(text) <= width else f"{text[:width]}... ({len(text) - width:,} more characters)"


def bounded(value: Any) -> Any:
    """Any JSON value, with its texts clipped and fit for UTF-8."""
    if isinstance(value, dict):
        return {bounded(key): bounded(it) for key, it in value.items()}
    if isinstance(value, list):
        return list(map(bounded, value))
    return clipped(value.encode(errors="replace").decode()) if isinstance(value, str) else value


def _advice(cause: Cause) -> Answer:
    if not (shown := shown_advice(cause)):
        return {}
    words = {"source": shown.label, "name": shown.name, "fix": shown.fix, "caveat": shown.caveat}
    return {"advice": _given(**bounded(words), quotes=[_example(it) for it in cause.advice.quotes])}


def _example(example: CauseExample) -> Answer:
    shown = ShownExample(example)
    return _given(
        case=clipped(example.case_name),
        repetition=example.repetition,
        turn=shown.turn,
        detail=clipped(shown.detail),
        where=shown.where,
        quote=clipped(shown.quote),
        beside_a_pass=clipped(shown.beside),
    )


def _turn(turn: Turn) -> Answer:
    calls = [clipped(f"{call.name}({call.arguments})", 500) for call in turn.tool_calls[:_MOST_LISTED]]
    files = [clipped(it.name) for it in turn.attachments]
    return _given(
        index=turn.index, role=turn.role, content=clipped(turn.content), tool_calls=calls, attachments=files
    )


def _given(**values: Any) -> Answer:
    return {key: value for key, value in values.items() if value not in (None, "", [])}
