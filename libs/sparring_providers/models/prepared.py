"""Works out, once for each set of settings, how a model is called and what it costs."""

import asyncio
import copy
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.api_choice import Api, ApiChoice
from sparring_providers.models.attempt_errors import policy_error
from sparring_providers.models.direct_call import DirectCall
from sparring_providers.models.hosts import host_of
from sparring_providers.models.litellm_call import LiteLlm
from sparring_providers.models.litellm_library import check_provider, load_litellm
from sparring_providers.models.model_price import ModelPrice
from sparring_providers.models.parameters import Parameters
from sparring_providers.models.prices import configured_price, published_price
from sparring_providers.models.provider_state import ProviderStates
from sparring_providers.models.providers import PROVIDERS, Route, route_of
from sparring_providers.models.rate_limits import RateLimit, Spacing
from sparring_providers.models.retries import MODEL_RETRIES, RetryPolicy, with_retries
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.transport import Transport
from sparring_runtime.telemetry.spans import Attributes
from sparring_runtime.text import pack

if TYPE_CHECKING:
    from sparring_providers.models.url_policy import UrlPolicy


Attempt = Callable[[Api, dict[str, Any]], Awaitable[Any]]
Ask = Callable[[Api, dict[str, Any], Stopwatch], Awaitable[Any]]
_MOST_MODELS = 1024


@dataclass(frozen=True, slots=True)
class PreparedModel:
    """All that follows from one set of settings, worked out once."""

    who: str
    route: Route
    apis: ApiChoice
    parameters: Parameters
    states: ProviderStates
    model_price: ModelPrice
    ask: Ask
    # All of the settings that can change a reply, with the address that they lead to.
    identity: bytes

    @property
    def server(self) -> Attributes:
        place = host_of(self.route.shown_url)
        return {"server.address": place.host} if place else {}


class PreparedModels:
    def __init__(self, secrets: Secrets, retry_policy: RetryPolicy, policy: "UrlPolicy | None") -> None:
        self.transport = Transport(secrets, retry_policy, policy)
        self._secrets = secrets
        self._policy = policy
        self._retry_policy = retry_policy
        self._models: dict[bytes, PreparedModel] = {}
        self._spacings: dict[tuple[str, str, str, float], Spacing] = {}
        # Empty until a model needs it. A list, so that it is shared with the copies of this one.
        self._litellm: list[LiteLlm] = []

    def with_secrets(self, secrets: Secrets) -> Self:
        """Shares connections and limits, but no prepared model: the same settings may mean another key."""
        other = copy.copy(self)
        other._secrets, other._models, other.transport = secrets, {}, self.transport.with_secrets(secrets)
        return other

    async def close(self) -> None:
        await self.transport.close()
        for litellm in self._litellm:
            await litellm.close()

    async def get(self, settings: ModelSettings) -> PreparedModel:
        key = settings.SerializeToString()
        return self._models.get(key) or await self._prepare(key, settings)

    async def _prepare(self, key: bytes, settings: ModelSettings) -> PreparedModel:
        route = route_of(settings, self._secrets)
        who = f"the model {settings.model}" + (f" at {route.shown_url}" if route.shown_url else "")
        if max(len(self._models), len(self._spacings)) >= _MOST_MODELS:
            self._models.clear()
            self._spacings.clear()
        spacing = None
        if (rate := settings.requests_per_minute) > 0:
            spacing = self._spacings.setdefault(
                (route.provider, route.base_url, route.model, rate), Spacing(rate)
            )
        attempt, rate_limit = (
            self._direct(route, who) if route.direct else await self._through_litellm(route, who)
        )

        def ask(api: Api, request: dict[str, Any], stopwatch: Stopwatch) -> Awaitable[Any]:
            once = partial(attempt, api, request)
            return with_retries(once, stopwatch, MODEL_RETRIES, self._retry_policy, rate_limit, spacing)

        if settings.HasField("price"):
            model_price = configured_price(settings.price)
        else:
            model_price = await published_price(route.provider, route.model)
        apis, parameters = ApiChoice(route, settings.api), Parameters(settings, route)
        model = PreparedModel(
            who, route, apis, parameters, ProviderStates(route), model_price, ask, _identity(settings, route)
        )
        return self._models.setdefault(key, model)

    def _direct(self, route: Route, who: str) -> tuple[Attempt, RateLimit]:
        direct = DirectCall(route, who, self.transport, self._secrets)
        return direct.call, direct.rate_limit

    async def _through_litellm(self, route: Route, who: str) -> tuple[Attempt, RateLimit]:
        if self._policy and route.provider not in PROVIDERS:
            _check_own_connections(route, who, self._policy)
        await asyncio.to_thread(check_provider, route)
        library = await asyncio.to_thread(load_litellm)
        if not self._litellm:
            self._litellm.append(LiteLlm(library, self._policy))
        rate_limit = self.transport.rate_limit_of(f"{route.provider} {route.base_url} {route.api_key}")
        return partial(self._litellm[0].call, route, who, self._secrets), rate_limit


def _identity(settings: ModelSettings, route: Route) -> bytes:
    rest = copy.copy(settings)
    for field in ("api_key", "price", "requests_per_minute"):
        rest.ClearField(field)
    rest.model, rest.base_url = pack(f"{route.provider}/{route.model}"), pack(route.base_url.rstrip("/"))
    return rest.SerializeToString(deterministic=True)


def _check_own_connections(route: Route, who: str, policy: "UrlPolicy") -> None:
    """For a provider that LiteLLM may call with an HTTP client of its own, which no guard sees."""
    refusal = policy.check_provider(route.provider)
    if route.base_url and not refusal:
        place = host_of(route.base_url)
        refusal = policy.check_unseen(place) if place else "its base_url must name its host in ASCII"
    if refusal:
        raise policy_error(who, refusal)
