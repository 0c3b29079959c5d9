"""Chat completions from any provider, with retries, rate limits and cost."""

import asyncio
import copy
from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from sparring.v1.conversation_pb2 import ToolCall, Usage
from sparring.v1.suite_pb2 import ModelSettings
from sparring_models.errors import CallFailed, TimeIsUp
from sparring_models.hosts import place_of
from sparring_models.litellm_call import LiteLlm
from sparring_models.litellm_library import check_provider, load_litellm
from sparring_models.messages import text_of, tool_calls_of
from sparring_models.pace import Spacing
from sparring_models.parameters import Parameters
from sparring_models.prices import published_tariff, tariff_of_price
from sparring_models.providers import PROVIDERS, Route, route_of
from sparring_models.retries import MODEL_RETRIES, Patience, with_retries
from sparring_models.secrets import Secrets
from sparring_models.setbacks import Setback, brief, error_text, policy_setback
from sparring_models.stopwatch import Stopwatch
from sparring_models.tariffs import Tariff
from sparring_models.transport import Transport
from sparring_models.usage import usage_from_reply
from sparring_telemetry import gen_ai, metrics
from sparring_telemetry.spans import Attributes, tracing
from sparring_text import dump_json, load_json

if TYPE_CHECKING:
    from sparring_models.url_policy import UrlPolicy

__all__ = ["Completion", "ModelClient"]

Ask = Callable[[dict[str, Any], Stopwatch], Awaitable[Any]]
_MOST_MODELS = 1024
_UNTRACED = nullcontext()


@dataclass(slots=True)
class Completion:
    """Text is packed. `model` is the name that was asked for, without its provider."""

    content: str | None
    tool_calls: list[ToolCall] = field(default_factory=list)
    finish_reason: str = ""
    usage: Usage = field(default_factory=Usage)
    latency_ms: float = 0
    model: str = ""
    provider: str = ""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class _Model:
    """All that follows from one set of settings, worked out once."""

    who: str
    route: Route
    parameters: Parameters
    tariff: Tariff
    ask: Ask

    @property
    def server(self) -> Attributes:
        place = place_of(self.route.shown_url)
        return {"server.address": place.host} if place else {}


