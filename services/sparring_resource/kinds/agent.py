"""An agent: a draft that is edited, and published versions that never change."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from copy import copy

from sparring.v1.agent_service_pb2 import AgentEntry, AgentVersion
from sparring.v1.suite_pb2 import Agent, RunConfig
from sparring.v1.tool_service_pb2 import ToolEntry
from sparring_domain import registry
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_resource.catalogue import Edit, Kind, View, check_name
from sparring_resource.kinds.model import models_used
from sparring_resource.kinds.tool import TOOL
from sparring_runtime.hosting.refusals import invalid, not_found

_SLUG = re.compile(r"[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?")


class VersionKind(Kind[AgentVersion]):
    name = "agent_version"
    message = AgentVersion

    def names(self, entry: AgentVersion) -> Mapping[str, str]:
        return {"version": f"{entry.agent_id}/{entry.version}"}

    def parent_id(self, entry: AgentVersion) -> str:
        return entry.agent_id

    def uses(self, entry: AgentVersion) -> Iterable[str]:
        return models_used(RunConfig(agent=entry.definition))


VERSIONS = VersionKind()


class AgentKind(Kind[AgentEntry]):
    name = "agent"
    message = AgentEntry
    output_only = ("mode", "published_version")

    def names(self, entry: AgentEntry) -> Mapping[str, str]:
        return {"slug": entry.slug}

    def uses(self, entry: AgentEntry) -> Iterable[str]:
        return (*entry.tool_ids, *models_used(RunConfig(agent=entry.definition)))

    async def validate(self, edit: Edit, entry: AgentEntry) -> None:
        entry.name = entry.name or entry.slug
        check_name(entry.name, "agent.name")
        entry.slug = entry.slug or slug_of(entry.name)
        if not _SLUG.fullmatch(entry.slug):
            raise invalid("agent.slug", "must be 1 to 63 lower-case letters, digits and inner hyphens")
        config = RunConfig(agent=entry.definition)
        checked = await edit.admission.config_to_store(edit, config, {"agent": "agent.definition"})
        _set_draft(entry, checked.agent, entry.tool_ids)
        if entry.traces.url:
            address = RunConfig(agent={"endpoint": {"url": entry.traces.url}})
            edit.admission.config(edit.caller, address, {"agent.endpoint": "agent.traces.url"})
            if take_secrets(address):
                raise invalid("agent.traces.url", "holds a key; give the address alone")

    async def link(self, edit: Edit, entry: AgentEntry, previous: AgentEntry | None) -> None:
        definition = await self.draft_with_shared_tools(edit, entry)
        if previous is None:
            publish(edit, entry, AgentVersion(definition=definition, tool_ids=entry.tool_ids))

    async def draft_with_shared_tools(self, view: View, agent: AgentEntry) -> Agent:
        """With its shared tools, as they are now. Any that it has by name, it then has by id."""
        definition = copy(agent.definition)
        for index, reference in enumerate(agent.tool_ids):
            shared = await view.get(TOOL, reference, f"agent.tool_ids[{index}]")
            agent.tool_ids[index], tool = shared.id, shared.definition
            if any(other.name == tool.name for other in definition.tools):
                raise invalid(f"agent.tool_ids[{index}]", f'is a second tool named "{tool.name}"')
            definition.tools.append(tool)
        return definition


AGENT = AgentKind()


async def version_of(view: View, agent: AgentEntry, number: int = 0, field: str = "version") -> AgentVersion:
    """The published one for 0."""
    if version := await view.find(VERSIONS, f"{agent.id}/{number or agent.published_version}"):
        return version
    raise not_found(f'{field}: "{agent.slug}" has no version {number}; its last is {agent.published_version}')


def publish(edit: Edit, agent: AgentEntry, version: AgentVersion, previous: AgentEntry | None = None) -> None:
    """Makes `version` the agent's next, and its draft too."""
    _set_draft(agent, _without_shared(version), version.tool_ids)
    agent.published_version += 1
    version.agent_id, version.version = agent.id, agent.published_version
    version.published_by = edit.caller.actor
    edit.put(VERSIONS, version)
    edit.put(AGENT, agent, previous)


def _set_draft(agent: AgentEntry, definition: Agent, tool_ids: Iterable[str]) -> None:
    agent.definition.CopyFrom(definition)
    agent.tool_ids[:] = list(tool_ids)
    agent.mode = "platform" if definition.HasField("model") else registry.name_of(definition)[1]


def has_unpublished_edits(agent: AgentEntry, published: AgentVersion) -> bool:
    return (agent.definition, list(agent.tool_ids)) != (_without_shared(published), list(published.tool_ids))


def _without_shared(version: AgentVersion) -> Agent:
    definition = copy(version.definition)
    del definition.tools[len(definition.tools) - len(version.tool_ids) :]
    return definition


def restored_copy(old: AgentVersion, shared: Mapping[str, ToolEntry]) -> AgentVersion:
    """The same tools. One becomes the agent's own if it is gone, or now has the name of another."""
    version = AgentVersion(definition=_without_shared(old), restored_version=old.version)
    frozen = dict(zip(old.tool_ids, old.definition.tools[len(version.definition.tools) :], strict=True))
    for tool_id, tool in frozen.items():
        others = {it.name for it in old.definition.tools} - {tool.name}
        if tool_id in shared and shared[tool_id].definition.name not in others:
            version.tool_ids.append(tool_id)
        else:
            version.definition.tools.append(tool)
    version.definition.tools.extend(frozen[it] for it in version.tool_ids)
    return version


def slug_of(name: str) -> str:
    letters = "".join(it for it in unicodedata.normalize("NFKD", name) if not unicodedata.combining(it))
    slug = "-".join(re.findall("[a-z0-9]+", letters.lower()))[:56].rstrip("-")
    return slug or f"agent-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
