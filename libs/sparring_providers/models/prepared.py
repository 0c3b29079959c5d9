"""How a model is called, what has been learnt about it, and what it costs."""

import copy
from collections.abc import Awaitable, Callable
from typing import Any

from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.models.api_choice import Api, ApiChoice
from sparring_providers.models.hosts import host_of
from sparring_providers.models.model_price import ModelPrice
from sparring_providers.models.parameters import Parameters
from sparring_providers.models.provider_state import ProviderStates
from sparring_providers.models.providers import Route
from sparring_providers.models.rate_limits import RateLimit, Spacing
from sparring_runtime.telemetry.spans import Attributes
from sparring_runtime.text import pack

Attempt = Callable[[Api, dict[str, Any]], Awaitable[Any]]


class PreparedModel:
    """All that follows from one set of settings, worked out once."""

    def __init__(
        self,
        settings: ModelSettings,
        route: Route,
        price: ModelPrice,
        attempt: Attempt,
        rate_limit: RateLimit,
        spacing: Spacing | None,
    ) -> None:
        self.route, self.price = route, price
        self.attempt, self.rate_limit, self.spacing = attempt, rate_limit, spacing
        self.apis = ApiChoice(route, settings.api)
        self.parameters = Parameters(settings, route)
        self.states = ProviderStates(route)
        # All of the settings that can change a reply, with the address that they lead to.
        self.identity = _identity(settings, route)
        # For its calls' spans.
        place = host_of(route.shown_url)
        self.server: Attributes = {"server.address": place.host} if place else {}


def _identity(settings: ModelSettings, route: Route) -> bytes:
    rest = copy.copy(settings)
    for field in ("api_key", "price", "requests_per_minute"):
        rest.ClearField(field)
    rest.model, rest.base_url = pack(f"{route.provider}/{route.model}"), pack(route.base_url.rstrip("/"))
    return rest.SerializeToString(deterministic=True)
