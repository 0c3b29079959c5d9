"""What planned runs would call and cost."""

from collections.abc import Sequence

from sparring.sdk.backend import Backend
from sparring.sdk.plans import RunPlan
from sparring.v1.estimate_service_pb2 import RunEstimate
from sparring_domain.estimate import estimate, sum_of_estimates


async def estimate_plans(backend: Backend, plans: Sequence[RunPlan]) -> RunEstimate:
    """A server is asked. With none, its function is called here, so that a dry run starts no Postgres."""
    if backend.is_local:
        estimates = [estimate(plan.config, plan.cases) for plan in plans]
    else:
        from sparring.sdk.connection import suite_requests
        from sparring.v1.estimate_service_pb2_grpc import EstimateServiceStub

        async with backend.connect() as connection:
            ask = EstimateServiceStub(connection.channel).EstimateSuite
            estimates = [await ask(suite_requests(it.name, it.config, it.cases)) for it in plans]
    return estimates[0] if len(plans) == 1 else sum_of_estimates(estimates)
