"""Asks the orchestrator, as the caller, what runs hold and how cases last did."""

from collections.abc import AsyncIterator, Sequence

import grpc

from sparring.v1.run_pb2 import Result
from sparring.v1.run_service_pb2 import GetRunRequest, ListResultsRequest, ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.similarity_service_pb2 import SimilarCase
from sparring_domain.statuses import ResultStatus
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items

_NEWEST_RUNS = 20
_DECIDED = (ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR)


class Outcomes:
    def __init__(self, orchestrator: grpc.aio.Channel, caller: Caller) -> None:
        self._runs = RunServiceStub(orchestrator)
        self._metadata = caller.metadata

    async def results(self, run_id: str, statuses: Sequence[str] = ()) -> AsyncIterator[Result]:
        # "latest" could come to mean another run between two pages.
        run = await self._runs.GetRun(GetRunRequest(run_id=run_id), metadata=self._metadata)
        request = ListResultsRequest(run_id=run.id, page_size=1000, statuses=statuses)
        async for result in all_items(self._runs.ListResults, request, "results", self._metadata):
            yield result

    async def fill_in(self, cases: Sequence[SimilarCase]) -> None:
        """Sets each case's `last_outcome`. A result is paired by id, or else by name."""
        newest = await self._runs.ListRuns(ListRunsRequest(page_size=_NEWEST_RUNS), metadata=self._metadata)
        for run in newest.runs:
            waiting = [case for case in cases if not case.HasField("last_outcome")]
            if not waiting:
                return
            by_id = {case.case_id: case for case in waiting if case.case_id}
            by_name = {case.name: case for case in waiting}
            async for result in self.results(run.id, _DECIDED):
                if case := by_id.get(result.case_id) or by_name.get(result.case_name):
                    outcome = case.last_outcome
                    outcome.run_id = run.id
                    outcome.run_created_at.CopyFrom(run.created_at)
                    outcome.passed += result.status == ResultStatus.PASSED
                    outcome.failed += result.status == ResultStatus.FAILED
                    outcome.errors += result.status == ResultStatus.ERROR
