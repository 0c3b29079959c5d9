"""One attempt at a call through LiteLLM, with the same reply and failures as the direct path."""

import asyncio
import json
import re
from typing import TYPE_CHECKING, Any

import aiohttp

from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import (
    BAD_OUTPUT,
    AttemptError,
    Kind,
    brief,
    http_error,
    policy_error,
    raise_inner_error,
)
from sparring_providers.models.guarded_session import NotAllowed, open_session
from sparring_providers.models.hosts import host_of
from sparring_providers.models.litellm_library import check_provider, load_litellm
from sparring_providers.models.providers import PROVIDERS, Route
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.transport import REPLY_LIMIT
from sparring_runtime.text import json_text, pack, pack_json, readable

if TYPE_CHECKING:
    from sparring_providers.models.url_policy import UrlPolicy


# The stopwatch ends a call. This is only in place of LiteLLM's own limit.
_LONGEST_CALL_SECONDS = 3600
_OWN_PREFIX = re.compile(r"^(litellm\.)?\w+Error: (\w+Error: )?(\w+Exception - )?")
_FINISHED_WITH = re.compile(r"finished with (\w+)")
_CLOUD_SIGN_IN = {
    "DefaultCredentialsError": "run `gcloud auth application-default login`, "
    "or set GOOGLE_APPLICATION_CREDENTIALS to a key file",
    "NoCredentialsError": "set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
}


class _Refused(Exception):
    """A reply that must not be read or followed."""


class LiteLlm:
    """Calls over our own session: LiteLLM's would cap connections, and follow a redirect with the key."""

    def __init__(self, policy: "UrlPolicy | None") -> None:
        self._policy = policy
        self._session: aiohttp.ClientSession | None = None
        self._handler: Any = None

    async def open_for(self, route: Route) -> None:
        """Loads LiteLLM the first time. Raises CallFailed when the route cannot or may not be called."""
        if self._policy and route.provider not in PROVIDERS:
            _check_own_connections(route, self._policy)
        await asyncio.to_thread(check_provider, route)
        await asyncio.to_thread(load_litellm)
        if self._session is None:
            from litellm.llms.custom_httpx.http_handler import AsyncHTTPHandler

            self._session = session = open_session(self._policy, {}, raise_for_status=_screen)
            only_way = {"transport": _transport_over(session)} if self._policy else {}
            self._handler = AsyncHTTPHandler(
                shared_session=session, timeout=_LONGEST_CALL_SECONDS, **only_way
            )

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    async def call(self, route: Route, secrets: Secrets, api: Api, request: dict[str, Any]) -> dict[str, Any]:
        """The request and the reply are in the chat form, whatever the API."""
        arguments = _arguments(route, api, request)
        if route.provider in PROVIDERS:
            # Some of these ignore `shared_session`. Other providers may want a client of another type.
            arguments["client"] = self._handler
        seen: dict[str, Any] = {}
        try:
            reply = await load_litellm().acompletion(
                **arguments, shared_session=self._session, logger_fn=seen.update
            )
        except Exception as error:
            raise _attempt_error(error, route, secrets) from None
        parsed: dict[str, Any] = pack_json(reply.model_dump(warnings=False))
        if reason := _stop_reason(seen.get("original_response")):
            parsed["choices"][0]["provider_specific_fields"] = {"native_finish_reason": reason}
        raise_inner_error(route.who, parsed, {}, secrets, route.key_source)
        return dict(secrets.scrub_reply(parsed))


def _check_own_connections(route: Route, policy: "UrlPolicy") -> None:
    """For a provider that LiteLLM may call with an HTTP client of its own, which no guard sees."""
    refusal = policy.check_provider(route.provider)
    if route.base_url and not refusal:
        place = host_of(route.base_url)
        refusal = policy.check_unseen(place) if place else "its base_url must name its host in ASCII"
    if refusal:
        raise policy_error(route.who, refusal)


def _stop_reason(original: Any) -> Any:
    """Claude's or Bedrock's own. LiteLLM turns one that it does not know into "stop"."""
    try:
        reply = json.loads(original)
        return reply.get("stop_reason") or reply.get("stopReason")
    except (TypeError, ValueError, AttributeError):
        return None


def _transport_over(session: aiohttp.ClientSession) -> Any:
    """Given only a session, LiteLLM retries a failed connection on a new one, which no policy guards."""
    from litellm.llms.custom_httpx.aiohttp_transport import LiteLLMAiohttpTransport
    from litellm.llms.custom_httpx.http_handler import get_ssl_configuration

    return LiteLLMAiohttpTransport(
        session, get_ssl_configuration(), owns_session=False, session_factory=lambda: session
    )


