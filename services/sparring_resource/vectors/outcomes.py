"""Asks the orchestrator, as the caller, what runs hold and how cases last did."""

from collections.abc import AsyncIterator, Sequence

import grpc

from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import GetRunRequest, ListResultsRequest, ListRunsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.similarity_service_pb2 import SimilarCase
from sparring_domain.kinds import kind_of_config
from sparring_domain.simulation.case_digest import case_digest
from sparring_domain.statuses import ResultStatus
from sparring_resource.catalogue import View
from sparring_resource.kinds.case import CASE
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

    async def fill_in(self, view: View, cases: Sequence[SimilarCase]) -> None:
        """Sets each case's `last_outcome`."""
        entries = await view.by_ids(CASE, [it.case_id for it in cases])
        newest = await self._runs.ListRuns(ListRunsRequest(page_size=_NEWEST_RUNS), metadata=self._metadata)
        for run in newest.runs:
            waiting = [case for case in cases if not case.HasField("last_outcome")]
            if not waiting:
                return
            # Such as a battle, whose contests are neither passed nor failed.
            if kind_of_config(run.config).why_not_compared:
                continue
            async for result in self.results(run.id, _DECIDED):
                for case in waiting:
                    entry = entries.get(case.case_id)
                    if is_result_of(result, run, entry) if entry else case.name == result.case_name:
                        outcome = case.last_outcome
                        outcome.run_id = run.id
                        outcome.run_created_at.CopyFrom(run.created_at)
                        outcome.passed += result.status == ResultStatus.PASSED
                        outcome.failed += result.status == ResultStatus.FAILED
                        outcome.errors += result.status == ResultStatus.ERROR


def is_result_of(result: Result, run: Run, entry: CaseEntry) -> bool:
    """A suite file's result is of the case that was pushed from it, or else of one that opens alike."""
    if result.entry_id:
        return result.entry_id == entry.id
    case = entry.definition
    if not (result.case_id == case.id if result.case_id and case.id else result.case_name == case.name):
        return False
    if entry.collection:
        return entry.collection == run.name
    opening = case.initial_message or next(iter(case.scripted_messages), "")
    return result.case_digest == case_digest(case) or any(
        it.content == opening != "" for it in result.transcript
    )
