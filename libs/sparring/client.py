"""The calls to the services that the command line and the SDK make, all over gRPC."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence

import grpc

from sparring.v1 import run_service_pb2 as api
from sparring.v1.analytics_service_pb2 import QueryRequest
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring.v1.comparison_pb2 import Comparison, ComparisonOptions
from sparring.v1.conversation_pb2 import Recording
from sparring.v1.events_pb2 import Event
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_runtime.hosting.rpc import chunks

_PAGE = 500
# A server that restarts goes on with its runs, so a watcher waits for it.
_RECONNECT_SECONDS = 120


class Client:
    def __init__(self, channel_to: Callable[[str], grpc.aio.Channel]) -> None:
        self.channel_to = channel_to
        self._runs = RunServiceStub(channel_to("orchestrator"))

    async def store_keys(
        self, config: RunConfig, keys: Mapping[str, str], *, calls_agent: bool, holder: str = "SUITE"
    ) -> RunConfig:
        """For a server: stores a suite's written keys in the workspace, and gives the config to save.

        Only a suite's are removed once no run needs them.
        """
        from sparring.sdk.suite_keys import store_suite_keys

        return await store_suite_keys(
            self.channel_to("resource"), config, keys, calls_agent=calls_agent, prefix=holder
        )

    async def save_suite(self, name: str, config: RunConfig, cases: Iterable[Case]) -> str:
        def requests() -> Iterator[SaveSuiteRequest]:
            yield SaveSuiteRequest(name=name, config=config)
            yield from (SaveSuiteRequest(cases=chunk) for chunk in chunks(cases))

        return (await SuiteServiceStub(self.channel_to("resource")).SaveSuite(requests())).suite_id

    async def create_run(self, suite_id: str, *, source: str = "", max_cost: float | None = None) -> Run:
        request = api.CreateRunRequest(suite_id=suite_id, source_run_id=source, max_cost_usd=max_cost)
        return await self.request_run(request)

    async def request_run(self, request: api.CreateRunRequest) -> Run:
        return await self._runs.CreateRun(request)

    async def import_run(
        self, name: str, config: RunConfig, cases: Iterable[Case], recordings: Iterable[Recording]
    ) -> Run:
        def requests() -> Iterator[api.ImportRunRequest]:
            yield api.ImportRunRequest(name=name, config=config)
            yield from (api.ImportRunRequest(cases=chunk) for chunk in chunks(cases))
            yield from (api.ImportRunRequest(recordings=chunk) for chunk in chunks(recordings))

        return await self._runs.ImportRun(requests())

    async def get_run(self, run_id: str) -> Run:
        return await self._runs.GetRun(api.GetRunRequest(run_id=run_id))

    async def resume_run(self, run_id: str, *, errors: bool, max_cost: float | None) -> Run:
        return await self._runs.ResumeRun(
            api.ResumeRunRequest(run_id=run_id, retry_errors=errors, max_cost_usd=max_cost)
        )

    async def cancel_run(self, run_id: str) -> Run:
        return await self._runs.CancelRun(api.CancelRunRequest(run_id=run_id))

    async def compare_runs(
        self, baseline: str, candidate: str, options: ComparisonOptions | None
    ) -> Comparison:
        request = api.CompareRunsRequest(
            baseline_run_id=baseline, candidate_run_id=candidate, options=options
        )
        return await self._runs.CompareRuns(request)

    async def set_baseline(self, run_id: str) -> Run:
        return await self._runs.SetBaseline(api.SetBaselineRequest(run_id=run_id))

    async def runs(self, request: api.ListRunsRequest) -> AsyncIterator[Run]:
        while True:
            page = await self._runs.ListRuns(request)
            for run in page.runs:
                yield run
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def results(self, run_id: str, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        request = api.ListResultsRequest(run_id=run_id, page_size=_PAGE, statuses=statuses)
        while True:
            page = await self._runs.ListResults(request)
            for result in page.results:
                yield result
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def watch(self, run_id: str) -> AsyncIterator[Run]:
        """The run as it progresses. The last one has finished."""
        async for response in self.updates(api.WatchRunRequest(run_id=run_id, progress_only=True)):
            yield response.run

    async def updates(self, request: api.WatchRunRequest) -> AsyncIterator[api.WatchRunResponse]:
        """Until the run has finished. A lost stream is taken up at its cursor, which is kept in `request`."""
        clock = asyncio.get_running_loop().time
        lost_at = None
        while True:
            stream = self._runs.WatchRun(request)
            has_finished = False
            try:
                async for response in stream:
                    lost_at, request.cursor = None, response.cursor
                    # A run that has finished may still have events to come.
                    has_finished = response.run.status != "running"
                    yield response
                if has_finished:
                    return
            except grpc.aio.AioRpcError as error:
                lost_at = lost_at or clock()
                is_passing = error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
                if not is_passing or clock() - lost_at > _RECONNECT_SECONDS:
                    raise
            finally:
                stream.cancel()
            await asyncio.sleep(0.2)

    async def read_log(self, service: str, run_id: str, types: Sequence[str], after: int) -> Sequence[Event]:
        request = ReadLogRequest(service=service, run_id=run_id, types=types, after_position=after)
        return (await LogServiceStub(self.channel_to(service)).ReadLog(request)).events

    async def query(self, sql: str) -> AsyncIterator[str]:
        async for response in AnalyticsServiceStub(self.channel_to("analytics")).Query(QueryRequest(sql=sql)):
            for row in response.rows_json:
                yield row
