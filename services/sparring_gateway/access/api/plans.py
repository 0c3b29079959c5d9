"""Serves PlanService."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from grpc.aio import AioRpcError, Channel

from sparring.v1 import plan_service_pb2 as api
from sparring.v1.plan_service_pb2_grpc import PlanServiceServicer
from sparring.v1.scenario_service_pb2 import CountScenariosRequest
from sparring.v1.scenario_service_pb2_grpc import ScenarioServiceStub
from sparring_gateway.access.api.views import slice_of
from sparring_gateway.access.directory import Decide, Directory
from sparring_gateway.access.quotas import METERED, Quotas
from sparring_gateway.access.rules import plans
from sparring_gateway.access.rules.admission import denied, principal_of, workspace_of
from sparring_gateway.access.rules.fields import check_etag
from sparring_gateway.access.rules.ledger import resets_at
from sparring_gateway.access.rules.state import Change, State, Workspace
from sparring_runtime.events.event import DEFAULT_WORKSPACE
from sparring_runtime.hosting.caller import Caller, caller_of
from sparring_runtime.hosting.rpc import rpc

_COUNTING_SECONDS = 10


class PlanService(PlanServiceServicer):
    def __init__(
        self, directory: Directory, known: plans.Plans, quotas: Quotas, resource: Callable[[], Channel]
    ) -> None:
        self._resource = resource
        self._directory = directory
        self._plans = known
        self._quotas = quotas

    @rpc
    async def ListPlans(self, request: api.ListPlansRequest, context: Any) -> api.ListPlansResponse:
        page, token = slice_of(list(self._plans.by_id.values()), request.page_size, request.page_token)
        return api.ListPlansResponse(plans=map(self._plan, page), next_page_token=token)

    @rpc
    async def GetPlanSubscription(
        self, request: api.GetPlanSubscriptionRequest, context: Any
    ) -> api.PlanSubscription:
        return self._subscription(workspace_of(await self._directory.current(), caller_of(context)))

    @rpc
    async def ChoosePlan(self, request: api.ChoosePlanRequest, context: Any) -> api.PlanSubscription:
        caller = caller_of(context)

        def decide(state: State, now: datetime) -> list[Change]:
            workspace = _unchanged(state, caller, request.etag)
            return plans.choose(self._plans, workspace, request.plan_id, request.period, now)

        return await self._change(caller, decide)

    @rpc
    async def CancelPlan(self, request: api.CancelPlanRequest, context: Any) -> api.PlanSubscription:
        caller = caller_of(context)
        return await self._change(
            caller, lambda state, now: plans.cancel(_unchanged(state, caller, request.etag), now)
        )

    @rpc
    async def GrantPlan(self, request: api.GrantPlanRequest, context: Any) -> api.PlanSubscription:
        operator = caller_of(context)
        if operator.workspace != DEFAULT_WORKSPACE:
            raise denied(f'only an owner of the workspace "{DEFAULT_WORKSPACE}", calling in it, grants plans')
        caller = Caller(request.workspace_id, operator.actor)

        def decide(state: State, _: datetime) -> list[Change]:
            workspace_of(state, caller)
            return plans.grant(
                self._plans, request.plan_id, request.period, renews=not request.one_period_only
            )

        return await self._change(caller, decide)

    @rpc
    async def GetUsage(self, request: api.GetUsageRequest, context: Any) -> api.GetUsageResponse:
        caller, state, now = caller_of(context), await self._directory.current(), self._directory.clock()
        plan = self._plans.of(workspace_of(state, caller), now)
        response = api.GetUsageResponse()
        if person := principal_of(state, caller).person:
            limit = self._plans.workspace_limit([*person.owned], now)
            response.quotas.add(quota=plans.WORKSPACES, used=len(person.owned), limit=limit)
        # While the resource service is away this one is left out, which is not a count of 0.
        with suppress(AioRpcError):
            counted = await ScenarioServiceStub(self._resource()).CountScenarios(
                CountScenariosRequest(), metadata=Caller(caller.workspace).metadata, timeout=_COUNTING_SECONDS
            )
            response.quotas.add(
                quota=plans.SCENARIOS, used=counted.count, limit=plan.limits.get(plans.SCENARIOS)
            )
        for quota in METERED:
            used = await self._quotas.used(caller.workspace, quota, now)
            limit = plan.limits.get(quota)
            response.quotas.add(quota=quota, used=used, limit=limit, resets_at=resets_at(quota, now))
        return response

    async def _change(self, caller: Caller, decide: Decide) -> api.PlanSubscription:
        return self._subscription(workspace_of(await self._directory.change(caller, decide), caller))

    def _plan(self, plan: plans.Plan) -> api.Plan:
        offered = plan.id in self._plans.offered
        features = sorted(plan.features)
        return api.Plan(id=plan.id, name=plan.name, limits=plan.limits, features=features, offered=offered)

    def _subscription(self, workspace: Workspace) -> api.PlanSubscription:
        now = self._directory.clock()
        plan, etag = self._plan(self._plans.of(workspace, now)), str(workspace.subscription_version)
        current = plans.subscription_in_force(workspace, now)
        if current is None:
            return api.PlanSubscription(plan=plan, etag=etag)
        return api.PlanSubscription(
            plan=plan,
            period=current.period,
            started_at=current.started_at,
            period_ends_at=plans.period_end(current, now),
            renews=current.renews and workspace.subscription_ends_at is None,
            granted=current.is_granted,
            etag=etag,
        )


def _unchanged(state: State, caller: Caller, etag: str) -> Workspace:
    workspace = workspace_of(state, caller)
    check_etag(etag, workspace.subscription_version, "the subscription")
    return workspace
