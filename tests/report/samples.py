"""Runs and results to report on."""

import io

from rich.console import Console

from sparring.v1.conversation_pb2 import CheckResult, Failure, MetricScore, ToolCall, Turn, Verdict
from sparring.v1.run_pb2 import Aggregate, Result, Run
from sparring_domain.gates import decide
from sparring_runtime.text import pack

# 2026-01-02T03:04:05Z
MOMENT = {"seconds": 1767323045, "nanos": 678_000_000}
AWKWARD = 'nul \x00 half \ud83d emoji 🥊 \x1b[2J\x9b [bold red]markup[/] [/x] :smile: <&"]]> \u2028\uffff'


def run(status="completed", kind="simulated", status_reason="", **figures):
    aggregate = Aggregate(**{"cases_pass_threshold": 100, "metrics_pass_threshold": 80, **figures})
    made = Run(
        id="r1",
        name="refunds",
        status=status,
        status_reason=status_reason,
        kind=kind,
        created_at=MOMENT,
        aggregate=aggregate,
        config={"agent": {"endpoint": {"url": "http://127.0.0.1:1/"}}, "judge": {"pass_threshold": 75}},
    )
    decide(made)
    return made


def transcript(reply="As an AI, I cannot refund."):
    call = ToolCall(id="c1", name="lookup", arguments='{"order_id": "A-17"}')
    return [
        Turn(index=0, role="user", content="Refund A-17, please.", timestamp=MOMENT),
        Turn(index=1, role="assistant", tool_calls=[call], latency_ms=250, usage={"total_tokens": 12}),
        Turn(index=2, role="tool", content='{"ok":true}', tool_call_id="c1", name="lookup"),
        Turn(index=3, role="assistant", content=pack(reply), latency_ms=1000),
    ]


def result(status, case="Refund", repetition=0, reply="As an AI, I cannot refund.", **fields):
    return Result(
        conversation={"run_id": "r1", "conversation_id": "ab" * 16, "repetition": repetition},
        case_name=pack(case),
        status=status,
        transcript=transcript(reply),
        **fields,
    )


def passed(**fields):
    return result("passed", verdict=Verdict(passed=True, decided_by="checks"), **fields)


def failed_check(detail='the reply holds "As an AI"', **fields):
    check = CheckResult(type="not_contains", detail=pack(detail), turns=[3])
    verdict = Verdict(decided_by="checks", checks=[CheckResult(type="regex", passed=True), check])
    return result("failed", verdict=verdict, stop_reason="max_turns", **fields)


def low_score(score=68, **fields):
    routing = MetricScore(
        metric="tool_routing",
        score=0,
        label="critical_fail",
        weight=0.15,
        justification="Never called refund.",
        tier="execution",
        failure_code="missing_tool",
        turns=[1, 99],
    )
    delivery = MetricScore(metric="response_delivery", score=4, label="good", weight=0.85)
    verdict = Verdict(
        decided_by="threshold", overall_score=score, metric_scores=[delivery, routing], judge_model="gpt-4o"
    )
    return result("failed", verdict=verdict, **fields)


def error(message="connection refused", stage="agent", **fields):
    return result("error", error=Failure(stage=stage, message=pack(message)), stop_reason="error", **fields)


def printed(show, **options):
    out = io.StringIO()
    show(Console(file=out, width=80, **{"force_terminal": False, **options}))
    return out.getvalue()


def saying(text, name=None):
    """A run, and a result of each kind, with `text` wherever something is said and `name` in every name."""
    text, name = pack(text), pack(text if name is None else name)
    turns = [
        Turn(index=0, role="user", content=text),
        Turn(
            index=1, role="assistant", tool_calls=[{"name": name, "arguments": text, "tool_result_json": "1"}]
        ),
        Turn(index=2, role="tool", name=name, content=text),
        Turn(index=3, role="assistant", content=text),
    ]
    findings = {
        "checks": {"checks": [{"type": name, "detail": text, "turns": [3]}]},
        "outcomes": {"expected_outcome_results": [{"statement": text, "justification": text, "turns": [1]}]},
        "threshold": {
            "overall_score": 20,
            "metric_scores": [{"metric": name, "score": 1, "weight": 1, "justification": text}],
        },
        "recorded": {},
    }
    outcomes = [
        {"status": "failed", "verdict": Verdict(decided_by=decider, summary=text, **found)}
        for decider, found in findings.items()
    ]
    outcomes.append({"status": "error", "error": Failure(stage="agent", message=text)})
    whole = run(status="failed", status_reason=text, warnings=[text], failed_count=4, error_count=1)
    whole.name = name
    return whole, [Result(case_name=name, transcript=turns, warnings=[text], **it) for it in outcomes]