async def _screen(response: aiohttp.ClientResponse) -> None:
    if 300 <= response.status < 400:
        response.close()
        raise _Refused(f"redirects to another address (HTTP {response.status}); use the final URL")
    if (response.content_length or 0) > REPLY_LIMIT:
        response.close()
        raise _Refused("sent a reply larger than the limit of 16 MiB")


def _arguments(route: Route, api: Api, request: dict[str, Any]) -> dict[str, Any]:
    # A copy, since LiteLLM edits what it is given, and one without lone surrogates, which it cannot send.
    arguments: dict[str, Any] = json.loads(readable(json_text(request)))
    arguments["model"] = f"{route.provider}/{route.model}"
    if api is Api.RESPONSES:
        arguments["model"] = f"{route.provider}/responses/{route.model.removeprefix('responses/')}"
        arguments.setdefault("store", False)
    arguments["messages"] = _acceptable(arguments["messages"])
    if route.base_url:
        arguments["api_base"] = route.base_url
    if route.api_key or (route.base_url and route.provider in PROVIDERS):
        # Given no key, LiteLLM would send the process's own to that address.
        arguments["api_key"] = route.api_key or "none"
    return arguments | {
        "num_retries": 0,
        "max_retries": 0,
        "drop_params": False,
        "timeout": _LONGEST_CALL_SECONDS,
    }


def _acceptable(messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Several of these providers refuse an empty turn, and a conversation that the user does not open."""
    kept = [it for it in messages if it["role"] != "assistant" or it.get("content") or it.get("tool_calls")]
    first = next((place for place, it in enumerate(kept) if it["role"] != "system"), len(kept))
    if first == len(kept) or kept[first]["role"] != "user":
        kept.insert(first, {"role": "user", "content": "(The conversation begins.)"})
    return kept


def _attempt_error(error: Exception, route: Route, secrets: Secrets) -> AttemptError:
    """LiteLLM reports a lost connection as HTTP 500, so the causes behind its error are read first."""
    causes, who = _causes(error), route.who
    if forbidden := next((cause for cause in causes if isinstance(cause, NotAllowed)), None):
        return policy_error(who, forbidden)
    if refused := next((cause for cause in causes if isinstance(cause, _Refused)), None):
        return AttemptError(f"{who} {refused}")
    names = {type(cause).__name__ for cause in causes}
    if "ConnectError" in names or any(isinstance(cause, aiohttp.ClientConnectorError) for cause in causes):
        return AttemptError(
            f"{who} cannot be reached: the connection failed", Kind.UNREACHABLE, is_setup=True
        )
    dropped = (aiohttp.ClientConnectionError, aiohttp.ClientPayloadError, asyncio.IncompleteReadError)
    if names & {"ReadError", "RemoteProtocolError"} or any(isinstance(cause, dropped) for cause in causes):
        return AttemptError(f"{who} dropped the connection before its reply was complete", Kind.DROPPED)
    text, status = str(getattr(error, "message", error)), getattr(error, "status_code", None)
    if advice := next((_CLOUD_SIGN_IN[name] for name in names if name in _CLOUD_SIGN_IN), None):
        return AttemptError(f"{who} has no cloud credentials; {advice}", is_setup=True)
    if (ended := _FINISHED_WITH.search(text)) and ended[1].lower() in BAD_OUTPUT:
        return AttemptError(f"{who} gave no usable reply: it ended with {ended[1].lower()}")
    if not isinstance(status, int) or status < 400 or type(error).__name__ == "APIConnectionError":
        # Its name for whatever it did not expect, such as missing cloud credentials.
        return AttemptError(f"{who} failed: {brief(pack(text.partition('Traceback')[0]), secrets)}")
    headers = getattr(error, "litellm_response_headers", None) or {}
    headers = {name.lower(): value for name, value in headers.items()}
    body = text[text.find("{") :] if text.rstrip().endswith("}") else _OWN_PREFIX.sub("", text)
    for cause in causes:
        # LiteLLM's text lacks the error's code, which OpenAI's client keeps.
        if isinstance(whole := getattr(cause, "body", None), dict) and "message" in whole:
            body = json_text(pack_json(whole))
    return http_error(who, status, body, headers, secrets, route.key_source)


def _causes(error: BaseException) -> list[BaseException]:
    found = [error]
    while (cause := found[-1].__cause__ or found[-1].__context__) and cause not in found:
        found.append(cause)
    return found
