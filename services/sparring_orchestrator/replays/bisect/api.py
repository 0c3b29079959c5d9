"""BisectService."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from sparring.v1 import bisect_service_pb2 as api
from sparring.v1.bisect_pb2 import BisectResumed
from sparring.v1.bisect_service_pb2_grpc import BisectServiceServicer, add_BisectServiceServicer_to_server
from sparring_domain.jobs.model_access import host_secrets
from sparring_domain.kinds import kind_of_case
from sparring_domain.suite.called_models import unpriced_call, unpriced_models
from sparring_orchestrator.baselines import find_baseline
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.preflight import (
    refuse_case_secrets_on_server,
    refuse_checks_on_server,
    refuse_config_on_server,
)
from sparring_orchestrator.replays.bisect.planning import BisectPlan, plan_bisect
from sparring_orchestrator.replays.bisect.state import BisectState
from sparring_orchestrator.replays.leader import INTERRUPTED, Leader, checked_budget
from sparring_orchestrator.run_creation import cost_limit
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import search_stream
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import invalid, not_now, stale
from sparring_runtime.hosting.rpc import rpc


def serve(host: Host, store: Store, runs: Runs) -> None:
    add_BisectServiceServicer_to_server(BisectService(host, store, runs), host.server)


class BisectService(RunServicer, BisectServiceServicer):
    def __init__(self, host: Host, store: Store, runs: Runs) -> None:
        super().__init__(host, store, runs)
        self._leader = Leader(host, store, runs, BisectState)

    @rpc
    async def EstimateBisect(self, request: api.EstimateBisectRequest, context: Any) -> api.BisectEstimate:
        plan = await self._plan(context, request.baseline_run_id, request.candidate_run_id, request.budget)
        # The first price may take seconds to load.
        return await asyncio.to_thread(plan.estimate)

    @rpc
    async def CreateBisect(self, request: api.CreateBisectRequest, context: Any) -> api.Bisect:
        caller, limit = caller_of(context), cost_limit(request)
        async with attempting(self._store, caller, request) as attempt:
            if not (bisect_id := attempt.earlier_id):
                plan = await self._plan(
                    context, request.baseline_run_id, request.candidate_run_id, request.budget
                )
                await self._refuse_unplayable(context, plan, has_limit=limit is not None)
                asked, bisect_id = plan.requested, attempt.search_id
                asked.bisect_id, asked.created_by = bisect_id, caller.actor
                if limit is not None:
                    asked.max_cost_usd = limit
                await attempt.note()
                await self._log.append(
                    search_stream(bisect_id),
                    0,
                    [asked],
                    run_id=asked.candidate_run_id,
                    workspace=caller.workspace,
                )
                self._leader.drive(bisect_id)
        return await self._view(await self._leader.load(bisect_id))

    @rpc
    async def GetBisect(self, request: api.GetBisectRequest, context: Any) -> api.Bisect:
        return await self._view(await self._leader.find(caller_of(context).workspace, request.bisect_id))

    @rpc
    async def ListBisects(self, request: api.ListBisectsRequest, context: Any) -> api.ListBisectsResponse:
        name, workspace = request.candidate_run_id, caller_of(context).workspace
        run_id = (await self._open(context, name)).id if name else ""
        states, token = await self._leader.newest(workspace, run_id, request.page_size, request.page_token)
        return api.ListBisectsResponse(bisects=[await self._view(it) for it in states], next_page_token=token)

    @rpc
    async def WatchBisect(self, request: api.WatchBisectRequest, context: Any) -> AsyncIterator[api.Bisect]:
        async for state in self._leader.watch(caller_of(context).workspace, request.bisect_id):
            yield await self._view(state)

    @rpc
    async def CancelBisect(self, request: api.CancelBisectRequest, context: Any) -> api.Bisect:
        state = await self._leader.find(caller_of(context).workspace, request.bisect_id)
        return await self._view(await self._leader.cancel(state.id))

    @rpc
    async def ResumeBisect(self, request: api.ResumeBisectRequest, context: Any) -> api.Bisect:
        state = await self._leader.find(caller_of(context).workspace, request.bisect_id)
        budget, limit = checked_budget(request.budget) or state.budget, cost_limit(request)
        if not state.can_resume:
            raise not_now(f"bisect {state.id} has ended, and more replays would change nothing")
        if (owner := await self._leader.owner_of(state)) != self._log.owner:
            holder = "a local command; resume it on its own home" if owner else "a server; resume it there"
            raise not_now(f"bisect {state.id} belongs to {holder}")
        if budget <= state.replay_count and (state.has_ended or budget != state.budget):
            raise invalid("budget", f"must be above the {state.replay_count:,} replays that were made")
        asked = state.requested
        plan = await self._plan(context, asked.baseline_run_id, asked.candidate_run_id, budget)
        await self._refuse_unplayable(context, plan, has_limit=limit is not None)
        if state.has_ended or budget != state.budget or limit is not None:
            try:
                await state.append(self._log, BisectResumed(budget=budget, max_cost_usd=limit))
            except Conflict:
                raise stale(f"bisect {state.id}") from None
        self._host.may_work.set()
        self._leader.drive(state.id)
        return await self._view(await self._leader.load(state.id))

    async def _plan(self, context: Any, baseline_name: str, candidate_name: str, budget: int) -> BisectPlan:
        candidate, workspace = await self._open(context, candidate_name), caller_of(context).workspace
        name = baseline_name or candidate.requested.baseline_run_id or "baseline"
        baseline = await find_baseline(self._runs, workspace, name, candidate.requested)
        return await plan_bisect(baseline, candidate, budget)

    async def _refuse_unplayable(self, context: Any, plan: BisectPlan, *, has_limit: bool) -> None:
        host, caller = self._host, caller_of(context)
        if not host.settings.takes_work:
            raise not_now("these services only answer questions; use the client's bisect()")
        cases = [case for pair in plan.cases for case in pair]
        for case in cases:
            refuse_withheld(caller, kind_of_case(case).feature)
        refuse_checks_on_server(host, cases)
        await refuse_case_secrets_on_server(host, caller, cases)
        for config in map(plan.difference.mixed, ((), range(len(plan.requested.edits)))):
            await refuse_config_on_server(host, caller, config, calls_agent=True)
            if has_limit:
                unpriced = await asyncio.to_thread(unpriced_models, config, host_secrets(host))
                if unpriced and (cause := unpriced_call(unpriced, config, cases, calls_agent=True)):
                    raise invalid("max_cost_usd", cause)

    async def _view(self, state: BisectState) -> api.Bisect:
        bisect = state.view()
        bisect.owner = await self._leader.owner_of(state)
        bisect.last_error = await self._leader.last_error(state)
        if await self._leader.is_interrupted(state):
            bisect.status_reason, bisect.can_resume = INTERRUPTED, True
        return bisect
