"""Their options. The code that talks to each is imported only by a run that needs it."""

import os
import shlex
import shutil
from collections.abc import Iterator
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from sparring.v1 import suite_pb2 as pb
from sparring.v1.options_pb2 import CREDENTIAL_URL
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.moves import Join
from sparring_domain.agents.preflight import SetupCheck
from sparring_domain.suite.credentials import Credential
from sparring_domain.suite.written.fields import Headers, Json, RequestBody, Text, Url
from sparring_providers.models.addresses import checked_url, resolve_headers
from sparring_providers.models.errors import setup_error
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import json_text, pack, unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient

_HEADERS = "Sent with each request. May use ${NAME}."


class _ProtocolAgent(AgentAdapter):
    takes_history = False
    # In this package: a class that is made from the options and the client, and has `join`.
    prepared_as: ClassVar[str]

    @classmethod
    def prepare(cls, settings: pb.Agent, client: "ModelClient") -> Join:
        join: Join = resolve_name(f"{__package__}.{cls.prepared_as}")(cls._of(settings), client).join
        return join


def _words(value: Any) -> Any:
    return shlex.split(value) if isinstance(value, str) else value


class CommandAgent(_ProtocolAgent):
    """A program in any language, started for each conversation. It reads a line of JSON and writes a line."""

    noun = "a command"
    menu_title = "A command, for local runs only"
    runs_on_server = False

    command: Annotated[list[str], BeforeValidator(_words, json_schema_input_type=list[str] | str)] = Field(
        min_length=1, description="The program and its arguments. No shell reads them."
    )
    cwd: str = Field("", validate_default=True, description="Where it runs. By default, the suite's folder.")

    @field_validator("cwd")
    @classmethod
    def _absolute(cls, cwd: str, info: ValidationInfo) -> str:
        return pack(os.path.abspath(os.path.join(next(iter(info.context or ()), ""), unpack(cwd))))

    @classmethod
    def setup_checks(cls, settings: pb.Agent, secrets: Secrets) -> Iterator[SetupCheck]:
        if secrets.local:
            yield lambda: cls._of(settings).check_program()

    @classmethod
    def prepare(cls, settings: pb.Agent, client: "ModelClient") -> Join:
        from sparring_domain.agent_protocols.command import CommandConversation

        return partial(CommandConversation, cls._of(settings), client.secrets)

    def check_program(self) -> None:
        program, folder = unpack(self.command[0]), unpack(self.cwd)
        if not os.path.isdir(folder):
            raise ValueError(f"the agent's cwd is not a folder: {self.cwd}")
        if not shutil.which(os.path.join(folder, program) if os.sep in program else program):
            where = f"an executable file in {self.cwd}" if os.sep in program else "on the PATH"
            raise ValueError(f'the agent\'s command cannot be started: "{self.command[0]}" is not {where}')


class A2aAgent(_ProtocolAgent):
    """A server of the Agent2Agent protocol, version 1.0 or 0.3. Each conversation is one context."""

    noun = "an A2A server"
    menu_title = "An A2A server"
    prepared_as = "a2a:PreparedA2a"

    a2a: Url = Field(title="URL", description="The server's address, or that of its agent card.")
    headers: Headers = Field(default_factory=dict, description=_HEADERS)


class AgUiAgent(_ProtocolAgent):
    """A server of the AG-UI protocol. Each conversation is one thread."""

    noun = "an AG-UI server"
    menu_title = "An AG-UI server"
    prepared_as = "ag_ui:PreparedAgUi"

    ag_ui: Url = Field(title="URL", description="The address that runs the agent.")
    headers: Headers = Field(default_factory=dict, description=_HEADERS)


def _socket_url(url: str) -> str:
    if not (url := url.strip()).lower().startswith(("ws://", "wss://", "${")):
        raise ValueError("is not a WebSocket's URL; it must start with ws:// or wss://")
    return url


class WebSocketAgent(_ProtocolAgent):
    """An `endpoint` that starts with `ws://` or `wss://`. Each conversation has its own connection."""

    noun = "a WebSocket"
    menu_title = "A WebSocket"
    prepared_as = "websocket:PreparedWebSocket"

    endpoint: Annotated[str, AfterValidator(_socket_url), Credential(CREDENTIAL_URL)] = Field(
        title="URL", description="It starts with ws:// or wss://."
    )
    headers: Headers = Field(default_factory=dict, description="Sent when connecting. May use ${NAME}.")
    request_template: RequestBody = Field(None, description="The frame to send in place of the standard one.")
    response_path: Text | None = Field(None, description="Where the text is in a frame.")
    end_of_reply: Json = Field(
        None, description="For a reply of several frames: the last one's text, or some of its fields."
    )

    @classmethod
    def setup_checks(cls, settings: pb.Agent, secrets: Secrets) -> Iterator[SetupCheck]:
        yield lambda: cls._of(settings).check_request(secrets)

    def check_request(self, secrets: Secrets) -> None:
        self.with_secrets(secrets, "the agent")
        ResponsePath(self.response_path or "")
        compile_template(json_text(self.request_template), secrets, self.endpoint)

    def with_secrets(self, secrets: Secrets, owner: str) -> Self:
        """Its URL becomes that of the opening HTTP request. The template keeps its references."""
        url = secrets.expand_url(self.endpoint).strip()
        if not url.lower().startswith(("ws://", "wss://")):
            raise setup_error(f"{owner}'s URL must start with ws:// or wss://")
        filled = {
            "endpoint": checked_url(f"http{url[2:]}", self.endpoint, owner),
            "headers": resolve_headers(self.headers, self.endpoint, secrets, owner),
        }
        return self.model_copy(update=filled)