class ModelClient:
    """Share one: it holds the connections, and what is known of each provider's limits."""

    def __init__(
        self, secrets: Secrets, patience: Patience | None = None, policy: "UrlPolicy | None" = None
    ) -> None:
        """With no `policy`, any URL may be called."""
        self.secrets = secrets
        self._policy = policy
        self._patience = patience or Patience()
        self._models: dict[bytes, _Model] = {}
        self._spacings: dict[tuple[str, str, str, float], Spacing] = {}
        # Empty until a model needs it. A list, so that it is shared with the clients made from this one.
        self._litellm: list[LiteLlm] = []
        self.transport = Transport(secrets, self._patience, policy)

    def with_secrets(self, secrets: Secrets) -> Self:
        """Shares connections and limits, but no prepared model: the same settings may mean another key."""
        other = copy.copy(self)
        other.secrets, other._models, other.transport = secrets, {}, self.transport.with_secrets(secrets)
        return other

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self.transport.close()
        for litellm in self._litellm:
            await litellm.close()

    async def complete(
        self,
        settings: ModelSettings,
        messages: list[dict[str, Any]],
        stopwatch: Stopwatch,
        *,
        tools: list[dict[str, Any]] | None = None,
        response_format: dict[str, Any] | None = None,
    ) -> Completion:
        """Always a fresh call. Takes packed text in OpenAI's form. Raises CallFailed or TimeIsUp."""
        key = settings.SerializeToString()
        model = self._models.get(key) or await self._prepare(key, settings)
        provider, name = model.route.provider, model.route.shown_model
        with gen_ai.chat_span(provider, name, model.server) if tracing.is_on else _UNTRACED as span:
            try:
                while True:
                    request = model.parameters.request(model.route.model, messages, tools, response_format)
                    if span:
                        gen_ai.describe_request(span, request, self.secrets.scrub)
                    try:
                        reply = self.secrets.scrub_reply(await model.ask(request, stopwatch))
                        break
                    except Setback as setback:
                        if not model.parameters.learn(request, setback):
                            raise
                completion = self._completion(model, reply, stopwatch.last_ms)
            except (CallFailed, TimeIsUp) as error:
                is_late = isinstance(error, TimeIsUp)
                metrics.MODEL_CALLS.add(1, provider, name, "timeout" if is_late else "error")
                if span:
                    span.error = "timeout" if is_late else str(getattr(error, "status", None) or "_OTHER")
                raise
            gen_ai.count_reply(provider, name, completion.usage, completion.latency_ms)
            if span:
                gen_ai.describe_reply(span, reply, completion.usage, self.secrets.scrub)
            return completion

    async def _prepare(self, key: bytes, settings: ModelSettings) -> _Model:
        route = route_of(settings, self.secrets)
        who = f"the model {settings.model}" + (f" at {route.shown_url}" if route.shown_url else "")
        if max(len(self._models), len(self._spacings)) >= _MOST_MODELS:
            self._models.clear()
            self._spacings.clear()
        spacing = None
        if (rate := settings.requests_per_minute) > 0:
            spacing = self._spacings.setdefault(
                (route.provider, route.base_url, route.model, rate), Spacing(rate)
            )
        ask = (
            self._direct(route, who, spacing)
            if route.direct
            else await self._through_litellm(route, who, spacing)
        )
        if settings.HasField("price"):
            tariff = tariff_of_price(settings.price)
        else:
            tariff = await published_tariff(route.provider, route.model)
        return self._models.setdefault(key, _Model(who, route, Parameters(settings), tariff, ask))

    def _direct(self, route: Route, who: str, spacing: Spacing | None) -> Ask:
        address, mark, query = route.base_url.partition("?")
        url = f"{address.rstrip('/').removesuffix('/chat/completions')}/chat/completions{mark}{query}"
        headers = {"Authorization": f"Bearer {route.api_key}"} if route.api_key else {}
        target = self.transport.target(who, url, headers, credentials=route.key_source)

        async def ask(request: dict[str, Any], stopwatch: Stopwatch) -> Any:
            body = dump_json(request)
            reply = await self.transport.send(
                target, body, stopwatch, MODEL_RETRIES, spacing=spacing, shares_trace=False
            )
            try:
                return load_json(reply.body)
            except ValueError:
                raise CallFailed(f"{who} sent a reply that is not JSON; check its base URL") from None

        return ask

    async def _through_litellm(self, route: Route, who: str, spacing: Spacing | None) -> Ask:
        if self._policy and route.provider not in PROVIDERS:
            _check_own_connections(route, who, self._policy)
        await asyncio.to_thread(check_provider, route)
        library = await asyncio.to_thread(load_litellm)
        if not self._litellm:
            self._litellm.append(LiteLlm(library, self._policy))
        litellm = self._litellm[0]
        pace = self.transport.pace_of(f"{route.provider} {route.base_url} {route.api_key}")

        async def ask(request: dict[str, Any], stopwatch: Stopwatch) -> Any:
            attempt = partial(litellm.call, route, who, request, self.secrets)
            return await with_retries(attempt, stopwatch, MODEL_RETRIES, self._patience, pace, spacing)

        return ask

    def _completion(self, model: _Model, reply: Any, latency_ms: float) -> Completion:
        try:
            choice = reply["choices"][0]
            message = choice["message"]
            content = text_of(message.get("content"))
            if content is None:
                content = text_of(message.get("refusal"))
            calls = tool_calls_of(message.get("tool_calls") or [])
        except ValueError as error:
            raise CallFailed(f"{model.who} sent a malformed message: {error}") from None
        except (LookupError, TypeError, AttributeError):
            if isinstance(reply, dict) and reply.get("error"):
                raise CallFailed(f"{model.who} failed: {brief(error_text(reply), self.secrets)}") from None
            raise CallFailed(f"{model.who} sent a reply with no choices[0].message") from None
        return Completion(
            content=content,
            tool_calls=calls,
            finish_reason=str(choice.get("finish_reason") or ""),
            usage=model.tariff.charge(usage_from_reply(reply.get("usage"))),
            latency_ms=latency_ms,
            model=model.route.shown_model,
            provider=model.route.provider,
            warnings=model.parameters.warnings.copy(),
        )


def _check_own_connections(route: Route, who: str, policy: "UrlPolicy") -> None:
    """For a provider that LiteLLM may call with an HTTP client of its own, which no guard sees."""
    refusal = policy.check_provider(route.provider)
    if route.base_url and not refusal:
        place = place_of(route.base_url)
        refusal = policy.check_unseen(place) if place else "its base_url must name its host in ASCII"
    if refusal:
        raise policy_setback(who, refusal)
