"""An agent that is the team's own HTTP service."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from sparring.v1 import suite_pb2
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.address_template import placeholders_in
from sparring_domain.agents.moves import Join
from sparring_domain.agents.preflight import SetupCheck, address_checks
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import (
    ErrorAtKey,
    Headers,
    Json,
    Number,
    Secret,
    Text,
    Url,
    Written,
    short_for,
)
from sparring_domain.suite.written.tool import Method, Webhook
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.request_template import check_placeholder, compile_template
from sparring_providers.models.response_path import ResponsePath
from sparring_providers.models.secrets import Secrets, names_in
from sparring_runtime.text import json_text

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


def _is_a_template(template: Any) -> Any:
    text = json_text(template)
    try:
        compile_template(text, Secrets({}, dict.fromkeys(names_in(text), ""), local=True))
    except CallFailed as error:
        raise ValueError(f"cannot be used: {error.message}") from None
    return template


def _is_a_path(path: str) -> str:
    try:
        ResponsePath(path)
    except CallFailed:
        examples = """"choices[0].message.content", or JSONPath such as "$.steps[?@.type == 'reply'].text\""""
        raise ValueError(f"is {quoted(path)}; use a form such as {examples}") from None
    return path


def _names_in_address(key: str, url: str, headers: dict[str, str]) -> list[str]:
    names = []
    for place, parts in ((key, (url, {})), ("headers", ("", headers))):
        try:
            names += placeholders_in(*parts)
            for name in names:
                check_placeholder(name)
        except CallFailed as error:
            raise ErrorAtKey(place, f"cannot be used: {error.message}") from None
        except ValueError as error:
            raise ErrorAtKey(place, str(error)) from None
    return names


Template = Annotated[Json, AfterValidator(_is_a_template)]
JsonPath = Annotated[Text, AfterValidator(_is_a_path)]


class SessionRequest(Webhook):
    """A request that opens a session, before a conversation's first message."""

    request_template: Template = Field(None, description="Its body, which is otherwise {}.")
    session_path: JsonPath | None = Field(None, description="Where the session is in its reply.")

    @model_validator(mode="after")
    def _has_known_placeholders(self) -> Self:
        _names_in_address("url", self.url, self.headers)
        return self


class OAuth(Written):
    """OAuth 2.0's client credentials, which are exchanged for a bearer token."""

    token_url: Url
    client_id: Text
    client_secret: Secret = Field(min_length=1, description="May use ${NAME}.")
    scope: str = Field("", description="Separate several with spaces.")
    audience: str = ""


class EndpointAgent(AgentAdapter):
    """Your own HTTP service. It is sent the conversation so far, and runs its own tools."""

    noun = "an endpoint"

    endpoint: Url = Field(description="The URL of your own service. May use placeholders after the host.")
    headers: Headers = Field(
        default_factory=dict, description="Sent with each request. May use ${NAME} and placeholders."
    )
    method: Method | None = Field(None, description="POST by default. A GET has no body.")
    request_template: Template = Field(None, description="The body to send in place of the standard one.")
    response_path: JsonPath | None = Field(None, description="Where the text is in the endpoint's reply.")
    tool_calls_path: JsonPath | None = Field(None, description="Where its tool calls are.")
    session_path: JsonPath | None = Field(None, description="Where the id is that {{session}} gives back.")
    session_header: Text | None = Field(None, description="The reply's header that has that id.")
    session_request: Annotated[SessionRequest, short_for("url", SessionRequest)] | None = None
    cookies: bool | None = Field(None, description="Each conversation keeps its own, unless this is false.")
    oauth: OAuth | None = None
    traces: bool = Field(
        False, description="Take tool calls, retrievals and usage from its OpenTelemetry spans."
    )
    traces_timeout_ms: Annotated[int, Field(ge=1, le=600_000), Number] | None = Field(
        None, description="How long after a reply its spans may come. The default is 15000."
    )

    @model_validator(mode="after")
    def _gives_its_session_back(self) -> Self:
        names = _names_in_address("endpoint", self.endpoint, self.headers)
        names += placeholders_in("", {"body": json_text(self.request_template)})
        opening = self.session_request
        sources = [key for key in ("session_path", "session_header") if getattr(self, key)]
        if len(sources) > 1:
            raise ValueError("has session_path and session_header; keep one")
        sources += ["session_request"] if opening and opening.session_path else []
        if "session" in names and not sources:
            raise ValueError("uses {{session}}, which would stay null; add a session_path")
        names += ["metadata"] if self.request_template is None and self.method != "GET" else []
        is_sent = {"session", "metadata", "metadata.session"} & set(names)
        if sources and not is_sent:
            raise ErrorAtKey(
                sources[0], "is never given back; use {{session}} in the template, URL or a header"
            )
        if self.method == "GET" and self.request_template is not None:
            raise ErrorAtKey(
                "request_template", "is a body, which a GET has not; put placeholders in the URL"
            )
        if self.oauth and "authorization" in map(str.lower, self.headers):
            raise ErrorAtKey("oauth", "sets the Authorization header, which headers also gives; keep one")
        return self

    def kind_fields(self) -> dict[str, Any]:
        return {"endpoint": self.to_message(suite_pb2.Endpoint)}

    def message(self) -> suite_pb2.Agent:
        message = super().message()
        message.stateful |= bool(self.session_path or self.session_header or self.session_request)
        return message

    @classmethod
    def setup_checks(cls, settings: suite_pb2.Agent, secrets: Secrets) -> Iterator[SetupCheck]:
        endpoint = settings.endpoint
        opening = [endpoint.session_request] if endpoint.HasField("session_request") else []
        requests: list[Any] = [endpoint, *opening]
        for request in requests:
            yield from address_checks(request.url, dict(request.headers), secrets, "the agent")
            yield partial(ResponsePath, request.session_path, "session_path")
            if request.request_template_json:
                yield partial(compile_template, request.request_template_json, secrets, request.url)
        yield partial(ResponsePath, endpoint.response_path)
        yield partial(ResponsePath, endpoint.tool_calls_path, "tool_calls_path")
        if endpoint.HasField("oauth"):
            yield from address_checks(endpoint.oauth.token_url, {}, secrets, "the agent's oauth")

    @classmethod
    def prepare(cls, settings: suite_pb2.Agent, client: "ModelClient") -> Join:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.agents.endpoint_calls import EndpointConversation, PreparedEndpoint

        return partial(EndpointConversation, PreparedEndpoint(settings, client))
