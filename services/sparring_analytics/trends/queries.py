"""The queries over the rollups, each from a request to its SQL and its response."""

from collections.abc import Sequence
from typing import NamedTuple

from sparring.v1.analytics_service_pb2 import (
    FailureCodeCount,
    FlakyCase,
    ListFailureCodesRequest,
    ListFlakyCasesRequest,
    ListTrendsRequest,
    MetricFigures,
    TrendPoint,
)
from sparring_analytics.trends.figures import figure_columns, read_figures
from sparring_analytics.trends.paged_query import PagedQuery, Row
from sparring_analytics.trends.selection import AGENT_NAME, SAME_AGENT, counted, selected
from sparring_runtime.hosting.refusals import invalid


class _Dimension(NamedTuple):
    columns: str
    keys: str
    order: str


_DIMENSIONS = {
    "agent": _Dimension(f"{AGENT_NAME} AS agent_name, agent_id", SAME_AGENT, "agent_name, agent_id"),
    "version": _Dimension("agent_version", "agent_version", "agent_version"),
    "metric": _Dimension("metric", "metric", "metric"),
    "tag": _Dimension("tag", "tag", "tag"),
    "day": _Dimension("day", "day", "day"),
    "run": _Dimension(
        "run_id, kind AS run_kind, toUnixTimestamp64Micro(created_at) AS microseconds",
        "run_id, kind, created_at",
        "created_at, run_id",
    ),
}
_NAMES = ("agent_id", "agent_version", "metric", "tag", "day", "run_id", "run_kind")


def trend_points(workspace: str, request: ListTrendsRequest) -> PagedQuery[TrendPoint]:
    names = _grouping(request.group_by)
    dimensions = [_DIMENSIONS[name] for name in names]
    source = "stored_run_rollups FINAL" if "run" in names else "stored_daily_rollups FINAL"
    where = selected(workspace, request.filter, by_tag="tag" in names)
    counts = "true" if "run" in names else counted(request.filter)
    if "metric" in names:
        source += " ARRAY JOIN metrics.1 AS metric, metrics.2 AS scores, metrics.3 AS points"
        where += f" AND {counts}"
        measures = "sum(scores) AS all_scores, sum(points) AS all_points"
    else:
        measures = figure_columns(counts)
    sql = f"SELECT {', '.join([*(it.columns for it in dimensions), measures])} FROM {source} WHERE {where}"
    if dimensions:
        sql += f" GROUP BY {', '.join(it.keys for it in dimensions)}"
        sql += f" ORDER BY {', '.join(it.order for it in dimensions)}"
    else:
        sql += " HAVING count() > 0"
    return PagedQuery(sql, _point, request)


def _grouping(asked: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(asked))
    for name in names:
        if name not in _DIMENSIONS:
            raise invalid("group_by", f'has "{name}"; use any of {", ".join(_DIMENSIONS)}')
    if "agent" not in names and "version" in names:
        names.insert(names.index("version"), "agent")
    if "agent" not in names and "run" in names:
        names.append("agent")
    return names


def _point(row: Row) -> TrendPoint:
    point = TrendPoint(agent=row.get("agent_name"), **{name: row.get(name) for name in _NAMES})
    if "microseconds" in row:
        point.run_created_at.FromMicroseconds(row["microseconds"])
    if "metric" in row:
        count = row["all_scores"]
        point.metric_figures.CopyFrom(MetricFigures(score_count=count, avg_score=row["all_points"] / count))
    else:
        point.figures.CopyFrom(read_figures(row))
    return point


def failure_codes(workspace: str, request: ListFailureCodesRequest) -> PagedQuery[FailureCodeCount]:
    sql = f"""SELECT code.2 AS failure_code, code.1 AS metric, sum(times) AS conversation_count,
            max(day) AS last_day
        FROM stored_daily_rollups FINAL ARRAY JOIN failure_codes.1 AS code, failure_codes.2 AS times
        WHERE {selected(workspace, request.filter)} AND {counted(request.filter)}
        GROUP BY code
        ORDER BY conversation_count DESC, failure_code, metric"""
    return PagedQuery(sql, lambda row: FailureCodeCount(**row), request)


def flaky_cases(workspace: str, request: ListFlakyCasesRequest) -> PagedQuery[FlakyCase]:
    """Cases that both passed and failed with one version of an agent."""
    sql = f"""SELECT {AGENT_NAME} AS agent_name, agent_id, agent_version, case_key.1 AS case_id,
            argMax(case_key.3, (created_at, case_key.3)) AS case_name,
            sum(passes) AS passed_count, sum(failures) AS failed_count, sum(mixed_runs) AS mixed_run_count
        FROM stored_daily_rollups FINAL
        ARRAY JOIN cases.1 AS case_key, cases.2 AS passes, cases.3 AS failures, cases.5 AS mixed_runs
        WHERE {selected(workspace, request.filter)} AND {counted(request.filter)}
        GROUP BY {SAME_AGENT}, agent_version, case_key.1, case_key.2
        HAVING passed_count > 0 AND failed_count > 0
        ORDER BY mixed_run_count DESC, least(passed_count, failed_count) DESC,
            agent_name, agent_id, agent_version, case_id, case_key.2"""
    return PagedQuery(sql, lambda row: FlakyCase(agent=row.pop("agent_name"), **row), request)
