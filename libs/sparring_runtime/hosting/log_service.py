"""Serves the logs of this process's services over gRPC."""

from collections.abc import Awaitable, Callable

from sparring.v1.log_service_pb2 import EraseLogRequest, EraseLogResponse, ReadLogRequest, ReadLogResponse
from sparring_runtime.events.erasure import without_internal_fields
from sparring_runtime.events.event import PUBLIC_TYPES
from sparring_runtime.events.log import PAGE_EVENTS, EventLog
from sparring_runtime.events.purging import NO_RUN, erase_content
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import for_services_only, invalid, not_found

Eraser = Callable[[Caller], Awaitable[None]]


class LogService:
    def __init__(self) -> None:
        self.logs: dict[str, EventLog] = {}
        # For a service that keeps more of a workspace than its log.
        self.erasers: dict[str, Eraser] = {}

    async def ReadLog(self, request: ReadLogRequest, caller: Caller) -> ReadLogResponse:
        log = self._log_of(request.service)
        if request.run_id and not request.run_id.isalnum():
            raise invalid("run_id", "is not a run's id")
        allowed = PUBLIC_TYPES if caller.is_external else ()
        for name in request.types:
            if not name.isalnum() or (allowed and name not in allowed):
                raise invalid("types", f'"{name}" is not a public event')
        events, _ = await log.read_after(
            request.after_position,
            types=request.types or allowed,
            run_id=request.run_id or None,
            workspace=caller.confined_to,
            limit=request.page_size if 0 < request.page_size < PAGE_EVENTS else PAGE_EVENTS,
        )
        response = ReadLogResponse()
        for event in events:
            shown = without_internal_fields(event) if event.type in PUBLIC_TYPES else event
            shown.copy_to(response.events.add())
        return response

    async def EraseLog(self, request: EraseLogRequest, caller: Caller) -> EraseLogResponse:
        if caller.is_external:
            raise for_services_only()
        log, run_ids = self._log_of(request.service), list(request.run_ids)
        if not all(run_id.isalnum() for run_id in run_ids):
            raise invalid("run_ids", "holds what is not a run's id")
        if request.outside_runs:
            if eraser := self.erasers.get(request.service):
                await eraser(caller)
            run_ids.append(NO_RUN)
        await erase_content(log.database, caller.workspace, run_ids)
        log.recent.clear()
        return EraseLogResponse()

    def _log_of(self, service: str) -> EventLog:
        if service not in self.logs:
            raise not_found(f'there is no log "{service}" at this address')
        return self.logs[service]
