"""What calls cost: the suite's own price, or the one that genai-prices publishes. An unknown one is never 0.

Importing genai-prices takes about 0.2 s and its arithmetic 0.2 ms a call. So a model's rates are copied out
once, and kept in a file that holds for as long as the same genai-prices is installed.
"""

import asyncio
import contextlib
import importlib.util
import json
import os
import threading
from datetime import UTC, date, datetime, time
from hashlib import sha256
from pathlib import Path
from typing import Any

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import ModelSettings, Price
from sparring_providers.models.model_price import ModelPrice, Rates, Steps
from sparring_providers.models.providers import split_name

_MOST_KEPT, _MOST_SAVED = 1024, 200
# Where LiteLLM's name for a provider is not one that genai-prices knows.
_PROVIDER_IDS = {"azure_ai": "azure", "moonshot": "moonshotai"}
_saving = threading.Lock()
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


def saved_price(provider: str, model: str) -> ModelPrice | None:
    """What an earlier `look_up` found, in any process."""
    try:
        return ModelPrice(tuple(Rates(**rates) for rates in _saved()[_key(provider, model)]))
    except (KeyError, TypeError):
        return None


def look_up(provider: str, model: str) -> ModelPrice:
    """Slow the first time. An unknown model gives a price with no rates."""
    with _saving:
        if (model_price := saved_price(provider, model)) is None:
            model_price = _published(provider, model)
            _save(_key(provider, model), model_price)
        return model_price


def _published(provider: str, model: str) -> ModelPrice:
    import genai_prices

    try:
        found = genai_prices.calc_price(
            genai_prices.Usage(), model, provider_id=_PROVIDER_IDS.get(provider, provider) or None
        )
    except LookupError:
        return ModelPrice()
    prices = found.model.prices
    if isinstance(prices, list):
        return ModelPrice(tuple(_rates(period.prices, period.constraint) for period in prices))
    return ModelPrice((_rates(prices, None),))


def _rates(prices: Any, constraint: Any) -> Rates:
    start_date = getattr(constraint, "start_date", None)
    return Rates(
        input=_steps(prices.input_mtok),
        output=_steps(prices.output_mtok),
        cached_input=_steps(prices.cache_read_mtok),
        cache_write=_steps(prices.cache_write_mtok),
        reasoning=_steps(getattr(prices, "output_reasoning_mtok", None)),
        usd_per_call=float(prices.requests_kcount or 0) / 1000,
        from_date=start_date.isoformat() if start_date else "",
        from_time=_utc(getattr(constraint, "start_time", None)),
        until_time=_utc(getattr(constraint, "end_time", None)),
    )


def _steps(price: Any) -> Steps:
    if price is None:
        return []
    tiers = [(tier.start, float(tier.price)) for tier in getattr(price, "tiers", ())]
    return [(-1, float(getattr(price, "base", price))), *tiers]


def _utc(moment: time | None) -> str:
    if moment is None:
        return ""
    return datetime.combine(date(2000, 1, 2), moment, moment.tzinfo or UTC).astimezone(UTC).time().isoformat()


def _key(provider: str, model: str) -> str:
    # Hashed, since a model's name can come from `${NAME}`, whose value is never stored.
    return sha256(f"{provider}/{model}".encode(errors="replace")).hexdigest()[:32]


def _file() -> Path:
    if (home := os.environ.get("SPARRING_HOME")) and os.path.isdir(home):
        return Path(home, "prices.json")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "sparring", "prices.json")


def _edition() -> str:
    spec = importlib.util.find_spec("genai_prices")
    data = Path(spec.origin if spec and spec.origin else "").with_name("data.py").stat()
    return f"2:{data.st_size}:{data.st_mtime_ns}"


def _saved() -> dict[str, Any]:
    try:
        saved = json.loads(_file().read_bytes())
        return dict(saved["tariffs"]) if saved["edition"] == _edition() else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _save(key: str, model_price: ModelPrice) -> None:
    periods = [vars(rates) for rates in model_price.periods]
    prices = dict([*_saved().items(), (key, periods)][-_MOST_SAVED:])
    # The file only saves time, so a read-only or full disk is no error.
    with contextlib.suppress(OSError, ValueError):
        file = _file()
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({"edition": _edition(), "tariffs": prices}))
        draft.replace(file)
