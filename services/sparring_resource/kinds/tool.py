"""A tool that agents share."""

from collections.abc import Mapping

from sparring.v1.suite_pb2 import Agent, ModelSettings, RunConfig
from sparring.v1.tool_service_pb2 import ToolEntry
from sparring_resource.admission import check_name
from sparring_resource.catalogue import Edit, Kind


class ToolKind(Kind[ToolEntry]):
    name = "tool"
    message = ToolEntry

    def names(self, entry: ToolEntry) -> Mapping[str, str]:
        return {"definition.name": entry.definition.name}

    def validate(self, edit: Edit, entry: ToolEntry) -> None:
        check_name(entry.definition.name, "tool.definition.name")

    async def store_keys(self, edit: Edit, entry: ToolEntry) -> None:
        config = RunConfig(agent=Agent(model=ModelSettings(model="any"), tools=[entry.definition]))
        checked = await edit.admission.config_to_store(edit, config, {"agent.tools[0]": "tool.definition"})
        entry.definition.CopyFrom(checked.agent.tools[0])


TOOL = ToolKind()
