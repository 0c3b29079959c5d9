"""What review needs to know of a run, asked of the orchestrator on the caller's behalf."""

import grpc

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.result_service_pb2 import GetResultRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import GetRunRequest, ListResultsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_domain.kinds import kind_of_config
from sparring_domain.statuses import ResultStatus
from sparring_judge.review.summary import Graded
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items
from sparring_runtime.hosting.refusals import not_now


class RunResults:
    def __init__(self, channel: grpc.aio.Channel, caller: Caller) -> None:
        self._runs = RunServiceStub(channel)
        self._results = ResultServiceStub(channel)
        self._metadata = caller.metadata

    async def run(self, name: str) -> Run:
        return await self._runs.GetRun(GetRunRequest(run_id=name), metadata=self._metadata)

    async def reviewable(self, name: str, *, is_rejection: bool = False) -> Run:
        """A rejection lets the judge's verdict stand, so it can close a review that should not be there."""
        run = await self.run(name)
        if (kind := kind_of_config(run.config)).has_winners and not is_rejection:
            raise not_now(f"run {run.id} is a {kind.name}, which has winners but no pass or fail to review")
        if run.HasField("transcripts_erased_at"):
            raise not_now(f"the transcripts of run {run.id} have been erased, so it cannot be reviewed")
        return run

    async def result(self, conversation: ConversationRef) -> Result:
        request = ListResultsRequest(run_id=conversation.run_id, slots=[conversation.slot])
        return (await self._runs.ListResults(request, metadata=self._metadata)).results[0]

    async def case(self, conversation: ConversationRef) -> Case:
        request = GetResultRequest(run_id=conversation.run_id, conversation_id=conversation.conversation_id)
        return (await self._results.GetResult(request, metadata=self._metadata)).case

    async def graded(self, run_id: str) -> list[Graded]:
        statuses = [ResultStatus.PASSED, ResultStatus.FAILED, ResultStatus.ERROR]
        request = ListResultsRequest(run_id=run_id, page_size=1000, statuses=statuses)
        results = all_items(self._runs.ListResults, request, "results", self._metadata)
        return [Graded.of(it) async for it in results]
