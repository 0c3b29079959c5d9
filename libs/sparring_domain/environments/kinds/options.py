"""The options of a Python class, an MCP server and an HTTP service. What talks to each is imported late."""

import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from sparring.v1.options_pb2 import CREDENTIAL_HEADERS
from sparring.v1.suite_pb2 import McpServer
from sparring_domain.environments.environment import Environment
from sparring_domain.suite.credentials import Credential
from sparring_domain.suite.written.fields import Headers, Interpreter, PythonFunction, Text, Texts, Url
from sparring_providers.models.errors import setup_error
from sparring_providers.models.secrets import Secrets
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.text import pack, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.context import EnvironmentContext
    from sparring_domain.environments.instance import EnvironmentInstance

_HEADERS = "Sent with each request. May use ${NAME}."


class PythonEnvironment(Environment):
    """A Python class with state(). Its typed public methods are the tools."""

    runs_on_server = False

    python: PythonFunction = Field(description="file.py:Class. It runs in a child process.")
    interpreter: Interpreter | None = Field(
        None, description="The Python that runs it. The agent's interpreter when left out."
    )

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.environments.kinds.python_instance import PythonInstance

        return PythonInstance(self.python, self.interpreter or context.config.agent.interpreter, context)


class HttpEnvironment(Environment):
    """Your own service, which keeps one instance for each conversation."""

    menu_title = "An HTTP service"

    http: Url = Field(title="URL", description="Each instance is at this address, followed by its id.")
    headers: Headers = Field(default_factory=dict, description=_HEADERS)

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        from sparring_domain.environments.kinds.http_instance import HttpInstance

        return HttpInstance(self, context)


class AnyMcpEnvironment(Environment):
    setup_tool: Text = Field("sparring_setup", description="Is given the initial state. No agent sees it.")
    state_tool: Text = Field("sparring_state", description="Gives the state as JSON. No agent sees it.")
    tools: Texts = Field(default_factory=list, description="The agent's. All the others when left out.")
    user_tools: Texts = Field(default_factory=list, description="The simulated user's.")

    def server(self) -> McpServer:
        raise NotImplementedError

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        _require_the_sdk()
        from sparring_domain.environments.kinds.mcp_instance import McpInstance

        return McpInstance(self, context)

    def setup_checks(self, secrets: Secrets) -> Iterator[Callable[[], object]]:
        yield from super().setup_checks(secrets)
        yield _require_the_sdk


class McpEnvironment(AnyMcpEnvironment):
    """An MCP server at a URL. Each conversation has a session of its own."""

    menu_title = "An MCP server"

    mcp: Url = Field(title="URL", description="Streamable HTTP, or the older SSE if the path ends in /sse.")
    headers: Headers = Field(default_factory=dict, description=_HEADERS)

    def server(self) -> McpServer:
        return McpServer(url=self.mcp, headers=self.headers)


def _words(value: Any) -> Any:
    return shlex.split(value) if isinstance(value, str) else value


class McpCommandEnvironment(AnyMcpEnvironment):
    """An `mcp` that is a command. Each conversation has a process of its own."""

    menu_title = "An MCP server's command, for local runs only"
    runs_on_server = False

    mcp: Annotated[list[str], BeforeValidator(_words, json_schema_input_type=list[str] | str)] = Field(
        min_length=1, title="Command", description="The program and its arguments. No shell reads them."
    )
    env: Annotated[dict[str, str], Credential(CREDENTIAL_HEADERS)] = Field(
        default_factory=dict, description="Its variables. May use ${NAME}."
    )
    cwd: str = Field("", validate_default=True, description="Where it runs. By default, the suite's folder.")

    @field_validator("cwd")
    @classmethod
    def _absolute(cls, cwd: str, info: ValidationInfo) -> str:
        return pack(os.path.abspath(os.path.join(next(iter(info.context or ()), ""), unpack(cwd))))

    def server(self) -> McpServer:
        return McpServer(command=self.mcp, env=self.env, cwd=self.cwd)


def _require_the_sdk() -> None:
    try:
        require("mcp", "an environment that is an MCP server")
    except MissingExtra as error:
        raise setup_error(str(error)) from None
