"""What calls cost. An unknown price is None, never 0."""

import asyncio

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import ModelSettings, Price
from sparring_providers.models.model_price import ModelPrice, Rates
from sparring_providers.models.price_list import look_up, saved_price
from sparring_providers.models.providers import split_name

_MOST_KEPT = 1024
_prices: dict[tuple[str, str], ModelPrice] = {}


def cost_of(settings: ModelSettings, usage: Usage) -> int | None:
    """One call's cost in billionths of a dollar. The first call for a model may block for a moment."""
    if settings.HasField("price"):
        return configured_price(settings.price).nano_usd(usage)
    name = split_name(settings.model)
    return (_prices.get(name) or _keep(name, look_up(*name))).nano_usd(usage)


def estimate_nano_usd(settings: ModelSettings, prompt_tokens: int, completion_tokens: int) -> int | None:
    """The cost of one call of this size. Don't pass a sum of calls: a long prompt can have a higher rate."""
    return cost_of(settings, Usage(prompt_tokens=prompt_tokens, completion_tokens=completion_tokens))


def configured_price(price: Price) -> ModelPrice:
    cached = [(-1, price.cached_input)] if price.HasField("cached_input") else []
    written = [(-1, price.cache_write)] if price.HasField("cache_write") else []
    return ModelPrice((Rates([(-1, price.input)], [(-1, price.output)], cached, written, reasoning=[]),))


async def published_price(provider: str, model: str) -> ModelPrice:
    """`provider` may be "", when only the model's name is known."""
    name = (provider, model)
    return _prices.get(name) or _keep(name, saved_price(*name) or await asyncio.to_thread(look_up, *name))


def _keep(name: tuple[str, str], model_price: ModelPrice) -> ModelPrice:
    if len(_prices) >= _MOST_KEPT:
        _prices.clear()
    _prices[name] = model_price
    return model_price
