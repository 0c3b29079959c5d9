"""One conversation's connection to one MCP server, through the official SDK."""

import asyncio
import logging
import os
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import anyio
import httpx2
from mcp import Client, MCPError, StdioServerParameters, stdio_client, types
from mcp.client.sse import sse_client
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.exceptions import ConnectionClosedError, SessionNotFoundError

from sparring.v1.suite_pb2 import McpServer
from sparring_domain.extension import describe_error
from sparring_providers.models.addresses import resolve_headers, resolve_url, shown_url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.httpx_transport import GuardedTransport
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import REPLY_LIMIT, Transport
from sparring_runtime.text import json_text, map_strings, pack, readable, unpack

# Much more is read than shown, since a key that was cut in two would not be masked.
_LAST_OUTPUT_BYTES, _SHOWN_OUTPUT = 65536, 2000
_MOST_TOOLS = 1000

# What the SDK logs with a traceback is reported here as one error.
logging.getLogger("mcp.client").setLevel(logging.CRITICAL)


class McpConnection:
    """Starts to connect when it is made. It lives in a task of its own, as the SDK's cancel scopes demand."""

    def __init__(
        self, server: McpServer, transport: Transport, secrets: Secrets, *, needs_session: bool = False
    ) -> None:
        self.server = server
        # The protocol's versions from 2026 on have no sessions.
        self._mode = "legacy" if needs_session and server.url else "auto"
        address = f"at {shown_url(server.url)}" if server.url else f"`{' '.join(server.command)[:200]}`"
        self.who = f"the MCP server {server.name or address}"
        self._secrets = secrets
        self._http: GuardedTransport | None = None
        if server.url:
            url = resolve_url(server.url, secrets, self.who)
            headers = resolve_headers(server.headers, server.url, secrets, self.who)
            target = transport.target(self.who, url, headers, credentials="its headers")
            self._http = GuardedTransport(transport, target)
        self._last_output = ""
        self._client: Client | None = None
        self._tools: list[types.Tool] = []
        self._is_ready = asyncio.Event()
        # Unlike the task's own cancellation, it lets the SDK end the process.
        self._scope = anyio.CancelScope()
        self._task = asyncio.create_task(self._stay_connected())

    async def tools(self) -> list[types.Tool]:
        await self._is_ready.wait()
        if self._client is None:
            raise await self._failure("could not be used", None, is_setup=True)
        return self._tools

    async def call(self, name: str, arguments: dict[str, Any]) -> str:
        """The tool's result. A tool's own error is a result too, for the agent to handle."""
        return (await self.outcome(name, arguments))[0]

    async def outcome(self, name: str, arguments: dict[str, Any]) -> tuple[str, bool]:
        """The result, and whether it is an error."""
        assert self._client
        if self._http:
            self._http.error = None
        try:
            result = await self._client.call_tool(name, map_strings(arguments, readable))
            text, is_error = _text_of(result), result.is_error
        except Exception as error:
            is_lost = isinstance(error, ConnectionClosedError | SessionNotFoundError)
            if is_lost or not isinstance(error, MCPError) or (self._http and self._http.error):
                raise await self._failure(f"failed in a call of {name}", error, is_setup=False) from None
            text, is_error = json_text({"error": error.message}), True
        if len(text) > REPLY_LIMIT:
            raise CallFailed(f"{self.who} gave a result larger than the limit of 16 MiB")
        return pack(self._secrets.scrub_result(text)), is_error

    async def close(self) -> None:
        """Returns once the process has ended."""
        self._scope.cancel()
        await asyncio.wait([self._task])

    async def _stay_connected(self) -> Exception | None:
        with tempfile.TemporaryFile("w+") as output, self._scope:
            try:
                async with Client(
                    self._streams(output), mode=self._mode, validate_tool_results=False
                ) as client:
                    page = await client.list_tools()
                    self._tools += page.tools
                    while page.next_cursor and page.tools and len(self._tools) < _MOST_TOOLS:
                        page = await client.list_tools(cursor=page.next_cursor)
                        self._tools += page.tools
                    self._client = client
                    self._is_ready.set()
                    await anyio.sleep_forever()
            except Exception as error:
                return error
            finally:
                start = max(os.fstat(output.fileno()).st_size - _LAST_OUTPUT_BYTES, 0)
                tail = os.pread(output.fileno(), _LAST_OUTPUT_BYTES, start)
                self._last_output = tail.decode(errors="replace")
                self._is_ready.set()
        return None

    @asynccontextmanager
    async def _streams(self, output: Any) -> AsyncIterator[Any]:
        if not (http := self._http):
            program, *arguments = map(unpack, self.server.command)
            env = {unpack(name): self._secrets.expand(unpack(it), "") for name, it in self.server.env.items()}
            started = StdioServerParameters(
                command=program, args=arguments, env=env, cwd=unpack(self.server.cwd) or None
            )
            async with stdio_client(started, output) as streams:
                yield streams
            return
        client = httpx2.AsyncClient(transport=http, headers=dict(http.target.headers), trust_env=False)
        url = str(http.target.url)
        if http.target.url.path.rstrip("/").endswith("/sse"):
            async with sse_client(url, httpx_client_factory=lambda **_: client) as streams:  # type: ignore[arg-type]
                yield streams
            return
        async with (
            client,
            streamable_http_client(url, http_client=client, max_sse_event_size=None) as streams,
        ):
            yield streams

    async def _failure(self, what: str, error: BaseException | None, *, is_setup: bool) -> CallFailed:
        refusal = self._http and self._http.error
        await self.close()
        error = self._task.result() or error
        if refusal:
            return CallFailed(refusal.message, is_setup=is_setup)
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.strerror}: {pack(os.fsdecode(error.filename))}"
        elif isinstance(error, ConnectionClosedError) or error is None:
            cause = "it closed the connection" if self._http else "its process ended"
        else:
            cause = describe_error(error, self._secrets)
        if output := self._last_output.strip():
            cause += f". Its last output:\n{pack(self._secrets.scrub(output)[-_SHOWN_OUTPUT:])}"
        return CallFailed(f"{self.who} {what}: {cause}", is_setup=is_setup)


def _text_of(result: types.CallToolResult) -> str:
    if not result.content and result.structured_content is not None:
        return json_text(result.structured_content)
    text = "\n".join(map(_block_text, result.content))
    return json_text({"error": text}) if result.is_error else text


def _block_text(block: types.ContentBlock) -> str:
    """A tool's result is text, so anything else is named."""
    match block:
        case types.TextContent() | types.EmbeddedResource(resource=types.TextResourceContents()):
            return str(getattr(block, "resource", block).text)  # type: ignore[union-attr]
        case types.ResourceLink():
            return f"[resource: {block.uri}]"
    return f"[{block.type}]"
