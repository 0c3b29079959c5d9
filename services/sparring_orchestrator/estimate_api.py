"""EstimateService: what a run would call and cost."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from sparring.v1 import estimate_service_pb2_grpc as generated
from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse, SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.estimate import Estimator
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import rpc


def serve(host: Host, store: Store, runs: Runs) -> None:
    generated.add_EstimateServiceServicer_to_server(EstimateService(host, store, runs), host.server)


class EstimateService(RunServicer, generated.EstimateServiceServicer):
    @rpc
    async def EstimateRun(self, request: ReadSuiteRequest, context: Any) -> RunEstimate:
        request.skip_retrieval = True
        suites = SuiteServiceStub(self._host.channel("resource"))
        return await estimate(aiter(suites.ReadSuite(request, metadata=caller_of(context).metadata)))

    @rpc
    async def EstimateSuite(
        self, request_iterator: AsyncIterator[SaveSuiteRequest], context: Any
    ) -> RunEstimate:
        return await estimate(request_iterator)


async def estimate(parts: AsyncIterator[ReadSuiteResponse | SaveSuiteRequest]) -> RunEstimate:
    first = await anext(parts, None)
    if first is None or not first.HasField("config"):
        raise invalid("config", "is missing from the first message")
    estimator = Estimator(first.config)
    try:
        await asyncio.to_thread(estimator.add_cases, first.cases)
        async for part in parts:
            await asyncio.to_thread(estimator.add_cases, part.cases)
        # The first price may take seconds to load.
        return await asyncio.to_thread(estimator.total)
    except ValueError as error:
        raise invalid("cases", f"cannot be estimated: {error}") from None
