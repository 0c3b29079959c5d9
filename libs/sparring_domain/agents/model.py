"""An agent that we run: a model, a system prompt and tools."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, model_validator

from sparring.v1 import suite_pb2
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.mcp_tools import mcp_checks
from sparring_domain.agents.moves import Join
from sparring_domain.agents.preflight import SetupCheck, address_checks, check_model
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import ErrorAtKey, Text
from sparring_domain.suite.written.mcp_server import McpServers
from sparring_domain.suite.written.model import ModelSettings
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.tool_names import tool_name_fault

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

CUT_OFF = "a reply of the agent was cut off by its token limit"


class ModelAgent(AgentAdapter, ModelSettings):
    """A model with a system prompt and tools. Its calls are answered by mocks, webhooks or MCP servers."""

    noun = "a model"
    takes_mocks = True

    model: Text = Field(description="LiteLLM's name: provider/name.")
    mcp_servers: McpServers = Field(
        default_factory=list, description="MCP servers to take tools from, each by its URL or its command."
    )

    reuse: bool = Field(
        False,
        description="With a base_url: let --reuse take its earlier replies, as its code does not change.",
    )

    @model_validator(mode="after")
    def _has_usable_tool_names(self) -> Self:
        settings = self.settings()
        for index, tool in enumerate(self.tools):
            if settings and (fault := tool_name_fault(settings.model, tool.name or "")):
                place = ("function", "name") if tool.function else ("name",)
                raise ErrorAtKey(("tools", index, *place), f"is {quoted(tool.name)}, {fault}")
        return self

    def kind_fields(self) -> dict[str, Any]:
        return {"model": self.settings()}

    @classmethod
    def setup_checks(cls, settings: suite_pb2.Agent, secrets: Secrets) -> Iterator[SetupCheck]:
        yield partial(check_model, settings.model, secrets)
        yield from mcp_checks(settings, secrets)
        for tool in settings.tools:
            if tool.live:
                owner = f"the webhook of the tool {tool.name}"
                yield from address_checks(tool.webhook.url, dict(tool.webhook.headers), secrets, owner)

    @classmethod
    def prepare(cls, settings: suite_pb2.Agent, client: "ModelClient") -> Join:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.agents.tool_loop import ToolLoop
        from sparring_domain.agents.toolbox import SuiteTools

        for check in mcp_checks(settings, client.secrets):
            check()
        return partial(ToolLoop, settings, client, SuiteTools(settings.tools, client))
