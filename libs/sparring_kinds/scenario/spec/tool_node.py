"""The `data` of a `tool` node: an HTTP call."""

import json
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from sparring.v1.suite_pb2 import Agent, Endpoint, RunConfig
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_domain.suite.written.fields import Headers, Url
from sparring_kinds.scenario.spec.node_fields import (
    FromText,
    NodeData,
    VariableName,
    VariableRead,
    aliased,
    as_typed,
    placeholders,
)
from sparring_kinds.scenario.spec.templates import PLACEHOLDER, as_text, blank_json
from sparring_providers.models import secrets
from sparring_providers.models.credentials import SENSITIVE

_URL_KEYS = ("endpointUrl", "url", "endpoint")
_UP_TO_THE_PATH = re.compile(r"(?:\w+://)?[^/?#]*")
_WRITTEN_OUT = "has a key written out, which would be stored with the graph; write it as ${NAME}"


def _normalized_url(url: Any) -> Any:
    if not isinstance(url, str):
        return url
    url = PLACEHOLDER.sub(lambda found: f"{{{{{found[1]}{found[2]}}}}}", url.strip())
    if "{{" in _UP_TO_THE_PATH.match(url)[0]:  # type: ignore[index]
        raise ValueError("takes its host from a variable; write the host out, or as ${NAME}")
    return url


def _body(written: Any) -> str:
    template = as_text(json_value(written))
    try:
        json.loads(blank_json(template))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"is not JSON: {error}") from None
    if secrets.names_in(template):
        raise ValueError("names a secret, which is filled in only in the URL and the headers")
    return template


class Tool(NodeData):
    url: Annotated[Url, BeforeValidator(_normalized_url)] = aliased(*_URL_KEYS, default=...)
    method: Annotated[
        Literal["GET", "POST", "PUT", "PATCH", "DELETE"], BeforeValidator(lambda it: str(it).upper())
    ] = "GET"
    headers: Annotated[Headers, BeforeValidator(as_typed), FromText] = aliased("headers", default={})
    body: Annotated[str, BeforeValidator(_body)] = aliased("bodyTemplate", "body", default="{}")
    output_variable: VariableName = aliased("outputVar", "output_variable")
    # With it, a status such as 404 is for the graph to look at, and no error.
    status_variable: VariableName = aliased("statusVar", "status_variable")

    def reads(self) -> Iterator[VariableRead]:
        return placeholders(endpointUrl=self.url, headers=self.headers, bodyTemplate=self.body)

    def sets(self) -> list[str]:
        return [self.output_variable, self.status_variable]

    def secret_names(self) -> list[str]:
        return [name for text in (self.url, *self.headers.values()) for name in secrets.names_in(text)]


def keys_written_out(data: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """By a suite's own rule, and also in a node that has other faults."""
    for key in (*_URL_KEYS, "headers"):
        text = PLACEHOLDER.sub("${VARIABLE}", as_text(data.get(key) or ""))
        if key == "headers":
            # Any other header's value becomes a secret when the graph is stored.
            headers = re.findall(r'"([^"]*)"\s*:\s*"([^"]*)"', text)
            endpoint = Endpoint(
                headers={n: v for n, v in headers if SENSITIVE.search(n) or v.lower().startswith("bearer ")}
            )
        else:
            endpoint = Endpoint(url=text)
        if take_secrets(RunConfig(agent=Agent(endpoint=endpoint))):
            yield key, _WRITTEN_OUT
