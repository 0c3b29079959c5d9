"""Serves PlanService."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from grpc.aio import AioRpcError

from sparring.v1 import plan_service_pb2 as api
from sparring.v1.scenario_service_pb2 import CountScenariosRequest
from sparring.v1.scenario_service_pb2_grpc import ScenarioServiceStub
from sparring_gateway.access.api.views import slice_of
from sparring_gateway.access.directory import DecideInWorkspace, Directory
from sparring_gateway.access.quotas import Quotas
from sparring_gateway.access.rules import plans
from sparring_gateway.access.rules.admission import principal_of, workspace_of
from sparring_gateway.access.rules.fields import check_etag
from sparring_gateway.access.rules.state import Change, Workspace
from sparring_runtime.events.event import DEFAULT_WORKSPACE
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import denied

_COUNTING_SECONDS = 10


@dataclass
class PlanService:
    _host: Host
    _directory: Directory
    _plans: plans.Plans
    _quotas: Quotas

    async def ListPlans(self, request: api.ListPlansRequest, caller: Caller) -> api.ListPlansResponse:
        page, token = slice_of(self._plans.by_id.values(), request)
        return api.ListPlansResponse(plans=map(self._plan, page), next_page_token=token)

    async def GetPlanSubscription(
        self, request: api.GetPlanSubscriptionRequest, caller: Caller
    ) -> api.PlanSubscription:
        return self._subscription(await self._directory.workspace(caller))

    async def ChoosePlan(self, request: api.ChoosePlanRequest, caller: Caller) -> api.PlanSubscription:
        choose = partial(plans.choose, self._plans, request.plan_id, request.period)
        return await self._change(caller, request.etag, choose)

    async def CancelPlan(self, request: api.CancelPlanRequest, caller: Caller) -> api.PlanSubscription:
        return await self._change(caller, request.etag, plans.cancel)

    async def GrantPlan(self, request: api.GrantPlanRequest, caller: Caller) -> api.PlanSubscription:
        if caller.workspace != DEFAULT_WORKSPACE:
            raise denied(f'only an owner of the workspace "{DEFAULT_WORKSPACE}", calling in it, grants plans')
        caller = Caller(request.workspace_id, caller.actor)
        grant = partial(plans.grant, self._plans, request.plan_id, request.period)
        return await self._change(caller, "", lambda *_: grant(renews=not request.one_period_only))

    async def GetUsage(self, request: api.GetUsageRequest, caller: Caller) -> api.GetUsageResponse:
        state, now = await self._directory.current(), self._directory.clock()
        plan = self._plans.of(workspace_of(state, caller), now)
        response = api.GetUsageResponse()
        if person := principal_of(state, caller).person:
            limit = self._plans.workspace_limit([*person.owned], now)
            response.quotas.add(quota=plans.WORKSPACES, used=len(person.owned), limit=limit)
        # While the resource service is away this one is left out, which is not a count of 0.
        with suppress(AioRpcError):
            counted = await ScenarioServiceStub(self._host.channel("resource")).CountScenarios(
                CountScenariosRequest(), metadata=Caller(caller.workspace).metadata, timeout=_COUNTING_SECONDS
            )
            response.quotas.add(
                quota=plans.SCENARIOS, used=counted.count, limit=plan.limits.get(plans.SCENARIOS)
            )
        used, limit = await self._quotas.runs_used(caller.workspace, now), plan.limits.get(plans.RUNS)
        response.quotas.add(quota=plans.RUNS, used=used, limit=limit, resets_at=plans.resets_at(now))
        return response

    async def _change(self, caller: Caller, etag: str, decide: DecideInWorkspace) -> api.PlanSubscription:
        def unless_stale(workspace: Workspace, now: datetime) -> list[Change]:
            check_etag(etag, workspace.subscription_version, "the subscription")
            return decide(workspace, now)

        return self._subscription(await self._directory.change_workspace(caller, unless_stale))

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
