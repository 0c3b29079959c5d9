"""Sends a model the parameters that it takes, and learns which it does not."""

import json
import re
from typing import Any

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.providers import Route
from sparring_runtime.text import json_text

NOT_TAKEN = re.compile(
    r"unsupported|not support|n't support|unknown|unrecogni[sz]ed|unexpected|not allowed|not permitted"
    r"|deprecated|only the default|only 1 is allowed|only be set to 1|extra_forbidden",
    re.IGNORECASE,
)
_ABOUT_FORMAT = re.compile(
    r"response[_ ]format|json[_ ]schema|structured[_ ]outputs?|text\.format|output_(config\.)?format", re.I
)
# Claude's limits on what it compiles, and Gemini's.
_TOO_COMPLEX = re.compile(
    r"grammar|too many (parameters with union|optional parameters|states)|schema is too (complex|large)", re.I
)
_ABOUT_INCLUDE = re.compile(r"""encrypted content is not supported|['"`]include['"`]""", re.IGNORECASE)
_MOST_REFUSED_SCHEMAS = 1024


class Parameters:
    """`reasoning_effort` and `params` are never dropped: without them, another agent would be tested."""

    def __init__(self, settings: ModelSettings, route: Route) -> None:
        self._name = settings.model
        self._model = route.model
        self._may_ignore_format = route.direct and not route.is_openais_own
        self._fixed: dict[str, Any] = json.loads(settings.params_json) if settings.params_json else {}
        if settings.reasoning_effort:
            self._fixed["reasoning_effort"] = settings.reasoning_effort
        self._values: dict[str, Any] = {}
        if settings.HasField("temperature"):
            self._values["temperature"] = settings.temperature
        if settings.HasField("max_tokens"):
            self._values["max_tokens"] = settings.max_tokens
        self._takes_format = True
        self._takes_include = True
        self._refused_schemas: set[int] = set()
        self.warnings: list[str] = []

    def request(
        self,
        api: Api,
        messages: list[dict[str, Any]],
        tools: list[dict[str, Any]] | None,
        response_format: dict[str, Any] | None,
    ) -> dict[str, Any]:
        """In the chat form, whatever the API."""
        request = {**self._fixed, "model": self._model, "messages": messages, **self._values}
        if tools:
            request["tools"] = tools
        if api is Api.RESPONSES and self._takes_include:
            request.setdefault("include", ["reasoning.encrypted_content"])
        if response_format and self._takes(response_format):
            request["response_format"] = response_format
            if api is Api.RESPONSES and self._may_ignore_format:
                # llama.cpp passes over it there, and says nothing.
                request["messages"] = _with_format_in_prompt(messages, response_format)
        elif response_format:
            request["messages"] = _with_format_in_prompt(messages, response_format)
        return request

    def learn(
        self, request: dict[str, Any], response_format: dict[str, Any] | None, error: AttemptError
    ) -> bool:
        """True when the refusal was of a parameter in `request`, which later requests leave out."""
        # Some local servers answer 500 to a request that they cannot validate.
        if error.is_setup or error.status not in (400, 422, 500, 501):
            return False
        said = error.body
        if NOT_TAKEN.search(said):
            for name in ("max_tokens", "max_completion_tokens", "temperature"):
                if name in request and name in said and name not in self._fixed:
                    self._drop(name, said)
                    return True
        if "include" in request and "include" not in self._fixed and _ABOUT_INCLUDE.search(said):
            self._takes_include = False
            return True
        if response_format is None or request.get("response_format") is not response_format:
            return False
        if _TOO_COMPLEX.search(said) and len(self._refused_schemas) < _MOST_REFUSED_SCHEMAS:
            # It still takes a smaller one, such as that of a case with fewer outcomes.
            self._refused_schemas.add(hash(json_text(response_format)))
            self._warn("refused a reply's schema as too complex, so the prompt asks instead")
        elif _TOO_COMPLEX.search(said) or _ABOUT_FORMAT.search(said):
            self._takes_format = False
            self._warn("does not take response_format, so the prompt asks instead")
        else:
            return False
        return True

    def is_limit_reached(self, completion_tokens: int) -> bool:
        limit = self._values.get("max_tokens") or self._values.get("max_completion_tokens")
        return bool(limit and completion_tokens >= limit)

    def _takes(self, response_format: dict[str, Any]) -> bool:
        refused = self._refused_schemas
        return self._takes_format and not (refused and hash(json_text(response_format)) in refused)

    def _drop(self, name: str, said: str) -> None:
        # Calls that were out at the same time all bring the same refusal.
        if (value := self._values.pop(name, None)) is None:
            return
        if name == "max_tokens" and "max_completion_tokens" in said:
            self._values["max_completion_tokens"] = value
        else:
            setting = "temperature" if name == "temperature" else "max_tokens"
            self._warn(f"does not take {setting}, so it was dropped")

    def _warn(self, words: str) -> None:
        if (warning := f"{self._name} {words}") not in self.warnings:
            self.warnings.append(warning)


def _with_format_in_prompt(
    messages: list[dict[str, Any]], response_format: dict[str, Any]
) -> list[dict[str, Any]]:
    ask = "Answer with one JSON object and nothing else."
    if schema := response_format.get("json_schema", {}).get("schema"):
        ask += f" It must follow this JSON Schema:\n{json_text(schema)}"
    if messages and messages[0]["role"] == "system" and isinstance(messages[0]["content"], str):
        return [{"role": "system", "content": f"{messages[0]['content']}\n\n{ask}"}, *messages[1:]]
    return [{"role": "system", "content": ask}, *messages]
