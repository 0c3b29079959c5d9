"""One attempt at a call to a provider whose protocol we speak ourselves."""

from typing import Any

from pydantic_core import from_json

from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import raise_inner_error
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.ollama_api import ollama_request
from sparring_providers.models.providers import Route
from sparring_providers.models.responses_api import responses_request
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import Transport
from sparring_runtime.text import dump_json, load_json, pack

_TRANSLATIONS = {Api.RESPONSES: responses_request, Api.OLLAMA: ollama_request}


class DirectCall:
    def __init__(self, route: Route, transport: Transport, secrets: Secrets) -> None:
        self._transport = transport
        self._secrets = secrets
        headers = {"Authorization": f"Bearer {route.api_key}"} if route.api_key else {}
        self._targets = {
            api: transport.target(route.who, _url(route.base_url, api), headers, credentials=route.key_source)
            for api in Api
        }
        # A provider's limits hold across its APIs.
        self.rate_limit = self._targets[Api.CHAT].rate_limit

    async def call(self, api: Api, request: dict[str, Any]) -> Any:
        """`request` is in the chat form, and the reply in that of `api`."""
        target = self._targets[api]
        body = dump_json(request if api is Api.CHAT else _TRANSLATIONS[api](request))
        reply = await self._transport.send_once(target, body)
        try:
            text = reply.body.decode(errors="surrogatepass").removeprefix("\ufeff")
            parsed = _parsed(text)
        except ValueError:
            raise CallFailed(f"{target.who} sent a reply that is not JSON; check its base URL") from None
        raise_inner_error(target.who, parsed, reply.headers, self._secrets, target.credentials)
        # One search spares nearly every reply a walk. An escape could hide a key from it.
        is_clean = "\\u" not in text and "\\" * 4 not in text and not self._secrets.reply_mask.is_in(text)
        return parsed if is_clean else self._secrets.scrub_reply(parsed)


def _parsed(text: str) -> Any:
    """As `load_json`. Pydantic's reader is three times as fast and as exact, but packs nothing."""
    if "\\u" not in text and (text.isascii() or pack(text) == text):
        try:
            return from_json(text)
        except ValueError:
            # It also refuses deep nesting sooner.
            pass
    return load_json(text)


def _url(base_url: str, api: Api) -> str:
    address, mark, query = base_url.partition("?")
    address = address.rstrip("/").removesuffix(Api.CHAT.value).removesuffix(Api.RESPONSES.value)
    if api is Api.OLLAMA:
        address = address.removesuffix("/v1")
    return f"{address}{api.value}{mark}{query}"
