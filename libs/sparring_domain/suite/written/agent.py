"""The agent under test."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import (
    AtKey,
    Headers,
    Json,
    PythonFunction,
    Text,
    Url,
    optional_json,
)
from sparring_domain.suite.written.model import ModelSettings
from sparring_domain.suite.written.tool import Tool
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.tool_names import tool_name_fault
from sparring_runtime.text import json_text


class Agent(ModelSettings):
    """The agent under test: an endpoint, a model or a Python function."""

    endpoint: Url | None = Field(None, description="The URL of your own service.")
    headers: Headers = Field(default_factory=dict)
    request_template: Json = Field(None, description="The body to send in place of the standard one.")
    response_path: Text | None = Field(None, description="Where the text is in the endpoint's reply.")
    python: PythonFunction | None = Field(None, description="file.py:function")
    system_prompt: str = ""
    tools: list[Tool] = Field(default_factory=list)
    stateful: bool = Field(False, description="It keeps its own state, so a fork cannot hand it a history.")
    reports_tool_calls: bool = Field(
        False, description="You vouch that a reply of bare text means that it called no tool."
    )
    mocks: Literal["ignore"] | None = Field(
        None, description="Run cases with mocks although this agent runs its own tools and never gets them."
    )

    @field_validator("request_template")
    @classmethod
    def _has_known_placeholders(cls, template: Any) -> Any:
        from sparring_providers.models.request_template import compile_template
        from sparring_providers.models.secrets import Secrets, names_in

        text = json_text(template)
        try:
            compile_template(text, Secrets({}, dict.fromkeys(names_in(text), ""), local=True))
        except CallFailed as error:
            raise ValueError(f"cannot be used: {error.message}") from None
        return template

    @field_validator("response_path")
    @classmethod
    def _is_a_path(cls, path: str) -> str:
        from sparring_providers.models.response_path import ResponsePath

        try:
            ResponsePath(path)
        except CallFailed:
            raise ValueError(f'is {quoted(path)}; use a form such as "choices[0].message.content"') from None
        return path

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = [key for key in ("endpoint", "model", "python") if key in self.model_fields_set]
        if not kinds:
            raise ValueError("needs one of endpoint, model or python")
        if len(kinds) > 1:
            raise ValueError(f"has {' and '.join(kinds)}; keep one")
        if not self.model and (keys := self.model_keys_given()):
            raise AtKey(keys[0], "is only for an agent that is a model")
        for key in ("headers", "request_template", "response_path"):
            if not self.endpoint and key in self.model_fields_set:
                raise AtKey(key, "is only for an agent that is an endpoint")
        names, settings = set(), self.settings()
        for index, tool in enumerate(self.tools):
            if tool.name in names:
                raise AtKey(("tools", index), f"is a second tool named {quoted(tool.name)}")
            names.add(tool.name)
            if settings and (fault := tool_name_fault(settings.model, tool.name or "")):
                place = ("function", "name") if tool.function else ("name",)
                raise AtKey(("tools", index, *place), f"is {quoted(tool.name)}, {fault}")
        return self

    def message(self) -> pb.Agent:
        endpoint = pb.Endpoint(
            url=self.endpoint,
            headers=self.headers,
            request_template_json=optional_json(self.request_template),
            response_path=self.response_path,
        )
        return pb.Agent(
            endpoint=endpoint if self.endpoint else None,
            model=self.settings(),
            python=self.python,
            system_prompt=self.system_prompt,
            tools=[tool.message() for tool in self.tools],
            stateful=self.stateful,
            reports_tool_calls=self.reports_tool_calls,
            mocks=self.mocks,
        )
