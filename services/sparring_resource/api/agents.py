"""AgentService."""

from copy import copy
from typing import Any

from sparring.v1 import agent_service_pb2 as api
from sparring.v1.suite_pb2 import RunConfig
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit, View
from sparring_resource.kinds.agent import (
    AGENT,
    VERSIONS,
    has_unpublished_edits,
    publish,
    restored_copy,
    version_of,
)
from sparring_resource.kinds.agent_diff import differences
from sparring_resource.kinds.model import MODEL
from sparring_resource.kinds.tool import TOOL
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now


class _Versions(StandardService[api.AgentVersion]):
    kind = VERSIONS


class AgentService(StandardService[api.AgentEntry]):
    kind = AGENT

    async def PublishAgent(self, request: api.PublishAgentRequest, caller: Caller) -> api.AgentVersion:
        async def decide(edit: Edit) -> str:
            agent = await edit.get(AGENT, request.agent_id)
            self._require_etag(agent, request.etag)
            published = await version_of(edit, agent)
            definition = await AGENT.draft_with_shared_tools(edit, agent)
            if definition == published.definition and not has_unpublished_edits(agent, published):
                return published.id
            version = api.AgentVersion(definition=definition, tool_ids=agent.tool_ids, note=request.note)
            publish(edit, copy(agent), version, agent)
            return version.id

        return await _Versions(self._parts).get(caller, await self._catalogue.change(caller, decide))

    async def RollbackAgent(self, request: api.RollbackAgentRequest, caller: Caller) -> api.AgentVersion:
        async def decide(edit: Edit) -> str:
            agent = await edit.get(AGENT, request.agent_id)
            if request.version < 1:
                raise invalid("version", "must name the version to go back to")
            self._require_etag(agent, request.etag)
            restored = await version_of(edit, agent, request.version)
            if not request.etag and has_unpublished_edits(agent, await version_of(edit, agent)):
                raise not_now("the draft has unpublished edits; send the agent's etag to discard them")
            version = restored_copy(restored, await edit.by_ids(TOOL, restored.tool_ids))
            version.note = request.note
            publish(edit, copy(agent), version, agent)
            return version.id

        return await _Versions(self._parts).get(caller, await self._catalogue.change(caller, decide))

    async def GetAgentVersion(self, request: api.GetAgentVersionRequest, caller: Caller) -> api.AgentVersion:
        view = await self._catalogue.view(caller.workspace)
        version = await version_of(view, await view.get(AGENT, request.agent_id), request.version)
        if request.resolve_model:
            version, config = copy(version), RunConfig(agent=version.definition)
            await MODEL.resolve(view, config)
            version.definition.CopyFrom(config.agent)
        return version

    async def ListAgentVersions(self, request: api.ListAgentVersionsRequest, caller: Caller) -> Any:
        agent = await self.get(caller, request.agent_id)
        return await _Versions(self._parts).List(request, caller, parent_id=agent.id)

    async def DiffAgentVersions(
        self, request: api.DiffAgentVersionsRequest, caller: Caller
    ) -> api.DiffAgentVersionsResponse:
        async def read(view: View) -> api.DiffAgentVersionsResponse:
            agent = await view.get(AGENT, request.agent_id)
            before = (await version_of(view, agent, request.from_version, "from_version")).definition
            if request.to_version:
                after = (await version_of(view, agent, request.to_version, "to_version")).definition
            else:
                after = await AGENT.draft_with_shared_tools(view, agent)
            has_edits = has_unpublished_edits(agent, await version_of(view, agent))
            return api.DiffAgentVersionsResponse(differences=differences(before, after), has_edits=has_edits)

        return await self._catalogue.read_snapshot(caller.workspace, read)

    async def TryAgent(self, request: api.TryAgentRequest, caller: Caller) -> api.TryAgentResponse:
        from sparring_resource.trying import try_agent

        return await try_agent(self._parts, caller, request)
