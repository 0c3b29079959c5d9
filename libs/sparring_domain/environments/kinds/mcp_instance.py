"""One process or session of an MCP server, two of whose tools set its state up and give it back."""

from collections.abc import Iterable
from typing import Any
from uuid import uuid4

from sparring_domain.agents.mcp_connection import McpConnection
from sparring_domain.environments.context import EnvironmentContext, start_of
from sparring_domain.environments.instance import (
    BuiltInInstance,
    ToolResult,
    function_tool,
)
from sparring_domain.environments.kinds.options import AnyMcpEnvironment
from sparring_providers.models.errors import CallFailed, setup_error
from sparring_runtime.text import load_json, pack, pack_json, unpack, unpack_json

# For a server that has no sessions to keep each conversation's state by.
_INSTANCE_HEADER = "Sparring-Instance"
_LONGEST_QUOTATION = 500


class McpInstance(BuiltInInstance):
    def __init__(self, options: AnyMcpEnvironment, context: EnvironmentContext) -> None:
        self._options = options
        self._context = context
        # As written, since the connection fills its secrets in, and knows which hosts may have them.
        server, client = options.of(context.config.environment).server(), context.client
        if server.url:
            server.headers[_INSTANCE_HEADER] = uuid4().hex
        self._connection = McpConnection(server, client.transport, client.secrets, needs_session=True)

    async def start(self) -> None:
        options, start = self._options, start_of(self._context)
        self._offered = {pack(tool.name): tool for tool in await self._connection.tools()}
        self._require(options.state_tool, "to give its state; add one, or name another as state_tool")
        hidden = (options.setup_tool, options.state_tool)
        for name in (*options.tools, *options.user_tools):
            self._require(name, "of those that the suite lists")
            if name in hidden:
                raise setup_error(
                    f"{name} is the environment's setup_tool or state_tool, so nobody may call it"
                )
        others = [name for name in self._offered if name not in (*hidden, *options.user_tools)]
        self.tools = self._schemas(options.tools or others)
        self.user_tools = self._schemas(options.user_tools)
        # A new process is fresh by itself. At a URL, nothing else would say that a conversation begins.
        if self._connection.server.url or start["initial_state"] or options.setup_tool in self._offered:
            await self._set_up(options.setup_tool, start)

    async def close(self) -> None:
        await self._connection.close()

    async def call(self, name: str, arguments: dict[str, Any], *, by_user: bool) -> ToolResult:
        text, is_error = await self._connection.outcome(name, pack_json(arguments))
        return ToolResult(unpack(text), is_error)

    async def state(self) -> Any:
        name = self._options.state_tool
        text = await self._call_hidden(name, {})
        try:
            return unpack_json(load_json(unpack(text)))
        except ValueError:
            said = text[:_LONGEST_QUOTATION]
            raise setup_error(f'{name} of {self._connection.who} gave "{said}", which is not JSON') from None

    async def _set_up(self, name: str, start: dict[str, Any]) -> None:
        self._require(name, "to take the initial state; add one, or name another as setup_tool")
        taken = self._offered[name].input_schema.get("properties") or {}
        if start["initial_state"] and "initial_state" not in taken:
            raise setup_error(f"{name} of {self._connection.who} needs a parameter named initial_state")
        await self._call_hidden(name, {key: value for key, value in start.items() if key in taken})

    async def _call_hidden(self, name: str, arguments: dict[str, Any]) -> str:
        text, is_error = await self._connection.outcome(unpack(name), arguments)
        if is_error:
            raise CallFailed(f"{name} of {self._connection.who} failed: {text[:_LONGEST_QUOTATION]}")
        return text

    def _require(self, name: str, purpose: str) -> None:
        if name not in self._offered:
            known = ", ".join(self._offered)[:1000]
            raise setup_error(f"{self._connection.who} has no tool {name} {purpose}. It has: {known}")

    def _schemas(self, names: Iterable[str]) -> list[dict[str, Any]]:
        tools = (self._offered[name] for name in names)
        return [function_tool(it.name, it.description, {"properties": {}} | it.input_schema) for it in tools]
