"""Records spans, each in the stream of its trace."""

import asyncio
import time
from collections import defaultdict

import grpc

from sparring.v1.agent_service_pb2 import ListAgentsRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring.v1.production_events_pb2 import ProductionSpan, ProductionSpansReceived
from sparring.v1.production_service_pb2 import ImportSpansResponse
from sparring_channels.production.erasure import ProductionEraser
from sparring_channels.production.reading import spans_in
from sparring_channels.production.spans.traces import receive, trace_stream
from sparring_channels.production.spans.transcript import NO_TEXT
from sparring_channels.production.user_erasure import UserEraser
from sparring_providers.spans.otlp import Found, Reading
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items

MOST_PER_TRACE = 20_000
_OVER_LIMIT = "over the limit"
_FRESH_SECONDS = 2
_MOST_WORKSPACES = 1024
_MOST_PROBLEMS = 10
_LONGEST_NAME = 80


class Intake:
    def __init__(
        self, resource: grpc.aio.Channel, log: EventLog, eraser: ProductionEraser, user_eraser: UserEraser
    ) -> None:
        self._user_eraser = user_eraser
        self._eraser = eraser
        self._log = log
        self._catalogue = AgentServiceStub(resource)
        self._names: dict[str, tuple[float, dict[str, str]]] = {}

    async def take(self, workspace: str, source: str, reading: Reading, agent_id: str) -> ImportSpansResponse:
        """With no `agent_id`, each span is of the agent that it names."""
        names = {} if agent_id or not reading.found else await self._agents_by_name(workspace, reading.found)
        traces: defaultdict[str, list[ProductionSpan]] = defaultdict(list)
        for found in reading.found:
            found.span.agent_id = agent_id or names.get(found.agent or found.service, "")
            # A session's id or a test's mark may come from any service that the trace passes through.
            if found.span.agent_id or found.span.kind in ("link", "test"):
                traces[trace_stream(workspace, found.trace_id)].append(found.span)
                if _is_unread(found.span):
                    reading.rejected[f"{found.span.fault}. Its conversation is an error"] += 1
            else:
                reading.rejected[_no_agent(found)] += 1
        response = ImportSpansResponse(ignored_count=reading.ignored)
        events = await asyncio.gather(
            *(self._append(workspace, source, *trace, reading, response) for trace in traces.items())
        )
        parts = [part for event in events if event for part in event.parts]
        response.production_conversation_ids.extend(dict.fromkeys(it.conversation_id for it in parts))
        await self._eraser.erase_late_spans(list(response.production_conversation_ids))
        fresh = {stream: event.spans for stream, event in zip(traces, events, strict=True) if event}
        await self._user_eraser.erase_late(workspace, fresh)
        response.rejected_count = reading.rejected.total()
        for cause, count in reading.rejected.most_common(_MOST_PROBLEMS):
            response.problems.append(f"{count:,} rejected: {cause}")
        if parts and not any(it.has_text for it in parts):
            response.problems.append(f"unless log records follow, {NO_TEXT}")
        return response

    async def _append(
        self,
        workspace: str,
        source: str,
        stream: str,
        spans: list[ProductionSpan],
        reading: Reading,
        response: ImportSpansResponse,
    ) -> ProductionSpansReceived | None:
        while True:
            stored = await self._log.read_stream(stream)
            known = spans_in(stored)
            event = receive(workspace, stream, known, spans)
            new_count = len(event.spans) if event else 0
            if new_count and len(known) + new_count > MOST_PER_TRACE and spans[0].fingerprint != _OVER_LIMIT:
                cause = f"a trace may have {MOST_PER_TRACE:,} spans and log records"
                reading.rejected[cause] += sum(not _is_unread(it) for it in spans)
                # What was kept of it must not pass for the whole.
                agent_id = next((it.agent_id for it in (*spans, *known) if it.agent_id), "")
                if not agent_id:
                    return None
                spans = [ProductionSpan(kind="call", agent_id=agent_id, fault=cause)]
                spans[0].fingerprint = spans[0].span_id = _OVER_LIMIT
                continue
            if event:
                event.source = source
                try:
                    await self._log.append(stream, len(stored), [event], workspace=workspace)
                except Conflict:
                    continue
            if any(it.kind == "test" for it in (*known, *spans)):
                response.ignored_count += len(spans)
            else:
                accepted = sum(not _is_unread(it) for it in event.spans) if event else 0
                response.accepted_count += accepted
                response.repeated_count += sum(not _is_unread(it) for it in spans) - accepted
            return event

    async def _agents_by_name(self, workspace: str, found: list[Found]) -> dict[str, str]:
        fetched_at, names = self._names.get(workspace, (0, {}))
        is_enough = all((it.agent or it.service) in names for it in found)
        if not is_enough or time.monotonic() - fetched_at >= _FRESH_SECONDS:
            request, metadata = ListAgentsRequest(page_size=1000), Caller(workspace).metadata
            agents = [it async for it in all_items(self._catalogue.ListAgents, request, "agents", metadata)]
            names = {name: it.id for it in agents for name in (it.id, it.slug)}
            names |= {it.traces.project: it.id for it in agents if it.traces.provider == "opentelemetry"}
            names.pop("", None)
            if len(self._names) >= _MOST_WORKSPACES:
                self._names.clear()
            self._names[workspace] = time.monotonic(), names
        return names


def _is_unread(span: ProductionSpan) -> bool:
    """An agent's span is needed only where no model's span follows."""
    return bool(span.fault) and span.kind not in ("agent", "link")


def _no_agent(found: Found) -> str:
    name = (found.agent or found.service)[:_LONGEST_NAME]
    return (
        f'no agent of the catalogue is called "{name}"; set OTEL_SERVICE_NAME to an agent\'s slug, or add'
        " sparring.agent=SLUG to OTEL_RESOURCE_ATTRIBUTES"
    )
