"""Cases that both passed and failed with one version of an agent."""

from sparring.v1.analytics_service_pb2 import FlakyCase, ListFlakyCasesRequest
from sparring_analytics.trends.paged_query import PagedQuery, Row
from sparring_analytics.trends.selection import AGENT_NAME, SAME_AGENT, counted, selected


def flaky_cases(workspace: str, request: ListFlakyCasesRequest) -> PagedQuery[FlakyCase]:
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
    return PagedQuery.paged(sql, _flaky_case, request)


def _flaky_case(row: Row) -> FlakyCase:
    return FlakyCase(agent=row.pop("agent_name"), **row)
