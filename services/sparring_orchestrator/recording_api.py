"""Makes a run that judges conversations from production."""

import hashlib
from collections.abc import AsyncIterator
from copy import copy
from typing import Any

from sparring.v1.events_pb2 import RequestTaken
from sparring.v1.recording_service_pb2 import JudgeRecordingsRequest, JudgeRecordingsResponse
from sparring.v1.recording_service_pb2_grpc import (
    RecordingServiceServicer,
    add_RecordingServiceServicer_to_server,
)
from sparring.v1.suite_service_pb2 import ReadSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.jobs.model_access import host_secrets
from sparring_orchestrator.price_check import refuse_unpriced_models
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.secret_check import refuse_unusable_secrets
from sparring_orchestrator.snapshot import Snapshot
from sparring_orchestrator.streams import run_stream
from sparring_runtime.hosting.caller import RUN_KIND_HEADER, Caller, caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import for_services_only, not_now
from sparring_runtime.hosting.rpc import rpc


def serve(host: Host, store: Store, runs: Runs) -> None:
    add_RecordingServiceServicer_to_server(RecordingService(host, store), host.server)


class RecordingService(RecordingServiceServicer):
    def __init__(self, host: Host, store: Store) -> None:
        self._host = host
        self._log = store.log
        self._claims = store.claims

    @rpc
    async def JudgeRecordings(
        self, request_iterator: AsyncIterator[JudgeRecordingsRequest], context: Any
    ) -> JudgeRecordingsResponse:
        if (caller := caller_of(context)).is_external:
            raise for_services_only()
        head, *recorded = [request async for request in request_iterator]
        stream = f"recorded/{hashlib.sha256(head.request_id.encode()).hexdigest()[:32]}"
        async with self._claims.holding(stream, across_processes=True):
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
        metadata = (*Caller(caller.workspace, "monitor").metadata, (RUN_KIND_HEADER, "rejudged"))
        suites = SuiteServiceStub(self._host.channel("resource"))
        suite, rubric = [
            it async for it in suites.ReadSuite(ReadSuiteRequest(suite_id=head.suite_id), metadata=metadata)
        ]
        suite.config.agent.CopyFrom(head.agent)
        if not self._host.settings.is_local:
            await refuse_unusable_secrets(self._host, caller, suite.config, calls_agent=False)
        name = f"{head.origin.agent_slug} in production"
        snapshot = Snapshot(self._log, caller, head.kind, name, suite.config)
        snapshot.requested.origin.CopyFrom(head.origin)
        if head.HasField("max_cost_usd"):
            snapshot.requested.max_cost_usd = head.max_cost_usd
        cases = [copy(rubric.cases[0]) for _ in recorded]
        for index, (case, request) in enumerate(zip(cases, recorded, strict=True)):
            case.name, request.recording.case_index = request.name, index
        await snapshot.add_cases(cases)
        if head.HasField("max_cost_usd"):
            await refuse_unpriced_models(self._log, snapshot.requested, host_secrets(self._host))
        await snapshot.add_recordings(it.recording for it in recorded)
        return snapshot
