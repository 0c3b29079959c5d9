"""An MCP server that a model agent takes tools from."""

import os
import shlex
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.suite.written.fields import (
    ON_A_SERVER,
    ErrorAtKey,
    Headers,
    Name,
    Text,
    Texts,
    Url,
    Written,
)
from sparring_runtime.text import pack, unpack

NOT_ON_A_SERVER = "a server runs no MCP command; run the suite locally, or give the MCP server's url"


def _words(command: Any) -> Any:
    return shlex.split(command) if isinstance(command, str) else command


class McpServer(Written):
    """An MCP server, by its URL or by the command that starts it."""

    # Other clients' files name the transport, which follows here from the other keys.
    ignored = frozenset({"type", "transport"})

    name: Name | None = Field(None, description="For messages.")
    url: Url | None = Field(None, description="Streamable HTTP, or the older SSE if the path ends in /sse.")
    headers: Headers = Field(default_factory=dict, description="Sent to the url. May use ${NAME}.")
    command: Annotated[list[str], BeforeValidator(_words, json_schema_input_type=list[str] | str)] = Field(
        default_factory=list, description="Started for each conversation, with no shell. Local runs only."
    )
    args: list[str] = Field(default_factory=list, description="Follow the command.")
    env: dict[str, str] = Field(default_factory=dict, description="For the command. May use ${NAME}.")
    cwd: Text | None = Field(None, description="Where the command runs. The suite's folder when left out.")
    tools: Texts = Field(default_factory=list, description="The tools to take. All of them when left out.")

    @model_validator(mode="after")
    def _has_one_address(self, info: ValidationInfo) -> Self:
        if bool(self.url) == bool(self.command):
            raise ValueError("needs either a url or a command")
        for key in ("args", "env", "cwd") if self.url else ("headers",):
            if getattr(self, key):
                raise ErrorAtKey(key, f"is only for a server with a {'command' if self.url else 'url'}")
        if self.command:
            if info.context is ON_A_SERVER:
                raise ErrorAtKey("command", f"cannot be used: {NOT_ON_A_SERVER}")
            folder = os.path.join(next(iter(info.context or ()), ""), unpack(self.cwd or ""))
            self.cwd = pack(os.path.abspath(folder))
        return self

    def message(self) -> pb.McpServer:
        return self.to_message(pb.McpServer, command=self.command + self.args, cwd=self.cwd)


def _servers(written: Any) -> Any:
    """One server, a list, or a map by name as in other clients' files."""

    def server(it: Any) -> Any:
        if isinstance(it, str) and it.lower().startswith(("http://", "https://", "${")):
            return {"url": it}
        return {"command": it} if isinstance(it, str | list) else it

    if isinstance(written, dict) and written.keys().isdisjoint(("url", "command")):
        named = ((name, server(it)) for name, it in written.items())
        return [{"name": name} | it if isinstance(it, dict) else it for name, it in named]
    return list(map(server, written if isinstance(written, list) else [written]))


_One = McpServer | str | list[str]
McpServers = Annotated[
    list[McpServer], BeforeValidator(_servers, json_schema_input_type=list[_One] | dict[str, _One] | _One)
]
