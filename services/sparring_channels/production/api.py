"""ProductionService."""

import asyncio
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import production_service_pb2 as api
from sparring.v1.agent_service_pb2 import AgentEntry, GetAgentRequest
from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
from sparring_channels.production.drafting import draft_case
from sparring_channels.production.kept_drafts import keep_draft
from sparring_channels.production.masking import Mask
from sparring_channels.production.reading import read_full, read_summary
from sparring_channels.production.rows import Row
from sparring_channels.production.sampling import BATCH_SIZE
from sparring_channels.production.spans.transcript import NO_TEXT
from sparring_channels.production.table import time_of
from sparring_channels.production.wiring import Production
from sparring_providers.spans.otlp import read_export
from sparring_providers.spans.values import Malformed
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now

_LARGEST_EXPORT = 16 * 2**20
_SHORTEST_USER_ID = 4


@dataclass(frozen=True)
class ProductionService:
    production: Production

    async def ListProductionConversations(
        self, request: api.ListProductionConversationsRequest, caller: Caller
    ) -> api.ListProductionConversationsResponse:
        agent_id = request.agent_id and (await self._agent(caller, request.agent_id)).id
        among = None
        if request.cause_id:
            if not agent_id:
                raise invalid("agent_id", "is needed with a cause, since each agent has its own causes")
            among = await self.production.causes.showing(agent_id, request)
        rows, token = await self.production.table.page(caller.workspace, agent_id, request, among)
        return api.ListProductionConversationsResponse(
            conversations=await self._summaries(rows), next_page_token=token
        )

    async def GetProductionConversation(
        self, request: api.GetProductionConversationRequest, caller: Caller
    ) -> api.ProductionConversation:
        return (await read_full(self.production.log, await self._row(request, caller))).conversation

    async def ListProductionCauses(
        self, request: api.ListProductionCausesRequest, caller: Caller
    ) -> api.ListProductionCausesResponse:
        if not request.agent_id:
            raise invalid("agent_id", "is needed, since each agent has its own causes")
        agent = await self._agent(caller, request.agent_id)
        return await self.production.causes.explain(agent.id, request)

    async def JudgeProductionConversations(
        self, request: api.JudgeProductionConversationsRequest, caller: Caller
    ) -> api.JudgeProductionConversationsResponse:
        names, table = request.production_conversation_ids, self.production.table
        if bool(names) == bool(request.agent_id) or len(names) > BATCH_SIZE:
            raise invalid("production_conversation_ids", f"give up to {BATCH_SIZE}, or else agent_id")
        rows = [_with_text(await table.find(caller.workspace, name), "judged") for name in names]
        if len({it.agent_id for it in rows}) > 1:
            raise invalid("production_conversation_ids", "are of several agents; judge one agent's at a time")
        agent_id = rows[0].agent_id if rows else (await self._agent(caller, request.agent_id)).id
        began = datetime.now(UTC)
        if not (ids := await self.production.judging.judge_now(caller, agent_id, [it.id for it in rows])):
            raise not_now(f"{request.agent_id} has no unjudged conversation")
        judged = await table.where("id = ANY($1) ORDER BY started_at DESC", ids)
        return api.JudgeProductionConversationsResponse(
            conversations=await self._summaries(judged),
            has_more=not names and await self.production.judging.has_unjudged(agent_id, began, ids),
        )

    async def DraftProductionCase(
        self, request: api.DraftProductionCaseRequest, caller: Caller
    ) -> api.DraftProductionCaseResponse:
        row = _with_text(await self._row(request, caller), "made a case")
        whole = await read_full(self.production.log, row)
        if not (conversation := whole.conversation).opening.strip():
            raise not_now(f"the user said nothing in conversation {row.id}, so there is nothing to script")
        ids = [it for it in [conversation.user] if len(it) >= _SHORTEST_USER_ID and it != Caller().actor]
        mask = Mask([whole.user_name], [*request.also_mask, *ids])
        response = await asyncio.to_thread(draft_case, conversation, whole.judged.broken, request.name, mask)
        await keep_draft(self.production.resource, caller, row.id, request, response)
        return response

    async def EraseProductionConversation(
        self, request: api.EraseProductionConversationRequest, caller: Caller
    ) -> Empty:
        if (row := await self._row(request, caller)).source == "chat":
            raise not_now("it is part of a chat session; erase its user with `sparring erase chat-user`")
        await self.production.eraser.erase([row], "request", caller.actor)
        await self.production.eraser.follow(row.workspace)
        return Empty()

    async def ImportSpans(self, request: api.ImportSpansRequest, caller: Caller) -> api.ImportSpansResponse:
        signal = request.signal or "traces"
        if request.format not in ("protobuf", "json"):
            raise invalid("format", 'must be "protobuf" or "json"')
        if signal not in ("traces", "logs"):
            raise invalid("signal", 'must be "traces" or "logs"')
        if len(request.data) > _LARGEST_EXPORT:
            raise invalid("data", "is larger than the limit of 16 MiB; export smaller batches")
        agent_id = request.agent_id and (await self._agent(caller, request.agent_id)).id
        try:
            reading = await asyncio.to_thread(read_export, request.data, request.format == "json", signal)
        except Malformed as fault:
            raise invalid("data", str(fault)) from None
        return await self.production.intake.take(caller.workspace, "opentelemetry", reading, agent_id)

    async def FetchLangfuse(
        self, request: api.FetchLangfuseRequest, caller: Caller
    ) -> api.ImportSpansResponse:
        since = time_of("since", request.since) if request.HasField("since") else None
        agent = await self._agent(caller, request.agent_id)
        return await self.production.langfuse.fetch(caller.workspace, agent, since)

    async def GetMonitor(self, request: api.GetMonitorRequest, caller: Caller) -> api.Monitor:
        return await self._monitor(await self._agent(caller, request.agent_id))

    async def SetMonitor(self, request: api.SetMonitorRequest, caller: Caller) -> api.Monitor:
        agent = await self._agent(caller, request.monitor.agent_id)
        await self.production.monitors.set(caller, agent.id, request.monitor)
        return await self._monitor(agent)

    async def _monitor(self, agent: AgentEntry) -> api.Monitor:
        stored_monitor = await self.production.monitors.of_agent(agent.id)
        spent = await self.production.monitors.spent(agent.id)
        monitor = stored_monitor.monitor if stored_monitor else api.Monitor(agent_id=agent.id)
        monitor.judged_count = sum(len(it["conversation_ids"]) for it in spent)
        monitor.cost_nano_usd = sum(it["cost_nano_usd"] for it in spent)
        monitor.fetch_error = (await self.production.langfuse.last_fetch(agent)).error
        return monitor

    async def _agent(self, caller: Caller, name: str) -> AgentEntry:
        agents = AgentServiceStub(self.production.resource)
        agent: AgentEntry = await agents.GetAgent(GetAgentRequest(agent_id=name), metadata=caller.metadata)
        return agent

    async def _row(self, request: Any, caller: Caller) -> Row:
        workspace = caller.workspace
        return await self.production.table.find(workspace, request.production_conversation_id)

    async def _summaries(self, rows: list[Row]) -> list[api.ProductionConversation]:
        return await asyncio.gather(*(read_summary(self.production.log, row) for row in rows))


def _with_text(row: Row, action: str) -> Row:
    if row.is_erased or not row.has_text:
        cause = "what was said has been erased" if row.is_erased else NO_TEXT
        raise not_now(f"conversation {row.id} cannot be {action}: {cause}")
    return row
