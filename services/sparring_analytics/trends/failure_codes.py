"""The commonest failure codes."""

from sparring.v1.analytics_service_pb2 import FailureCodeCount, ListFailureCodesRequest
from sparring_analytics.trends.paged_query import PagedQuery
from sparring_analytics.trends.selection import counted, selected


def failure_codes(workspace: str, request: ListFailureCodesRequest) -> PagedQuery[FailureCodeCount]:
    sql = f"""SELECT code.2 AS failure_code, code.1 AS metric, sum(times) AS conversation_count,
            max(day) AS last_day
        FROM stored_daily_rollups FINAL ARRAY JOIN failure_codes.1 AS code, failure_codes.2 AS times
        WHERE {selected(workspace, request.filter)} AND {counted(request.filter)}
        GROUP BY code
        ORDER BY conversation_count DESC, failure_code, metric"""
    return PagedQuery.paged(sql, lambda row: FailureCodeCount(**row), request)
