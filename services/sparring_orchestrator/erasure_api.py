"""Tells retention how old each run is, and records its erasures."""

from contextlib import suppress

from sparring.v1 import erasure_service_pb2 as api
from sparring.v1.events_pb2 import RunCancelled
from sparring.v1.shrink_events_pb2 import ReplaysOrdered
from sparring_domain.statuses import RunStatus
from sparring_orchestrator.directory import LAST_MILESTONE, STATUS_AFTER
from sparring_orchestrator.erasures import erasure_lock, erasure_stream
from sparring_orchestrator.rules import Ending
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import last_version
from sparring_runtime.events.event import parse
from sparring_runtime.events.log import COLUMNS
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import for_services_only, invalid, not_found, not_now, stale

_PAGE = 1000
# Steps from one id to the next in the index, and so also finds uploads that never became a run.
_NEXT_IDS = f"""
WITH RECURSIVE ids (id) AS (
    SELECT min(run_id) FROM events WHERE run_id > $1
    UNION ALL SELECT (SELECT min(run_id) FROM events WHERE run_id > id) FROM ids WHERE id IS NOT NULL
) SELECT id FROM ids WHERE id IS NOT NULL LIMIT {_PAGE}
"""
_AGES = f"""
SELECT id, latest.workspace, milestone.type, milestone.facts, milestone.recorded_at, latest.recorded_at
FROM unnest($1::text[]) AS id
CROSS JOIN LATERAL (SELECT * FROM events WHERE run_id = id ORDER BY position DESC LIMIT 1) AS latest
LEFT JOIN LATERAL ({LAST_MILESTONE}) AS milestone ON true
WHERE $2::text IS NULL OR latest.workspace = $2 ORDER BY id
"""
_ERASURES = f"SELECT {COLUMNS} FROM events WHERE stream = ANY($1) ORDER BY stream, version"
_ORDERED = f"SELECT {COLUMNS} FROM events WHERE run_id = $1 AND type = 'ReplaysOrdered'"


class ErasureService(RunServicer):
    async def ListRunAges(self, request: api.ListRunAgesRequest, caller: Caller) -> api.ListRunAgesResponse:
        workspace = _service_workspace(caller)
        ids = [row[0] for row in await self._log.database.fetch(_NEXT_IDS, request.page_token)]
        return api.ListRunAgesResponse(
            runs=await self._ages(ids, None if request.all_workspaces else workspace),
            next_page_token=ids[-1] if len(ids) == _PAGE else "",
        )

    async def BeginErasure(
        self, request: api.BeginErasureRequest, caller: Caller
    ) -> api.BeginErasureResponse:
        workspace, cause = _service_workspace(caller), request.erasure.cause
        if not cause:
            raise invalid("erasure.cause", "is needed")
        async with erasure_lock(self._runs, request.run_id):
            run = await self._age(workspace, request.run_id)
            # Erasing a workspace takes more than was taken before.
            if not run.cause or run.cause != cause == api.ERASURE_CAUSE_WORKSPACE_ERASED:
                if run.status == RunStatus.RUNNING:
                    raise not_now(f"run {run.run_id} is going on")
                if request.HasField("finished_at") and request.finished_at != run.quiet_since:
                    raise stale(f"run {run.run_id}")
                await self._append(
                    run, await last_version(self._log, erasure_stream(run.run_id)), request.erasure
                )
        # Replays repeat its cases' words, and listings hide them. From here on none are ordered.
        ordered = await self._log.select(_ORDERED, request.run_id)
        replays = await self._ages([it.read_as(ReplaysOrdered).run_id for it in ordered], workspace)
        for replay in replays:
            if replay.status == RunStatus.RUNNING:
                ending = RunCancelled(reason="the run that it replays was erased")
                await (await self._runs.open(replay.run_id)).end(ending)
            if not replay.cause:
                with suppress(Conflict):
                    await self._append(replay, 0, request.erasure)
        return api.BeginErasureResponse(
            replay_run_ids=[replay.run_id for replay in replays],
            copies=await self._copies(workspace, request),
        )

    async def FinishErasure(
        self, request: api.FinishErasureRequest, caller: Caller
    ) -> api.FinishErasureResponse:
        run = await self._age(_service_workspace(caller), request.run_id)
        if (last := await self._log.last_of(erasure_stream(run.run_id))) and last.type == "ErasureBegun":
            from sparring_orchestrator.browsing.index import drop_rows

            await drop_rows(self._log.database, run.run_id)
            with suppress(Conflict):
                await self._append(run, last.version, api.ErasureFinished())
        return api.FinishErasureResponse()

    async def _copies(self, workspace: str, request: api.BeginErasureRequest) -> list[api.RunAge]:
        """A run that only expired takes no later one with it: each has its own age."""
        if not request.list_copies and request.erasure.cause != api.ERASURE_CAUSE_RUN_ERASED:
            return []
        run_id = request.run_id
        ids = [
            it.run_id
            for it in await self._runs.directory.naming(workspace, run_id)
            if run_id in it.reused_run_ids or (request.list_copies and it.source_run_id == run_id)
        ]
        return await self._ages(ids, workspace)

    async def _append(
        self, run: api.RunAge, version: int, event: api.ErasureBegun | api.ErasureFinished
    ) -> None:
        stream = erasure_stream(run.run_id)
        await self._log.append(stream, version, [event], run_id=run.run_id, workspace=run.workspace)

    async def _age(self, workspace: str, run_id: str) -> api.RunAge:
        if not (run_id.isalnum() and (found := await self._ages([run_id], workspace))):
            raise not_found(f'there is no run "{run_id}"')
        return found[0]

    async def _ages(self, ids: list[str], only_of: str | None) -> list[api.RunAge]:
        runs = {}
        for run_id, workspace, milestone, facts, reached_at, active_at in await self._log.database.fetch(
            _AGES, ids, only_of
        ):
            status = STATUS_AFTER.get(milestone, RunStatus.RUNNING) if milestone else ""
            runs[run_id] = api.RunAge(workspace=workspace, run_id=run_id, status=status)
            runs[run_id].quiet_since.FromDatetime(reached_at if milestone in STATUS_AFTER else active_at)
            # An override ends a run again, as of the first time.
            ending = parse(milestone, facts) if milestone in STATUS_AFTER else None
            if isinstance(ending, Ending) and ending.HasField("finished_at"):
                runs[run_id].quiet_since.CopyFrom(ending.finished_at)
        for event in await self._log.select(_ERASURES, [erasure_stream(it) for it in runs]):
            run = runs[event.run_id]
            run.is_erasure_finished = event.type == "ErasureFinished"
            if not run.is_erasure_finished:
                run.cause = event.read_as(api.ErasureBegun).cause
                run.erasure_begun_at.FromDatetime(event.recorded_at)
        return list(runs.values())


def _service_workspace(caller: Caller) -> str:
    if caller.is_external:
        raise for_services_only()
    return caller.workspace
