"""A workspace on hosted services, and the calls that these tests make in it."""

import grpc
import pytest

from sparring.v1 import review_service_pb2 as api
from sparring.v1.conversation_pb2 import Recording
from sparring.v1.review_service_pb2_grpc import ReviewServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_runtime.hosting.caller import ACTOR_HEADER
from sparring_runtime.hosting.rpc import open_channel
from tests.support.run_calls import RunCalls

SETTINGS = {"concurrency": 20, "repetitions": 1, "timeout_per_test_case_ms": 60_000, "turn_limit": 9}


class Scene:
    def __init__(self, host, workspace):
        self.workspace = workspace
        self.channel = open_channel(host.address, "", workspace=workspace)
        self.client = RunCalls(self.channel)
        self.reviews = ReviewServiceStub(self.channel)

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        await self.channel.close()

    async def finished(self, run):
        return [it async for it in self.client.watch(run.id)][-1]

    async def imported(self, scores):
        """A case for each score. None is an error of the agent."""
        cases = [Case(name=f"case {index}") for index in range(len(scores))]
        recordings = [
            Recording(case_index=index, score=score, failure={"stage": "agent"} if score is None else None)
            for index, score in enumerate(scores)
        ]
        return await self.finished(
            await self.client.import_run("scores", RunConfig(**SETTINGS), cases, recordings)
        )

    async def results(self, run):
        return [it async for it in self.client.results(run.id)]

    async def send(self, result):
        request = api.SendToReviewRequest(conversation_id=result.conversation.conversation_id)
        return await self.reviews.SendToReview(request)

    async def sample(self, run, **size):
        return await self.reviews.SampleForReview(api.SampleForReviewRequest(run_id=run.id, **size))

    async def decide(self, review, decision, actor="user:a", **fields):
        name = review.conversation.conversation_id
        request = api.DecideReviewRequest(conversation_id=name, decision=decision, **fields)
        return await self.reviews.DecideReview(request, metadata=[(ACTOR_HEADER, actor)])

    async def listed(self, **filters):
        return (await self.reviews.ListReviews(api.ListReviewsRequest(**filters))).reviews

    async def summary(self, run):
        return await self.reviews.GetReviewSummary(api.GetReviewSummaryRequest(run_id=run.id))

    async def log(self, run):
        return await self.client.read_log("orchestrator", run.id, [], 0)


async def refusal(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    return caught.value.code().name
