"""A live tool, answered by the team's own service."""

from functools import partial
from typing import Any

from sparring.v1.suite_pb2 import Tool
from sparring_domain.agents.address_template import AddressTemplate, CannotBeSent
from sparring_domain.agents.reply_text import text_of_reply
from sparring_providers.models.attempt_errors import AttemptError, brief
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.retries import WEBHOOK_RETRIES
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import dump_json, json_text, pack, readable
from sparring_runtime.text.templates import as_text

_NOT_THE_TOOLS_ANSWER = (401, 403, 407, 429)


class Webhook:
    def __init__(self, tool: Tool, client: ModelClient) -> None:
        self._secrets, self._transport = client.secrets, client.transport
        self._url = tool.webhook.url
        self._address = AddressTemplate(tool.webhook, f"the webhook of the tool {tool.name}", client)
        self._filled_parameters = {k for k, v in self._address.unfilled.url.query.items() if "{{" in v}

    async def call(
        self,
        arguments: dict[str, Any],
        idempotency_key: str,
        stopwatch: Stopwatch,
        metadata: dict[str, Any],
    ) -> str:
        """The tool's result. An HTTP error such as "no such order" is a result, for the agent to handle."""
        arguments = with_keys(arguments, lambda key: self._secrets.may_send(key, self._url))
        try:
            target = self._address.fill(partial(_look_up, arguments, metadata))
        except CannotBeSent as refusal:
            return json_text({"error": refusal.message})
        body, query = None, None
        if target.method in ("GET", "DELETE"):
            query = {readable(name): readable(as_text(value)) for name, value in arguments.items()}
            # An argument may not replace a parameter that a placeholder fills.
            query = {name: value for name, value in query.items() if name not in self._filled_parameters}
        else:
            body = dump_json(arguments)
        try:
            reply = await self._transport.send(
                target, body, stopwatch, WEBHOOK_RETRIES, idempotency_key=idempotency_key, query=query
            )
        except AttemptError as error:
            if not error.status or error.status in _NOT_THE_TOOLS_ANSWER:
                raise
            detail = brief(pack(error.body), self._secrets)
            return json_text({"error": f"HTTP {error.status}", "detail": detail})
        return pack(self._secrets.scrub_result(text_of_reply(reply)))


def _look_up(arguments: dict[str, Any], metadata: dict[str, Any], name: str) -> Any:
    """An argument cannot stand in for one of Sparring's own values."""
    if name not in ("conversation_id", "test_case_id") and not name.startswith("metadata."):
        return arguments.get(name.removeprefix("arguments."))
    if (key := name.removeprefix("metadata.")) not in metadata:
        raise CallFailed(f'a webhook uses {{{{{name}}}}}, but the case\'s metadata has no "{key}"')
    return metadata[key]
