"""Makes a run that judges conversations from production."""

import hashlib
from collections.abc import AsyncIterator
from copy import copy

from sparring.v1.events_pb2 import RequestTaken
from sparring.v1.recording_service_pb2 import JudgeRecordingsRequest, JudgeRecordingsResponse
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring_orchestrator.preflight import (
    refuse_config_on_server,
    refuse_unpriced_models,
)
from sparring_orchestrator.run_creation import read_suite
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import run_stream
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import for_services_only, not_now


class RecordingService(RunServicer):
    async def JudgeRecordings(
        self, requests: AsyncIterator[JudgeRecordingsRequest], caller: Caller
    ) -> JudgeRecordingsResponse:
        if caller.is_external:
            raise for_services_only()
        head, *recorded = [request async for request in requests]
        stream = f"recorded/{hashlib.sha256(head.request_id.encode()).hexdigest()[:32]}"
        async with self._runs.lock(stream):
            earlier = await self._log.last_of(stream)
            # The request is noted first, so a crash can leave a note whose run was never made.
            if earlier and await self._log.last_of(run_stream(earlier.run_id)):
                return JudgeRecordingsResponse(run_id=earlier.run_id)
            if not self._host.settings.takes_work:
                raise not_now("the command that asked for its verdict was interrupted")
            snapshot = await self._snapshot(caller, head, recorded)
            version, run_id = earlier.version if earlier else 0, snapshot.requested.run_id
            await self._log.append(
                stream, version, [RequestTaken()], run_id=run_id, workspace=caller.workspace
            )
            return JudgeRecordingsResponse(run_id=await snapshot.commit())

    async def _snapshot(
        self, caller: Caller, head: JudgeRecordingsRequest, recorded: list[JudgeRecordingsRequest]
    ) -> Snapshot:
        # As for an outsider, so that the models and metrics that the suite names are filled in.
        monitor, wanted = Caller(caller.workspace, "monitor"), ReadSuiteRequest(suite_id=head.suite_id)
        suite, rubric = [part async for part in read_suite(self._host, monitor, wanted, "rejudged")]
        suite.config.agent.CopyFrom(head.agent)
        await refuse_config_on_server(self._host, caller, suite.config, calls_agent=False)
        name = f"{head.origin.agent_slug} in production"
        snapshot = Snapshot(self._log, caller, head.kind, name, suite.config, origin=head.origin)

        cases = [copy(rubric.cases[0]) for _ in recorded]
        for index, (case, request) in enumerate(zip(cases, recorded, strict=True)):
            case.name, request.recording.case_index = request.name, index
        await snapshot.add_cases(cases)
        if head.HasField("max_cost_usd"):
            snapshot.requested.max_cost_usd = head.max_cost_usd
            await refuse_unpriced_models(self._host, self._log, snapshot.requested)
        await snapshot.add_recordings(it.recording for it in recorded)
        return snapshot
