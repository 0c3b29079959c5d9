"""A live tool, answered by the team's own service."""

from typing import Any

from sparring.v1.suite_pb2 import Tool
from sparring_domain.agents.reply_text import text_of_reply
from sparring_providers.models.addresses import resolve_headers, resolve_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError, brief
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.retries import WEBHOOK_RETRIES
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Transport
from sparring_runtime.text import dump_json, json_text, pack, readable

__all__ = ["Webhook"]

_NOT_THE_TOOLS_ANSWER = (401, 403, 407, 429)


class Webhook:
    def __init__(self, tool: Tool, transport: Transport, secrets: Secrets) -> None:
        owner = f"the webhook of the tool {tool.name}"
        self._secrets = secrets
        self._url = tool.webhook.url
        self._transport = transport
        self._target = transport.target(
            f"{owner} at {shown_url(tool.webhook.url)}",
            resolve_url(tool.webhook.url, secrets, owner),
            resolve_headers(tool.webhook.headers, tool.webhook.url, secrets, owner),
            method=tool.webhook.method.upper() or "POST",
            credentials="its headers",
        )

    async def call(self, arguments: dict[str, Any], idempotency_key: str, stopwatch: Stopwatch) -> str:
        """The tool's result. An HTTP error such as "no such order" is a result, for the agent to handle."""
        arguments = with_keys(arguments, lambda key: self._secrets.may_send(key, self._url))
        body, query = None, None
        if self._target.method in ("GET", "DELETE"):
            query = {readable(name): readable(_as_text(value)) for name, value in arguments.items()}
        else:
            body = dump_json(arguments)
        try:
            reply = await self._transport.send(
                self._target, body, stopwatch, WEBHOOK_RETRIES, idempotency_key=idempotency_key, query=query
            )
        except AttemptError as attempt_error:
            if not attempt_error.status or attempt_error.status in _NOT_THE_TOOLS_ANSWER:
                raise
            return json_text(
                {
                    "error": f"HTTP {attempt_error.status}",
                    "detail": brief(pack(attempt_error.body), self._secrets),
                }
            )
        return pack(self._secrets.scrub_result(text_of_reply(reply)))


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json_text(value)
