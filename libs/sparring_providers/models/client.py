"""Completions from any provider, with retries, rate limits and cost."""

import asyncio
import copy
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from sparring.v1.conversation_pb2 import ProviderState
from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.messages.attachments import is_link, urls_in, without_links, words_of
from sparring_providers.models.api_choice import Api
from sparring_providers.models.attempt_errors import AttemptError, Kind
from sparring_providers.models.completion import Completion, blocked_completion, read_completion
from sparring_providers.models.direct_call import DirectCall
from sparring_providers.models.echoes import messages_for_model
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.litellm_call import LiteLlm
from sparring_providers.models.ollama_api import CONTEXT_ADVICE, IS_TOO_LONG, was_cut
from sparring_providers.models.prepared import Attempt, PreparedModel
from sparring_providers.models.prices import configured_price, published_price
from sparring_providers.models.provider_state import is_state_refused
from sparring_providers.models.providers import route_of
from sparring_providers.models.rate_limits import Spacing
from sparring_providers.models.retries import MODEL_RETRIES, RetryPolicy, with_retries
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Transport
from sparring_runtime.telemetry import gen_ai, metrics
from sparring_runtime.telemetry.spans import Span, tracing

if TYPE_CHECKING:
    from sparring_providers.models.url_policy import UrlPolicy

__all__ = ["Completion", "ModelClient"]

_MOST_MODELS = 1024
_UNTRACED = nullcontext()
_NO_STATES: Mapping[int, ProviderState] = MappingProxyType({})


class ModelClient:
    """Share one: it holds the connections, and what is known of each provider's limits."""

    def __init__(
        self, secrets: Secrets, retry_policy: RetryPolicy | None = None, policy: "UrlPolicy | None" = None
    ) -> None:
        """With no `policy`, any URL may be called."""
        self.secrets = secrets
        self._retry_policy = retry_policy or RetryPolicy()
        self.transport = Transport(secrets, self._retry_policy, policy)
        self._litellm = LiteLlm(policy)
        self._models: dict[bytes, PreparedModel] = {}
        self._spacings: dict[tuple[str, str, str, float], Spacing] = {}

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
        await self._litellm.close()

    async def prepared(self, settings: ModelSettings) -> PreparedModel:
        """Raises CallFailed when the settings cannot work."""
        key = settings.SerializeToString()
        if model := self._models.get(key):
            return model
        route, spacing = route_of(settings, self.secrets), None
        if max(len(self._models), len(self._spacings)) >= _MOST_MODELS:
            self._models.clear()
            self._spacings.clear()
        if (rate := settings.requests_per_minute) > 0:
            spacing = self._spacings.setdefault(
                (route.provider, route.base_url, route.model, rate), Spacing(rate)
            )
        attempt: Attempt
        if route.direct:
            direct = DirectCall(route, self.transport, self.secrets)
            attempt, rate_limit = direct.call, direct.rate_limit
        else:
            await self._litellm.open_for(route)
            attempt = partial(self._litellm.call, route, self.secrets)
            rate_limit = self.transport.rate_limit_of(f"{route.provider} {route.base_url} {route.api_key}")
        if settings.HasField("price"):
            price = configured_price(settings.price)
        else:
            price = await published_price(route.provider, route.model)
        return self._models.setdefault(
            key, PreparedModel(settings, route, price, attempt, rate_limit, spacing)
        )

    async def complete(
        self,
        settings: ModelSettings,
        messages: list[dict[str, Any]],
        stopwatch: Stopwatch,
        *,
        tools: list[dict[str, Any]] | None = None,
        response_format: dict[str, Any] | None = None,
        states: Mapping[int, ProviderState] = _NO_STATES,
    ) -> Completion:
        """Always a fresh call. Takes packed text in OpenAI's chat form. Raises CallFailed or TimeIsUp.

        `states` has the `provider_state` of earlier completions, by their place in `messages`.
        """
        model, messages = await self.prepared(settings), messages_for_model(messages)
        provider, name = model.route.provider, model.route.shown_model
        with gen_ai.chat_span(provider, name, model.server) if tracing.is_on else _UNTRACED as span:
            try:
                completion = await self._ask(model, messages, states, tools, response_format, stopwatch, span)
            except (CallFailed, TimeIsUp) as error:
                is_late = isinstance(error, TimeIsUp)
                metrics.MODEL_CALLS.add(1, provider, name, "timeout" if is_late else "error")
                if span:
                    span.error = "timeout" if is_late else str(getattr(error, "status", None) or "_OTHER")
                raise
            if metrics.are_read:
                gen_ai.count_reply(provider, name, completion.usage, completion.latency_ms)
            return completion

    async def _ask(
        self,
        model: PreparedModel,
        messages: list[dict[str, Any]],
        states: Mapping[int, ProviderState],
        tools: list[dict[str, Any]] | None,
        response_format: dict[str, Any] | None,
        stopwatch: Stopwatch,
        span: Span | None,
    ) -> Completion:
        """Asks again for as long as an answer shows a better way to ask."""
        warnings = []
        if (model.apis.is_ollama or not model.route.direct) and any(map(is_link, urls_in(messages))):
            messages = [without_links(it) for it in messages]
            warnings.append(
                f"{model.route.who} was not shown an image that is only a link; attach the file itself"
            )
        while True:
            api = model.apis.current
            sent = model.states.attach(api, messages, states)
            request = model.parameters.request(api, sent, tools, response_format)
            if span:
                # Or each call's span would hold every file again.
                named = [it | {"content": words_of(it.get("content"))} for it in request["messages"]]
                gen_ai.describe_request(span, request | {"messages": named}, self.secrets.scrub)
            try:
                attempt = partial(model.attempt, api, request)
                reply = await with_retries(
                    attempt, stopwatch, MODEL_RETRIES, self._retry_policy, model.rate_limit, model.spacing
                )
            except AttemptError as error:
                if error.kind is Kind.BLOCKED:
                    return blocked_completion(model, error, stopwatch.last_ms)
                if states and is_state_refused(error):
                    states = _NO_STATES
                    warnings.append(
                        f"{model.route.who} refused its earlier reasoning, and went on without it"
                    )
                elif not (
                    model.apis.learn_from_error(api, error)
                    or model.states.learn(sent, error)
                    or model.parameters.learn(request, response_format, error)
                ):
                    await _add_advice(model, error, messages)
                    raise
                continue
            if not model.apis.learn_from_reply(api, reply):
                break
        completion = read_completion(model, api, reply, stopwatch.last_ms, is_json=bool(response_format))
        completion.warnings += warnings
        if model.apis.is_ollama and was_cut(
            messages, completion.usage.prompt_tokens, could_forbid=api is Api.OLLAMA
        ):
            raise CallFailed(f"{model.route.who} cut the prompt to fit its context length; {CONTEXT_ADVICE}")
        if span:
            gen_ai.describe_reply(span, completion.in_chat_form(reply), completion.usage, self.secrets.scrub)
        return completion


async def _add_advice(model: PreparedModel, error: AttemptError, messages: list[dict[str, Any]]) -> None:
    if model.apis.is_ollama and IS_TOO_LONG.search(error.body):
        error.add(CONTEXT_ADVICE)
    elif error.status in (400, 413, 415, 422) and any(urls_in(messages)):
        error.add("the request had attachments, so check that this model takes their type and size")
    elif error.kind is Kind.NOT_FOUND:
        from sparring_providers.models.retirement import retirement_of

        if retirement := await asyncio.to_thread(retirement_of, model.route.provider, model.route.model):
            error.add(f"this model {retirement}, so choose a current one")
