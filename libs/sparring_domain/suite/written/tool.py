"""A tool of the agent: an OpenAI function schema, and how calls to it are answered."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.agents.address_template import placeholders_in
from sparring_domain.suite.written.fields import (
    ErrorAtKey,
    Headers,
    Json,
    JsonMap,
    Text,
    Url,
    Written,
    short_for,
)


def _upper(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


Method = Annotated[Literal["GET", "POST", "PUT", "PATCH", "DELETE"], BeforeValidator(_upper)]


class Webhook(Written):
    """Where the calls of a live tool go."""

    url: Url
    headers: Headers = Field(default_factory=dict)
    method: Method = "POST"

    @model_validator(mode="after")
    def _has_a_fixed_host(self) -> Self:
        placeholders_in(self.url, self.headers)
        return self


class Implementation(Webhook):
    """Connexity's form of a webhook."""

    ignored = frozenset({"timeout_ms"})

    type: Literal["http_webhook"] = "http_webhook"

    @model_validator(mode="before")
    @classmethod
    def _is_not_code(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("type") == "python":
            raise ErrorAtKey(
                "type", 'is "python", but code in a tool is not run; use a webhook or a mock_response'
            )
        return data


class PlatformConfig(Written):
    """Connexity's way to say how a tool is answered."""

    ignored = frozenset({"predefined"})

    mode: Literal["mock", "live"] | None = None
    implementation: Implementation | None = None
    terminating: bool | None = None


class Function(Written):
    """An OpenAI function schema."""

    name: Text | None = None
    description: str = ""
    parameters: JsonMap | None = Field(None, description="A JSON Schema of the arguments.")
    strict: bool | None = None


class Tool(Function):
    """An OpenAI function schema, flat or under `function`, and how calls are answered."""

    type: Literal["function"] = "function"
    function: Function | None = None
    mock_response: Json = Field(None, description="The answer when no mock of the case matches.")
    mock_response_type: Literal["json", "text", "javascript", "python"] = Field(
        "json", description="For a language, mock_response is a script that gets ARGS and prints the answer."
    )
    webhook: Annotated[Webhook, short_for("url", Webhook)] | None = None
    live: bool = Field(False, description="Call the webhook for real.")
    terminating: bool | None = Field(None, description="A call ends the conversation.")
    platform_config: PlatformConfig | None = None

    @model_validator(mode="after")
    def _takes_one_shape(self) -> Self:
        if self.function:
            for key in self.function.model_fields_set:
                if key in self.model_fields_set:
                    raise ErrorAtKey(key, "is also given under function; keep one")
                setattr(self, key, getattr(self.function, key))
        if config := self.platform_config:
            self.live = self.live or config.mode == "live"
            self.webhook = self.webhook or config.implementation
            self.terminating = config.terminating if self.terminating is None else self.terminating
        if self.name is None:
            raise ErrorAtKey(("function", "name") if self.function else "name", "is missing")
        if self.webhook and (known := (self.parameters or {}).get("properties")):
            for name in placeholders_in(self.webhook.url, self.webhook.headers):
                is_own = name in ("conversation_id", "test_case_id") or name.startswith("metadata.")
                if not is_own and name.removeprefix("arguments.") not in known:
                    choices = "a parameter of the tool, conversation_id, test_case_id or metadata.KEY"
                    raise ErrorAtKey("webhook", f"has an unknown {{{{{name}}}}}; use {choices}")
        if self.live and not self.webhook:
            raise ErrorAtKey("webhook", "is missing; a live tool needs one")
        return self

    @model_validator(mode="after")
    def _has_a_script_that_parses(self) -> Self:
        if self._is_scripted:
            from sparring_providers.sandbox import BadScript, check_script

            if not isinstance(self.mock_response, str) or not self.mock_response.strip():
                raise ErrorAtKey("mock_response", f"must be the text of a {self.mock_response_type} script")
            try:
                check_script(self.mock_response_type, self.mock_response)
            except BadScript as error:
                raise ErrorAtKey("mock_response", f"cannot be run: {error}") from None
        return self

    @property
    def _is_scripted(self) -> bool:
        return self.mock_response_type in ("javascript", "python")

    def message(self) -> pb.Tool:
        if not self._is_scripted:
            return self.to_message(pb.Tool)
        return self.to_message(pb.Tool, mock_response_json=None, mock_script=self.to_message(pb.Script))
