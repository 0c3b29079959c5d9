"""BisectService: finds the edits that made a run worse than its baseline."""

import asyncio
from collections.abc import AsyncIterator

from sparring.v1 import bisect_service_pb2 as api
from sparring.v1.bisect_pb2 import BisectRequested, BisectResumed
from sparring_domain.kinds import kind_of_case
from sparring_orchestrator.baselines import baseline_to_compare
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.preflight import (
    find_unpriced,
    refuse_cases_on_server,
    refuse_config_on_server,
    refuse_unpriced_calls,
)
from sparring_orchestrator.replays.bisect.planning import BisectPlan, plan_bisect
from sparring_orchestrator.replays.bisect.state import BisectState
from sparring_orchestrator.replays.leader import Leader
from sparring_orchestrator.replays.search_state import checked_budget
from sparring_orchestrator.run_creation import cost_limit
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import invalid, not_now, stale

_NamesTwoRuns = api.EstimateBisectRequest | api.CreateBisectRequest | BisectRequested


class BisectService(RunServicer):
    def __init__(self, host: Host, runs: Runs) -> None:
        super().__init__(host, runs)
        self._leader = Leader(host, runs, BisectState)

    async def EstimateBisect(self, request: api.EstimateBisectRequest, caller: Caller) -> api.BisectEstimate:
        plan = await self._plan(caller, request, request.budget)
        # The first price may take seconds to load.
        return await asyncio.to_thread(plan.estimate)

    async def CreateBisect(self, request: api.CreateBisectRequest, caller: Caller) -> api.Bisect:
        limit = cost_limit(request)
        async with attempting(self._runs, caller, request) as attempt:
            if not attempt.earlier_id:
                plan = await self._plan(caller, request, request.budget)
                await self._refuse_unplayable(caller, plan, has_limit=limit is not None)
                asked = BisectRequested(
                    bisect_id=attempt.search_id, created_by=caller.actor, max_cost_usd=limit
                )
                asked.MergeFrom(plan.requested)
                await self._leader.begin(attempt, asked, asked.candidate_run_id)
        return await (await self._leader.find(caller, attempt.search_id)).view()

    async def GetBisect(self, request: api.GetBisectRequest, caller: Caller) -> api.Bisect:
        return await (await self._leader.find(caller, request.bisect_id)).view()

    async def ListBisects(self, request: api.ListBisectsRequest, caller: Caller) -> api.ListBisectsResponse:
        states, token = await self._leader.newest(caller, request.candidate_run_id, request)
        return api.ListBisectsResponse(bisects=[await it.view() for it in states], next_page_token=token)

    async def WatchBisect(self, request: api.WatchBisectRequest, caller: Caller) -> AsyncIterator[api.Bisect]:
        async for state in self._leader.watch(caller, request.bisect_id):
            yield await state.view()

    async def CancelBisect(self, request: api.CancelBisectRequest, caller: Caller) -> api.Bisect:
        return await (await self._leader.cancel(caller, request.bisect_id)).view()

    async def ResumeBisect(self, request: api.ResumeBisectRequest, caller: Caller) -> api.Bisect:
        state = await self._leader.find(caller, request.bisect_id)
        budget, limit = checked_budget(request.budget) or state.budget, cost_limit(request)
        if not state.can_resume:
            raise not_now(f"bisect {state.id} has ended, and more replays would change nothing")
        self._refuse_unless_own(f"bisect {state.id}", await state.owner())
        if budget <= state.replay_count and (state.ending or budget != state.budget):
            raise invalid("budget", f"must be above the {state.replay_count:,} replays that were made")
        plan = await self._plan(caller, state.requested, budget)
        await self._refuse_unplayable(caller, plan, has_limit=limit is not None)
        if state.ending or budget != state.budget or limit is not None:
            try:
                await state.append(BisectResumed(budget=budget, max_cost_usd=limit))
            except Conflict:
                raise stale(f"bisect {state.id}") from None
        self._host.may_work.set()
        return await (await self._leader.resume(state)).view()

    async def _plan(self, caller: Caller, request: _NamesTwoRuns, budget: int) -> BisectPlan:
        candidate = await self._open(caller, request.candidate_run_id)
        return await plan_bisect(
            await baseline_to_compare(candidate, request.baseline_run_id), candidate, budget
        )

    async def _refuse_unplayable(self, caller: Caller, plan: BisectPlan, *, has_limit: bool) -> None:
        if not self._host.settings.takes_work:
            raise not_now("these services only answer questions; use the client's bisect()")
        cases = [case for pair in plan.cases for case in pair]
        for case in cases:
            refuse_withheld(caller, kind_of_case(case).feature)
        await refuse_cases_on_server(self._host, caller, cases)
        for config in map(plan.difference.mixed, ((), range(len(plan.requested.edits)))):
            await refuse_config_on_server(self._host, caller, config, calls_agent=True)
            if has_limit:
                refuse_unpriced_calls(await find_unpriced(self._host, config), config, cases)
