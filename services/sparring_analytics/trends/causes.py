"""Follows each cause over days, versions or runs."""

import re
from functools import partial

from sparring.v1.analytics_service_pb2 import CauseTrend, ListCauseTrendsRequest
from sparring_analytics.rollups import PRODUCTION_KINDS
from sparring_analytics.sql import literal, statement_in
from sparring_analytics.trends.paged_query import PagedQuery, Row
from sparring_analytics.trends.selection import SAME_AGENT, counted, selected
from sparring_runtime.hosting.refusals import check_choice, invalid

_STEPS = {"day": "toString(day)", "version": f"toString(({SAME_AGENT}, agent_version))", "run": "run_id"}
_MOST_POINTS = 200


def cause_trends(workspace: str, request: ListCauseTrendsRequest) -> PagedQuery[CauseTrend]:
    step, wanted = request.step or "day", request.filter
    check_choice("step", step, _STEPS)
    if not re.fullmatch("[0-9a-f]{0,12}", request.cause_id):
        raise invalid("cause_id", "is not a cause's id, which has 12 hexadecimal digits")
    sql = statement_in(
        "trends/causes.sql",
        step=_STEPS[step],
        ours=f"workspace = {literal(workspace)}",
        selected=f"{selected(workspace, wanted)} AND {'true' if step == 'run' else counted(wanted)}",
        has_tag=f"has(tags, {literal(wanted.tag)})" if wanted.tag else "true",
        is_production=int(wanted.kind.startswith("production")),
        production_kinds=PRODUCTION_KINDS,
        cause_id=literal(request.cause_id),
        most_points=_MOST_POINTS,
    )
    return PagedQuery(sql, partial(_trend, step), request)


def _trend(step: str, row: Row) -> CauseTrend:
    trend = CauseTrend(
        run_id=row["latest_run"],
        **{name: row[f"cause_{name}"] for name in ("kind", "tool", "title")},
        **{name: row[name] for name in ("id", "failed_count", "first_day", "last_day")},
    )
    failures = dict(zip(*row["by_step"], strict=True))
    steps = sorted(row["steps"], key=lambda it: (int(it[1]), it[0]))
    for key, _, day, agent, version, run_id, total in steps:
        point = trend.points.add(day=day, failed_count=failures.get(key, 0), conversation_count=int(total))
        if step != "day":
            point.agent, point.agent_version, point.run_id = agent, int(version), run_id * (step == "run")
    return trend
