"""An agent that is the team's own HTTP service."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from pydantic import Field, field_validator

from sparring.v1 import suite_pb2
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.moves import AgentKind
from sparring_domain.agents.preflight import SetupCheck, address_checks
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import Headers, Json, Text, Url
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets, names_in
from sparring_runtime.text import json_text

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class EndpointAgent(AgentAdapter):
    """Your own HTTP service. It is sent the conversation so far, and runs its own tools."""

    noun = "an endpoint"

    endpoint: Url = Field(description="The URL of your own service.")
    headers: Headers = Field(default_factory=dict, description="Sent with each request. May use ${NAME}.")
    request_template: Json = Field(None, description="The body to send in place of the standard one.")
    response_path: Text | None = Field(None, description="Where the text is in the endpoint's reply.")

    @field_validator("request_template")
    @classmethod
    def _has_known_placeholders(cls, template: Any) -> Any:
        text = json_text(template)
        try:
            compile_template(text, Secrets({}, dict.fromkeys(names_in(text), ""), local=True))
        except CallFailed as error:
            raise ValueError(f"cannot be used: {error.message}") from None
        return template

    @field_validator("response_path")
    @classmethod
    def _is_a_path(cls, path: str) -> str:
        try:
            ResponsePath(path)
        except CallFailed:
            raise ValueError(f'is {quoted(path)}; use a form such as "choices[0].message.content"') from None
        return path

    def kind_fields(self) -> dict[str, Any]:
        return {"endpoint": self.to_message(suite_pb2.Endpoint)}

    @classmethod
    def setup_checks(cls, settings: suite_pb2.Agent, secrets: Secrets) -> Iterator[SetupCheck]:
        endpoint = settings.endpoint
        yield from address_checks(endpoint.url, dict(endpoint.headers), secrets, "the agent")
        yield partial(ResponsePath, endpoint.response_path)
        if endpoint.request_template_json:
            yield partial(compile_template, endpoint.request_template_json, secrets, endpoint.url)

    @classmethod
    def prepare(cls, settings: suite_pb2.Agent, client: "ModelClient", secrets: Secrets) -> AgentKind:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.agents.endpoint_calls import PreparedEndpoint

        return PreparedEndpoint(settings, client, secrets)
