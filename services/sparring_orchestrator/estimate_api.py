"""EstimateService: what a run would call and cost."""

import asyncio
from collections.abc import AsyncIterator

from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, ReadSuiteResponse, SaveSuiteRequest
from sparring_domain.estimate import Estimator
from sparring_orchestrator.run_creation import read_suite
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid


class EstimateService(RunServicer):
    async def EstimateRun(self, request: ReadSuiteRequest, caller: Caller) -> RunEstimate:
        request.skip_retrieval = True
        return await estimate(read_suite(self._host, caller, request))

    async def EstimateSuite(self, requests: AsyncIterator[SaveSuiteRequest], caller: Caller) -> RunEstimate:
        return await estimate(requests)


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
