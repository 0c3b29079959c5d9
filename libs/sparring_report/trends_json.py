"""`sparring trends --json`. A figure has the name that it has in a result file, and is null where unknown."""

from sparring.v1.analytics_service_pb2 import (
    CauseTrend,
    FailureCodeCount,
    FlakyCase,
    TrendFigures,
    TrendPoint,
)
from sparring_report.objects import Object, message_object, time_text


def point_object(point: TrendPoint) -> Object:
    group = _agent(point) | {
        name: getattr(point, name) or None for name in ("metric", "tag", "day", "run_id", "run_kind")
    }
    group["run_created_at"] = time_text(point.run_created_at) if point.run_id else None
    if point.HasField("metric_figures"):
        scores = point.metric_figures
        return group | {"score_count": scores.score_count, "avg_score": scores.avg_score}
    return group | _figures(point.figures)


def cause_trend_object(cause: CauseTrend) -> Object:
    points = [message_object(it) | {"agent_version": it.agent_version or None} for it in cause.points]
    return message_object(cause, omit=["points"]) | {"points": points}


def failure_code_object(code: FailureCodeCount) -> Object:
    return message_object(code)


def flaky_case_object(case: FlakyCase) -> Object:
    names = {"case": case.case_name, "case_id": case.case_id}
    return message_object(case, omit=["case_name"]) | _agent(case) | names


def _agent(of: TrendPoint | FlakyCase) -> Object:
    return {name: getattr(of, name) or None for name in ("agent", "agent_id", "agent_version")}


def _figures(figures: TrendFigures) -> Object:
    cost = figures.cost_nano_usd / 1e9 if figures.HasField("cost_nano_usd") else None
    return message_object(figures, omit=["cost_nano_usd"]) | {"total_estimated_cost_usd": cost}
