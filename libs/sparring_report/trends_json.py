"""`sparring trends --json`. A figure has the name that it has in a result file, and is null where unknown."""

from typing import Any

from sparring.v1.analytics_service_pb2 import FailureCodeCount, FlakyCase, TrendFigures, TrendPoint
from sparring_report.objects import time_text

Object = dict[str, Any]

_COUNTS = ("run_count", "passed_count", "failed_count", "error_count", "unjudged_count")
_MEANS = ("avg_overall_score", "latency_p50_ms", "latency_p95_ms", "latency_max_ms", "latency_avg_ms")
_TOKENS = ("agent_input_tokens", "agent_output_tokens", "platform_input_tokens", "platform_output_tokens")


def point_object(point: TrendPoint) -> Object:
    group = _agent(point) | {
        name: getattr(point, name) or None for name in ("metric", "tag", "day", "run_id", "run_kind")
    }
    group["run_created_at"] = time_text(point.run_created_at) if point.run_id else None
    if point.HasField("metric_figures"):
        scores = point.metric_figures
        return group | {"score_count": scores.score_count, "avg_score": scores.avg_score}
    return group | _figures(point.figures)


def failure_code_object(code: FailureCodeCount) -> Object:
    return {
        name: getattr(code, name) for name in ("failure_code", "metric", "conversation_count", "last_day")
    }


def flaky_case_object(case: FlakyCase) -> Object:
    counts = {name: getattr(case, name) for name in ("passed_count", "failed_count", "mixed_run_count")}
    return _agent(case) | {"case": case.case_name, "case_id": case.case_id} | counts


def _agent(of: TrendPoint | FlakyCase) -> Object:
    return {name: getattr(of, name) or None for name in ("agent", "agent_id", "agent_version")}


def _figures(figures: TrendFigures) -> Object:
    def optional(name: Any) -> Any:
        return getattr(figures, name) if figures.HasField(name) else None

    return {
        **{name: getattr(figures, name) for name in _COUNTS},
        "benchmark_run_count": figures.benchmark_run_count,
        "pass_rate": optional("pass_rate"),
        "pass_rate_interval": list(figures.pass_rate_interval) or None,
        **{name: optional(name) for name in _MEANS},
        **{name: getattr(figures, name) for name in _TOKENS},
        "total_estimated_cost_usd": figures.cost_nano_usd / 1e9
        if figures.HasField("cost_nano_usd")
        else None,
        "unpriced_calls": figures.unpriced_calls,
    }
