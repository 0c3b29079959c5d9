"""CauseService: forks and shrinks."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from sparring.v1 import cause_service_pb2 as api
from sparring.v1.cause_service_pb2_grpc import CauseServiceServicer, add_CauseServiceServicer_to_server
from sparring.v1.run_pb2 import Run
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.replays.creation import begin_fork, begin_shrink
from sparring_orchestrator.replays.shrink_log import ShrinkState, load_shrink
from sparring_orchestrator.replays.shrinker import Shrinker
from sparring_orchestrator.replays.source import read_source
from sparring_orchestrator.replays.targets import scripted_case, targets_of
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import shrink_stream
from sparring_orchestrator.view import lease_name
from sparring_runtime.events.log import COLUMNS
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import not_found
from sparring_runtime.hosting.rpc import rpc

_WATCH_SECONDS = 0.2
_OWNER = "SELECT owner FROM events WHERE stream = $1 AND version = 1"
_NEWEST = f"""
SELECT {COLUMNS} FROM events WHERE type = 'ShrinkRequested' AND workspace = $1 AND $2 IN ('', run_id)
    AND ($3::bigint = 0 OR position < $3) ORDER BY position DESC LIMIT $4
"""


def serve(host: Host, store: Store, runs: Runs) -> None:
    shrinker = Shrinker(store, runs)
    host.cleanup.push_async_callback(shrinker.stop)
    if host.settings.takes_work and not host.settings.is_local:
        host.run_in_background(shrinker.adopt)
    add_CauseServiceServicer_to_server(CauseService(host, store, runs, shrinker), host.server)


class CauseService(RunServicer, CauseServiceServicer):
    def __init__(self, host: Host, store: Store, runs: Runs, shrinker: Shrinker) -> None:
        super().__init__(host, store, runs)
        self._shrinker = shrinker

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
                self._shrinker.drive(shrink_id)
        return await self._details(await load_shrink(self._log, shrink_id))

    @rpc
    async def GetShrink(self, request: api.GetShrinkRequest, context: Any) -> api.Shrink:
        return await self._details(await self._find_shrink(context, request.shrink_id))

    @rpc
    async def ListShrinks(self, request: api.ListShrinksRequest, context: Any) -> api.ListShrinksResponse:
        caller, size = caller_of(context), page_size(request.page_size)
        run_id = (await self._open(context, request.run_id)).id if request.run_id else ""
        before = token_number(request.page_token)
        found = await self._log.select(_NEWEST, caller.workspace, run_id, before, size + 1)
        streams = await asyncio.gather(*(self._log.read_stream(it.stream) for it in found[:size]))
        return api.ListShrinksResponse(
            shrinks=[await self._summary(ShrinkState(events)) for events in streams],
            next_page_token=str(found[size - 1].position) if len(found) > size else "",
        )

    @rpc
    async def WatchShrink(self, request: api.WatchShrinkRequest, context: Any) -> AsyncIterator[api.Shrink]:
        shown = None
        while True:
            state = await self._find_shrink(context, request.shrink_id)
            if (summary := await self._summary(state)) != shown:
                shown = summary
                yield await self._details(state)
            if state.ending or summary.status_reason:
                return
            await asyncio.sleep(_WATCH_SECONDS)

    @rpc
    async def CancelShrink(self, request: api.CancelShrinkRequest, context: Any) -> api.Shrink:
        await self._find_shrink(context, request.shrink_id)
        return await self._details(await self._shrinker.cancel(request.shrink_id))

    async def _find_shrink(self, context: Any, shrink_id: str) -> ShrinkState:
        events = await self._log.read_stream(shrink_stream(shrink_id)) if shrink_id.isalnum() else []
        if not events or events[0].workspace != caller_of(context).workspace:
            raise not_found(f'there is no shrink "{shrink_id}"')
        return ShrinkState(events)

    async def _summary(self, state: ShrinkState) -> api.Shrink:
        shrink = state.view()
        if not state.ending:
            ((owner,),) = await self._log.database.fetch(_OWNER, state.first.stream)
            if owner and not await self._store.claims.is_taken(lease_name(owner)):
                shrink.status_reason = "interrupted"
        return shrink

    async def _details(self, state: ShrinkState) -> api.Shrink:
        shrink = await self._summary(state)
        source = await read_source(await self._runs.open(shrink.run_id), state.requested.slot)
        if await erased_at(self._log, shrink.run_id):
            return shrink
        result = source.result
        shrink.target_description = targets_of(source.case, result.verdict).get(shrink.target, shrink.target)
        if shrink.is_reproduced:
            shrink.case.CopyFrom(
                scripted_case(source.case, result.transcript, shrink.kept_turns, shrink.target)
            )
            # Each run looks these up for itself.
            shrink.case.ClearField("references")
            shrink.case.ClearField("knowledge")
        return shrink
