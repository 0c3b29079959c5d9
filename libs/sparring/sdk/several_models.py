"""Gives a benchmark to several models, one run each, and asks the services which is best."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sparring.errors import BadOption
from sparring.sdk.connection import Connection
from sparring.sdk.plans import PreparedRun, RunPlan
from sparring.v1.benchmark_service_pb2 import CompareModelsRequest, ModelComparison, ModelRun
from sparring.v1.benchmark_service_pb2_grpc import BenchmarkServiceStub
from sparring.v1.run_pb2 import Run
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_providers.models.secrets import Secrets

_LONGEST_NAME = 255


def prepare_models(plans: Sequence[RunPlan], *, is_local: bool) -> dict[str, PreparedRun]:
    """By model. Run them one after the other, so that no model's latency depends on another's."""
    names = [plan.config.agent.model.model for plan in plans]
    prepared = {}
    for number, (name, plan) in enumerate(zip(names, plans, strict=True), 1):
        # One name at two URLs is numbered, since a URL is long and may hold a key.
        label = name if names.count(name) == 1 else f"{name} ({number})"
        prepared[label] = replace(plan, name=f"{plan.name}: {label}"[:_LONGEST_NAME]).prepare(
            is_local=is_local
        )
    for plan in plans:
        if plan.request.HasField("max_cost_usd"):
            _refuse_unpriced(plan)
    return prepared


async def compare_models(connection: Connection, runs: Mapping[str, Run]) -> ModelComparison:
    request = CompareModelsRequest(models=[ModelRun(run_id=it.id, name=name) for name, it in runs.items()])
    return await BenchmarkServiceStub(connection.channel).CompareModels(request)


def _refuse_unpriced(plan: RunPlan) -> None:
    """The orchestrator would refuse a later model's run only after the earlier ones had spent."""
    unpriced = unpriced_models(plan.config, Secrets(os.environ, plan.secrets, local=True))
    if cause := unpriced_call(unpriced, plan.config, plan.cases, calls_agent=True):
        raise BadOption("--max-cost: ", cause)
