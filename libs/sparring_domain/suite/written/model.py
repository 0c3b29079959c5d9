"""The settings that every model takes, whichever part it plays."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from sparring.v1 import suite_pb2 as pb
from sparring_domain.suite.written.fields import (
    Amount,
    ErrorAtKey,
    JsonMap,
    Number,
    Secret,
    Text,
    Url,
    Written,
    optional_json,
)
from sparring_runtime.text import json_text

_OWN_SETTINGS = {
    **{it: it for it in ("model", "temperature", "max_tokens", "reasoning_effort", "base_url", "api_key")},
    **dict.fromkeys(("max_completion_tokens", "max_output_tokens"), "max_tokens"),
    "api_base": "base_url",
}
_SET_BY_US = frozenset(
    {"messages", "input", "tools", "functions", "stream", "n", "background", "conversation"}
    | {"previous_response_id", "truncate", "shift", "mock_response", "drop_params", "fallbacks"}
)
_CREDENTIAL = re.compile(
    r"secret|password|credential|api.?key|access.?key|(ad|session|identity)_token|headers"
)


def _params(params: dict[str, Any]) -> dict[str, Any]:
    for name, value in params.items():
        if name in _OWN_SETTINGS:
            raise ErrorAtKey(name, f"has a setting of its own; give {_OWN_SETTINGS[name]} beside params")
        if name in _SET_BY_US:
            raise ErrorAtKey(name, "cannot be set, since the conversation depends on it")
        if _CREDENTIAL.search(name.lower()):
            raise ErrorAtKey(name, "would be stored in clear; use api_key, or the provider's own variables")
        if re.search(r"\$\{\w+\}", json_text(value)):
            raise ErrorAtKey(name, "holds a ${NAME}, which is not filled in here; write the value")
    return params


class Price(Written):
    """US dollars for a million tokens. Replaces the published price."""

    input: Amount
    output: Amount
    cached_input: Amount | None = None
    cache_write: Amount | None = None


class ModelOverrides(Written):
    """Replaces these settings of an agent that is a model."""

    model: Text | None = Field(None, description="LiteLLM's name: provider/name.")
    provider: Text | None = Field(None, description="Another way to give the model's prefix.")
    temperature: Annotated[float, Field(ge=0, le=2), Number] | None = None
    max_tokens: Annotated[int, Field(ge=1, le=100_000_000), Number] | None = None
    reasoning_effort: Text | None = Field(
        None, description="In the provider's words.", examples=["none", "low", "medium", "high"]
    )


class ModelSettings(ModelOverrides):
    base_url: Url | None = None
    api_key: Secret = Field("", description="Best given as ${NAME}, which reads the environment.")
    requests_per_minute: Annotated[float, Field(gt=0), Number] | None = None
    price: Price | None = None
    api: Literal["chat", "responses"] | None = Field(None, description="By default, the one the model needs.")
    params: Annotated[JsonMap, AfterValidator(_params)] | None = Field(
        None, description="Further fields of the provider's request, such as top_p."
    )

    def model_keys_given(self) -> list[str]:
        return [key for key in ModelSettings.model_fields if key in self.model_fields_set]

    def settings(self) -> pb.ModelSettings | None:
        if self.model is None:
            return None
        name = self.model.strip()
        prefix = f"{self.provider.strip()}/" if self.provider else ""
        return self.to_message(
            pb.ModelSettings,
            model=name if name.startswith(prefix) else prefix + name,
            reasoning_effort=self.reasoning_effort and self.reasoning_effort.strip(),
            params_json=optional_json(self.params or None),
        )
