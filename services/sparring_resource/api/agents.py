"""AgentService."""

from copy import copy
from typing import Any

from sparring.v1 import agent_service_pb2 as api
from sparring.v1.suite_pb2 import RunConfig
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit, Entries, View
from sparring_resource.catalogue.entries import require_etag
from sparring_resource.kinds.agent import (
    VERSIONS,
    has_unpublished_edits,
    publish,
    set_draft,
    version_of,
    without_shared,
)
from sparring_resource.kinds.agent_diff import differences
from sparring_resource.resources import Resources
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.hosting.rpc import rpc


class AgentService(StandardService[api.AgentEntry]):
    def __init__(self, resources: Resources) -> None:
        super().__init__(resources.catalogue, resources.agents)
        self._resources = resources
        self._agents = resources.agents
        self._versions = Entries(resources.catalogue, VERSIONS)

    @rpc
    async def PublishAgent(self, request: api.PublishAgentRequest, context: Any) -> api.AgentVersion:
        async def decide(edit: Edit) -> str:
            previous = await edit.get(self._agents, request.agent_id)
            require_etag(self._agents, previous, request.etag)
            published = await version_of(edit, previous)
            definition = await self._agents.draft_with_shared_tools(edit, previous)
            if definition == published.definition and not has_unpublished_edits(previous, published):
                return published.id
            agent = copy(previous)
            version = api.AgentVersion(definition=definition, tool_ids=agent.tool_ids, note=request.note)
            publish(edit, agent, version)
            edit.put(self._agents, agent, previous)
            return version.id

        caller = caller_of(context)
        return await self._versions.get(caller, await self._resources.catalogue.change(caller, decide))

    @rpc
    async def RollbackAgent(self, request: api.RollbackAgentRequest, context: Any) -> api.AgentVersion:
        async def decide(edit: Edit) -> str:
            previous = await edit.get(self._agents, request.agent_id)
            if request.version < 1:
                raise invalid("version", "must name the version to go back to")
            require_etag(self._agents, previous, request.etag)
            restored = await version_of(edit, previous, request.version)
            if not request.etag and has_unpublished_edits(previous, await version_of(edit, previous)):
                raise not_now("the draft has unpublished edits; send the agent's etag to discard them")
            agent = copy(previous)
            shared = await edit.by_ids(self._resources.tools, restored.tool_ids)
            set_draft(agent, without_shared(restored), restored.tool_ids)
            frozen = restored.definition.tools[len(agent.definition.tools) :]
            # Where a shared tool has changed or gone since, the draft takes the version's copies as its own.
            if [shared[it].definition for it in restored.tool_ids if it in shared] != list(frozen):
                set_draft(agent, restored.definition)
            version = api.AgentVersion(
                definition=restored.definition,
                tool_ids=agent.tool_ids,
                note=request.note,
                restored_version=restored.version,
            )
            publish(edit, agent, version)
            edit.put(self._agents, agent, previous)
            return version.id

        caller = caller_of(context)
        return await self._versions.get(caller, await self._resources.catalogue.change(caller, decide))

    @rpc
    async def GetAgentVersion(self, request: api.GetAgentVersionRequest, context: Any) -> api.AgentVersion:
        view = await self._resources.catalogue.view(caller_of(context).workspace)
        version = await version_of(view, await view.get(self._agents, request.agent_id), request.version)
        if request.resolve_model:
            version, config = copy(version), RunConfig(agent=version.definition)
            await self._resources.models.resolve(view, config)
            version.definition.CopyFrom(config.agent)
        return version

    @rpc
    async def ListAgentVersions(
        self, request: api.ListAgentVersionsRequest, context: Any
    ) -> api.ListAgentVersionsResponse:
        caller = caller_of(context)
        agent = await self._entries.get(caller, request.agent_id)
        versions, token = await self._versions.page(
            caller, request.page_size, request.page_token, parent_id=agent.id
        )
        return api.ListAgentVersionsResponse(versions=versions, next_page_token=token)

    @rpc
    async def DiffAgentVersions(
        self, request: api.DiffAgentVersionsRequest, context: Any
    ) -> api.DiffAgentVersionsResponse:
        async def read(view: View) -> api.DiffAgentVersionsResponse:
            agent = await view.get(self._agents, request.agent_id)
            before = (await version_of(view, agent, request.from_version, "from_version")).definition
            if request.to_version:
                after = (await version_of(view, agent, request.to_version, "to_version")).definition
            else:
                after = await self._agents.draft_with_shared_tools(view, agent)
            return api.DiffAgentVersionsResponse(differences=differences(before, after))

        return await self._resources.catalogue.read_snapshot(caller_of(context).workspace, read)
