"""The tools that a model agent takes from MCP servers, for one conversation."""

import asyncio
import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from sparring.v1.suite_pb2 import Agent, Case
from sparring_domain.agents.preflight import SetupCheck, address_checks
from sparring_domain.agents.transcript import Transcript
from sparring_domain.checks.arguments import argument_difference
from sparring_domain.suite.written.mcp_server import NOT_ON_A_SERVER
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.errors import CallFailed, TimeIsUp, setup_error
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.tool_names import tool_name_fault
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.text import json_text, map_strings, pack

if TYPE_CHECKING:
    from sparring_domain.agents.mcp_connection import McpConnection
    from sparring_providers.models.client import ModelClient

_CONNECTED_ANEW = (
    "a conversation went on with a new MCP session, and its recorded calls were not made again; "
    "if the MCP server keeps state in its session, give the agent `stateful: true`"
)


def mcp_checks(settings: Agent, secrets: Secrets) -> Iterator[SetupCheck]:
    for server in settings.mcp_servers:
        yield partial(_check_usable, bool(server.command), secrets)
        if server.url:
            yield from address_checks(server.url, dict(server.headers), secrets, "the MCP server")
        yield from (partial(secrets.expand, value, "") for value in server.env.values())


def _check_usable(is_command: bool, secrets: Secrets) -> None:
    if is_command and not secrets.local:
        raise setup_error(NOT_ON_A_SERVER)
    try:
        require("mcp", "an agent with mcp_servers")
    except MissingExtra as error:
        raise setup_error(str(error)) from None


class McpTools:
    """Connects when first needed. No other conversation shares its sessions, so none sees its state."""

    def __init__(self, settings: Agent, case: Case, client: "ModelClient") -> None:
        self._settings = settings
        self._forbidden = [it for it in case.expected_tool_calls if it.forbidden]
        self._transport, self._secrets = client.transport, client.secrets
        self._connections: list[McpConnection] = []
        # By the name that the model knows: the connection, the tool's own name, and its schema.
        self._tools: dict[str, tuple[McpConnection, str, dict[str, Any]]] = {}

    async def schemas(self, transcript: Transcript, stopwatch: Stopwatch) -> list[dict[str, Any]]:
        if not self._connections:
            await self._connect(stopwatch)
            if any(turn.role == "tool" and turn.name in self._tools for turn in transcript.turns):
                transcript.warn(_CONNECTED_ANEW)
        return [schema for _, _, schema in self._tools.values()]

    async def call(
        self, name: str, arguments: dict[str, Any], transcript: Transcript, stopwatch: Stopwatch
    ) -> str | None:
        """None for a tool that no server has."""
        await self.schemas(transcript, stopwatch)
        # Unless the tool is run, its result has no latency.
        stopwatch.last_ms = 0
        if name not in self._tools:
            return None
        if any(
            it.tool == name and not argument_difference(it, with_keys(arguments)) for it in self._forbidden
        ):
            # The case has failed by now, and the harm that it guards against need not be done.
            return json_text({"error": f"{name} is not allowed here, and was not run"})
        connection, own_name, _ = self._tools[name]
        arguments = with_keys(arguments, lambda key: self._secrets.may_send(key, connection.server.url))
        return await stopwatch.time(connection.call(own_name, arguments))

    async def close(self) -> None:
        await asyncio.gather(*(it.close() for it in self._connections))

    async def _connect(self, stopwatch: Stopwatch) -> None:
        from sparring_domain.agents.mcp_connection import McpConnection

        for server in self._settings.mcp_servers:
            self._connections.append(McpConnection(server, self._transport, self._secrets))
        for connection in self._connections:
            try:
                offered = {tool.name: tool for tool in await stopwatch.time(connection.tools())}
            except TimeIsUp as error:
                raise CallFailed(f"{connection.who} did not list its tools: {error}") from None
            for name in connection.server.tools or offered:
                if name not in offered:
                    known = pack(", ".join(offered)[:1000])
                    raise setup_error(f"{connection.who} has no tool {name}; it has: {known}")
                self._add(connection, name, offered[name].description or "", offered[name].input_schema)

    def _add(self, connection: "McpConnection", name: str, description: str, parameters: Any) -> None:
        # MCP allows dots and long names, which some providers refuse.
        is_refused = tool_name_fault(self._settings.model.model, name)
        shown = re.sub(r"[^A-Za-z0-9_-]", "_", name)[:64] if is_refused else pack(name)
        if shown in self._tools:
            both = f"{self._tools[shown][0].who} and {connection.who}"
            raise setup_error(f"{both} both have a tool {shown}; list the tools to take from each")
        described = {"description": description, "parameters": {"properties": {}} | parameters}
        function = {"name": shown, **map_strings(self._secrets.scrub_result(described), pack)}
        self._tools[shown] = connection, name, {"type": "function", "function": function}
