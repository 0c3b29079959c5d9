"""An open channel to the services, and the calls that more than one part of the client makes."""

import asyncio
import json
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Coroutine, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

import grpc

from sparring.errors import NotFound, public_errors
from sparring.sdk.paging import paged
from sparring.v1 import run_service_pb2 as api
from sparring.v1.events_pb2 import Event
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.matrix_service_pb2 import GetMatrixRequest, Matrix
from sparring.v1.matrix_service_pb2_grpc import MatrixServiceStub
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.statuses import RunStatus
from sparring_runtime.hosting.rpc import chunks
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring_runtime.hosting.host import Host

T = TypeVar("T")

_PAGE_SIZE = 200
# A server that restarts continues its runs and shrinks, so a watcher waits for it.
_RECONNECT_SECONDS = 120
_TRANSIENT = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


class Connection:
    """`channel` takes any stub of `sparring.v1`. `host` runs the services in this process, if it does."""

    def __init__(self, channel: grpc.aio.Channel, host: "Host | None" = None) -> None:
        self.channel = channel
        self.host = host
        self.runs = RunServiceStub(channel)
        self.matrices = MatrixServiceStub(channel)

    @property
    def is_local(self) -> bool:
        return self.host is not None

    @property
    def failure(self) -> BaseException | None:
        """Why the local services broke down, if they have."""
        return self.host.failure.result() if self.host and self.host.failure.done() else None

    async def unless_stopped(self, work: Coroutine[Any, Any, T], stop: asyncio.Future[None]) -> T | None:
        """The result of `work`, or None if `stop` resolves or the local services break down first."""
        task = asyncio.create_task(work)
        endings: list[asyncio.Future[Any]] = [task, stop, *([self.host.failure] if self.host else [])]
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
        finally:
            stop.cancel()
            task.cancel()
            await asyncio.wait([task])
        return None if task.cancelled() else task.result()

    async def save_suite(
        self,
        name: str,
        config: RunConfig,
        cases: Iterable[Case],
        keys: Mapping[str, str],
        *,
        calls_agent: bool = True,
    ) -> str:
        """Gives its id. A server first gets the keys written in it as secrets; local services have them."""
        if keys and not self.is_local:
            from sparring.sdk.suite_keys import store_suite_keys

            config = await store_suite_keys(self.channel, config, keys, calls_agent=calls_agent)
        return (await SuiteServiceStub(self.channel).SaveSuite(suite_requests(name, config, cases))).suite_id

    async def get_run(self, run_id: str, *, with_causes: bool = False) -> Run:
        return await self.runs.GetRun(api.GetRunRequest(run_id=run_id, with_causes=with_causes))

    async def get_matrix(self, name: str) -> Matrix:
        return await self.matrices.GetMatrix(GetMatrixRequest(matrix_id=name))

    async def find_matrix(self, name: str) -> Matrix | None:
        """The matrix with that id, or for "latest" that of the latest run. A run's id names only the run."""
        with suppress(NotFound), public_errors():
            matrix = await self.get_matrix(name)
            if name == "latest" or matrix.id.startswith(name):
                return matrix
        return None

    async def get_run_or_matrix(self, name: str) -> Run | Matrix:
        try:
            return await self.get_run(name)
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.NOT_FOUND and (matrix := await self.find_matrix(name)):
                return matrix
            raise

    async def cell_runs(self, name: str) -> list[Run]:
        """Those of the matrix with that id. Empty for anything else, "latest" included."""
        matrix = await self.find_matrix(name) if name != "latest" else None
        return [it.run for it in matrix.cells if it.HasField("run")] if matrix else []

    def results(self, run_id: str, statuses: Iterable[str] = ()) -> AsyncIterator[Result]:
        request = api.ListResultsRequest(run_id=run_id, page_size=_PAGE_SIZE, statuses=statuses)
        return paged(self.runs.ListResults, request)

    async def watch(self, run_id: str) -> AsyncIterator[Run]:
        """The run as it progresses. The last one has finished."""
        async for response in self.updates(api.WatchRunRequest(run_id=run_id, progress_only=True)):
            yield response.run

    async def updates(self, request: api.WatchRunRequest) -> AsyncIterator[api.WatchRunResponse]:
        """Until the run has finished. A lost stream is reopened at its cursor, which is kept in `request`."""
        async for response in reconnecting(
            lambda: self.runs.WatchRun(request), lambda last: last.run.status != RunStatus.RUNNING
        ):
            request.cursor = response.cursor
            yield response

    async def query(self, sql: str) -> AsyncIterator[Any]:
        """The rows of an analytics query, with their text packed."""
        from sparring.v1.analytics_service_pb2 import QueryRequest
        from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub

        async for response in AnalyticsServiceStub(self.channel).Query(QueryRequest(sql=pack(sql))):
            for row in response.rows_json:
                yield json.loads(row)

    async def read_log(self, service: str, run_id: str, types: Iterable[str], after: int) -> list[Event]:
        request = ReadLogRequest(service=service, run_id=run_id, types=types, after_position=after)
        return list((await LogServiceStub(self.channel).ReadLog(request)).events)


def suite_requests(name: str, config: RunConfig, cases: Iterable[Case]) -> Iterator[SaveSuiteRequest]:
    yield SaveSuiteRequest(name=name, config=config)
    yield from (SaveSuiteRequest(cases=chunk) for chunk in chunks(cases))


async def reconnecting(
    open_stream: Callable[[], "grpc.aio.UnaryStreamCall[Any, T]"], is_final: Callable[[T], bool]
) -> AsyncGenerator[T, None]:
    """A stream's messages. It is reopened until it ends cleanly on a message that `is_final`."""
    clock, lost_at = asyncio.get_running_loop().time, None
    while True:
        stream, has_finished = open_stream(), False
        try:
            async for message in stream:
                lost_at, has_finished = None, is_final(message)
                yield message
            if has_finished:
                return
        except grpc.aio.AioRpcError as error:
            lost_at = lost_at or clock()
            if error.code() not in _TRANSIENT or clock() - lost_at > _RECONNECT_SECONDS:
                raise
        finally:
            stream.cancel()
        await asyncio.sleep(0.2)
