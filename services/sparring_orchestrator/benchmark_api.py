"""BenchmarkService: which of several models scores highest."""

import asyncio
from typing import Any

from sparring.v1 import benchmark_service_pb2_grpc as generated
from sparring.v1.benchmark_service_pb2 import CompareModelsRequest, ModelComparison
from sparring_kinds.benchmark.model_comparison import Scores, add_score, compare_models
from sparring_orchestrator.results import result_pages
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import rpc

_MOST_MODELS = 50


def serve(host: Host, store: Store, runs: Runs) -> None:
    generated.add_BenchmarkServiceServicer_to_server(BenchmarkService(host, store, runs), host.server)


class BenchmarkService(RunServicer, generated.BenchmarkServiceServicer):
    @rpc
    async def CompareModels(self, request: CompareModelsRequest, context: Any) -> ModelComparison:
        if not 1 <= len(request.models) <= _MOST_MODELS:
            raise invalid("models", f"has {len(request.models)} runs; give from 1 to {_MOST_MODELS}")
        scores: dict[str, Scores] = {}
        for index, model in enumerate(request.models):
            run = await self._open(context, model.run_id)
            if "benchmark" not in run.requested.test_kinds:
                raise invalid(f"models[{index}].run_id", f"run {run.id} is not a benchmark")
            name = model.name or run.requested.config.agent.model.model or run.id
            if name in scores:
                raise invalid(f"models[{index}].name", f'another run is called "{name}" too; name each')
            scores[name] = {}
            async for page in result_pages(run, (await run.state()).status):
                for result in page:
                    add_score(scores[name], result)
        return await asyncio.to_thread(compare_models, scores)
