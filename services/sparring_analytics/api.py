"""The RPCs of AnalyticsService."""

from collections.abc import AsyncIterator

from sparring.v1 import analytics_service_pb2 as api
from sparring_analytics.analytics import Analytics
from sparring_analytics.errors import BadQuery, NotInstalled
from sparring_analytics.trends.causes import cause_trends
from sparring_analytics.trends.queries import failure_codes, flaky_cases, trend_points
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid


class AnalyticsService:
    def __init__(self, analytics: Analytics) -> None:
        self._analytics = analytics

    async def Query(self, request: api.QueryRequest, caller: Caller) -> AsyncIterator[api.QueryResponse]:
        try:
            async for rows in self._analytics.query(request.sql, caller.confined_to):
                yield api.QueryResponse(rows_json=rows)
        except BadQuery as error:
            raise invalid("sql", str(error)) from error

    async def ListTrends(self, request: api.ListTrendsRequest, caller: Caller) -> api.ListTrendsResponse:
        points, token = await self._analytics.answer(trend_points(caller.workspace, request))
        return api.ListTrendsResponse(points=points, next_page_token=token)

    async def ListFailureCodes(
        self, request: api.ListFailureCodesRequest, caller: Caller
    ) -> api.ListFailureCodesResponse:
        codes, token = await self._analytics.answer(failure_codes(caller.workspace, request))
        return api.ListFailureCodesResponse(failure_codes=codes, next_page_token=token)

    async def ListCauseTrends(
        self, request: api.ListCauseTrendsRequest, caller: Caller
    ) -> api.ListCauseTrendsResponse:
        workspace = caller.workspace
        causes, token = await self._analytics.answer(cause_trends(workspace, request), causes_of=workspace)
        return api.ListCauseTrendsResponse(causes=causes, next_page_token=token)

    async def ListFlakyCases(
        self, request: api.ListFlakyCasesRequest, caller: Caller
    ) -> api.ListFlakyCasesResponse:
        cases, token = await self._analytics.answer(flaky_cases(caller.workspace, request))
        return api.ListFlakyCasesResponse(cases=cases, next_page_token=token)

    async def RebuildAnalytics(
        self, request: api.RebuildAnalyticsRequest, caller: Caller
    ) -> api.RebuildAnalyticsResponse:
        try:
            count = await self._analytics.rebuild(caller.confined_to)
        except NotInstalled as error:
            # Analytics is optional, and its absence must not fail the rebuild of everything else.
            return api.RebuildAnalyticsResponse(warnings=[str(error)])
        return api.RebuildAnalyticsResponse(event_count=count)
