"""A tool node's HTTP call."""

from typing import Any
from urllib.parse import quote

from sparring_domain.agents.reply_text import text_of_reply
from sparring_kinds.scenario.play.scripts import parsed
from sparring_kinds.scenario.spec.templates import as_text, fill, fill_json
from sparring_kinds.scenario.spec.tool_node import Tool
from sparring_providers.models.addresses import checked_header, resolve_headers, resolve_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.retries import WEBHOOK_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import pack, readable

_NOT_THE_SERVICES_ANSWER = (407, 429)


async def call_tool(
    tool: Tool, variables: dict[str, Any], client: ModelClient, idempotency_key: str, stopwatch: Stopwatch
) -> dict[str, Any]:
    """The variables that it sets."""
    secrets, who = client.secrets, shown_url(tool.url)
    variables = with_keys(variables, lambda key: secrets.may_send(key, tool.url))
    # Secrets first, so that a `${NAME}` in what the agent said stays text.
    url = fill(resolve_url(tool.url, secrets, who), variables, _in_url)
    headers = {
        name: checked_header(name, readable(fill(value, variables)), who)
        for name, value in resolve_headers(tool.headers, tool.url, secrets, who).items()
    }
    body = None if tool.method in ("GET", "DELETE") else readable(fill_json(tool.body, variables)).encode()
    target = client.transport.target(who, url, headers, method=tool.method, credentials="its headers")
    try:
        reply = await client.transport.send(
            target, body, stopwatch, WEBHOOK_RETRIES, idempotency_key=idempotency_key
        )
        status, text = reply.status, text_of_reply(reply)
    except AttemptError as error:
        if not (tool.status_variable and error.status) or error.status in _NOT_THE_SERVICES_ANSWER:
            raise
        status, text = error.status, error.body
    values = {tool.output_variable: secrets.scrub_result(parsed(pack(text))), tool.status_variable: status}
    return {name: value for name, value in values.items() if name}


def _in_url(value: Any) -> str:
    if (text := readable(as_text(value))) in (".", ".."):
        raise CallFailed(f'a variable in its URL is "{text}", which would change the path')
    return quote(text, safe="")
