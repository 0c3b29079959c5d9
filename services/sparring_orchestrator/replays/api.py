"""CauseService: forks and shrinks."""

from collections.abc import AsyncIterator
from typing import Any

from sparring.v1 import cause_service_pb2 as api
from sparring.v1.cause_service_pb2_grpc import CauseServiceServicer, add_CauseServiceServicer_to_server
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.runnable import judging_faults
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.replays.creation import begin_fork, begin_shrink
from sparring_orchestrator.replays.leader import INTERRUPTED, Leader
from sparring_orchestrator.replays.shrink.state import ShrinkState
from sparring_orchestrator.replays.shrink.targets import scripted_case, targets_of
from sparring_orchestrator.replays.source import read_source
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.rpc import rpc


def serve(host: Host, store: Store, runs: Runs) -> None:
    add_CauseServiceServicer_to_server(CauseService(host, store, runs), host.server)


class CauseService(RunServicer, CauseServiceServicer):
    def __init__(self, host: Host, store: Store, runs: Runs) -> None:
        super().__init__(host, store, runs)
        self._leader = Leader(host, store, runs, ShrinkState)

    @rpc
    async def ForkRun(self, request: api.ForkRunRequest, context: Any) -> Run:
        caller = caller_of(context)
        async with attempting(self._store, caller, request) as attempt:
            if not (run_id := attempt.earlier_id):
                source = await self._open(context, request.run_id)
                run_id = await begin_fork(self._host, caller, source, request, attempt)
        return await self._describe(context, run_id)

    @rpc
    async def CreateShrink(self, request: api.CreateShrinkRequest, context: Any) -> api.Shrink:
        caller = caller_of(context)
        async with attempting(self._store, caller, request) as attempt:
            if not (shrink_id := attempt.earlier_id):
                source = await self._open(context, request.run_id)
                shrink_id = await begin_shrink(self._host, caller, source, request, attempt)
                self._leader.drive(shrink_id)
        return await self._details(await self._leader.load(shrink_id))

    @rpc
    async def GetShrink(self, request: api.GetShrinkRequest, context: Any) -> api.Shrink:
        return await self._details(await self._leader.find(caller_of(context).workspace, request.shrink_id))

    @rpc
    async def ListShrinks(self, request: api.ListShrinksRequest, context: Any) -> api.ListShrinksResponse:
        workspace = caller_of(context).workspace
        run_id = (await self._open(context, request.run_id)).id if request.run_id else ""
        states, token = await self._leader.newest(workspace, run_id, request.page_size, request.page_token)
        return api.ListShrinksResponse(
            shrinks=[await self._summary(it) for it in states], next_page_token=token
        )

    @rpc
    async def WatchShrink(self, request: api.WatchShrinkRequest, context: Any) -> AsyncIterator[api.Shrink]:
        async for state in self._leader.watch(caller_of(context).workspace, request.shrink_id):
            yield await self._details(state)

    @rpc
    async def CancelShrink(self, request: api.CancelShrinkRequest, context: Any) -> api.Shrink:
        state = await self._leader.find(caller_of(context).workspace, request.shrink_id)
        return await self._details(await self._leader.cancel(state.id))

    async def _summary(self, state: ShrinkState) -> api.Shrink:
        shrink = state.view()
        if await self._leader.is_interrupted(state):
            shrink.status_reason = INTERRUPTED
        return shrink

    async def _details(self, state: ShrinkState) -> api.Shrink:
        shrink = await self._summary(state)
        source = await read_source(await self._runs.open(shrink.run_id), state.requested.slot)
        if await erased_at(self._log, shrink.run_id):
            return shrink
        result = source.result
        shrink.last_error = await self._leader.last_error(state)
        shrink.target_description = targets_of(source.case, result.verdict).get(shrink.target, shrink.target)
        if shrink.is_reproduced:
            shrink.case.CopyFrom(
                scripted_case(source.case, result.transcript, shrink.kept_turns, shrink.target)
            )
            # Each run looks these up for itself.
            shrink.case.ClearField("references")
            shrink.case.ClearField("knowledge")
            shrink.needs_judge = any(judging_faults(shrink.case, RunConfig()))
        return shrink
