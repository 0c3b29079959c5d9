"""A tool that agents share."""

from collections.abc import Mapping

from sparring.v1.suite_pb2 import Agent, ModelSettings, RunConfig
from sparring.v1.tool_service_pb2 import ToolEntry
from sparring_resource.catalogue import Edit, Kind, check_name
from sparring_runtime.hosting.refusals import invalid


class ToolKind(Kind[ToolEntry]):
    name = "tool"
    message = ToolEntry

    def names(self, entry: ToolEntry) -> Mapping[str, str]:
        return {"definition.name": entry.definition.name}

    async def validate(self, edit: Edit, entry: ToolEntry) -> None:
        check_name(entry.definition.name, "tool.definition.name")
        config = RunConfig(agent=Agent(model=ModelSettings(model="any"), tools=[entry.definition]))
        checked = await edit.admission.config_to_store(edit, config, {"agent.tools[0]": "tool.definition"})
        entry.definition.CopyFrom(checked.agent.tools[0])

    async def link(self, edit: Edit, entry: ToolEntry, previous: ToolEntry | None) -> None:
        """An agent with two tools of one name could not be published."""
        from sparring_resource.kinds.agent import AGENT

        users = [user for _, _, user in await edit.users([entry.id])]
        for agent in (await edit.by_ids(AGENT, users)).values():
            if any(own.name == entry.definition.name for own in agent.definition.tools):
                cause = f'is that of a tool of the agent "{agent.name}", which has this one too'
                raise invalid("tool.definition.name", cause)


TOOL = ToolKind()
