import os
import subprocess
import sys
from datetime import UTC, datetime

import genai_prices
import pytest
from genai_prices.data import providers

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import ModelSettings, Price
from sparring_providers.messages import read_response, read_usage
from sparring_providers.messages.streams import join_stream
from sparring_providers.models import prices
from sparring_providers.models.prices import configured_price, cost_of, estimate_nano_usd
from sparring_providers.models.usage import add_usage


def test_cached_tokens_have_their_own_price_and_reasoning_is_not_charged_twice():
    usage = read_usage(
        {
            "prompt_tokens": 1000,
            "completion_tokens": 500,
            "total_tokens": 1500,
            "prompt_tokens_details": {"cached_tokens": 400},
            "completion_tokens_details": {"reasoning_tokens": 300},
        }
    )
    settings = ModelSettings(model="openai/gpt-4o", price=Price(input=2, output=8, cached_input=0.5))
    assert cost_of(settings, usage) == (600 * 2 + 400 * 0.5 + 500 * 8) * 1000


@pytest.mark.parametrize(
    "given", [{}, {"price": Price(input=3, output=15, cached_input=0.3, cache_write=3.75)}]
)
def test_cache_writes_have_their_own_price_also_on_a_retired_model(given):
    usage = Usage(
        prompt_tokens=140_010, cache_write_tokens=40_000, cached_tokens=100_000, completion_tokens=100
    )
    assert cost_of(ModelSettings(model="anthropic/claude-sonnet-4-5", **given), usage) == 181_530_000


LIFETIMES = {"ephemeral_5m_input_tokens": 1000, "ephemeral_1h_input_tokens": 3000}
WRITES_OF_BOTH_LIFETIMES = {
    "anthropic": {"input_tokens": 10, "cache_creation_input_tokens": 4000, "cache_creation": LIFETIMES},
    "litellm": {
        "prompt_tokens": 4010,
        "prompt_tokens_details": {"cache_creation_tokens": 4000, "cache_creation_token_details": LIFETIMES},
    },
    "langchain": {"input_tokens": 4010, "input_token_details": LIFETIMES},
    "bedrock": {
        "inputTokens": 10,
        "cacheWriteInputTokens": 4000,
        "cacheDetails": [{"ttl": "1h", "inputTokens": 3000}, {"ttl": "5m", "inputTokens": 1000}],
    },
}


@pytest.mark.parametrize("vendor", WRITES_OF_BOTH_LIFETIMES)
@pytest.mark.parametrize("given", [{}, {"price": Price(input=3, output=15, cache_write=3.75)}])
def test_a_cache_write_that_is_kept_for_an_hour_costs_twice_the_input(vendor, given):
    usage = read_usage(WRITES_OF_BOTH_LIFETIMES[vendor])
    cost = cost_of(ModelSettings(model="anthropic/claude-sonnet-4-5", **given), usage)
    assert cost == (10 * 3 + 1000 * 3.75 + 3000 * 6) * 1000


def test_a_streams_writes_for_an_hour_are_kept():
    chunk = {
        "type": "AIMessageChunk",
        "content": "Hi",
        "usage_metadata": WRITES_OF_BOTH_LIFETIMES["langchain"],
    }
    (call,) = read_response(join_stream([chunk]).whole).model_calls
    assert (call.usage.cache_write_tokens, call.usage.cache_write_1h_tokens) == (4000, 3000)


def test_reasoning_that_is_counted_beside_the_completion_joins_it():
    details = {"completion_tokens_details": {"reasoning_tokens": 30}}
    usage = read_usage({"prompt_tokens": 10, "completion_tokens": 5, "total_tokens": 45, **details})
    assert (usage.completion_tokens, usage.reasoning_tokens) == (35, 30)


@pytest.mark.parametrize(
    "junk", [None, "many", {"prompt_tokens": -1}, {"total_tokens": 1e30}, {"input_tokens": True}]
)
def test_a_call_with_no_usable_counts_is_unpriced(junk):
    assert configured_price(Price(input=1, output=1)).charge(read_usage(junk)) == Usage(unpriced_calls=1)


def test_every_field_of_usage_is_summed():
    fields = [field.name for field in Usage.DESCRIPTOR.fields]
    total = Usage(**dict.fromkeys(fields, 1))
    add_usage(total, Usage(**dict.fromkeys(fields, 2)))
    assert total == Usage(**dict.fromkeys(fields, 3))


def test_an_estimate_uses_the_published_price_or_is_unknown():
    # gpt-4o-mini: $0.15 in and $0.60 out, for a million tokens.
    assert estimate_nano_usd(ModelSettings(model="gpt-4o-mini"), 1000, 100) == 210_000
    assert estimate_nano_usd(ModelSettings(model="openai/home-made"), 1000, 100) is None
    assert estimate_nano_usd(ModelSettings(model="ollama/llama3"), 1000, 100) is None


@pytest.mark.parametrize("provider", ["openai", "anthropic", "google", "deepseek", "perplexity", "x-ai"])
def test_copied_rates_give_what_genai_prices_gives(provider):
    compared = 0
    for model in next(each for each in providers if each.id == provider).models:
        prices.look_up(provider, model.id)
        model_price = prices.saved_price(provider, model.id)
        if not model_price.periods:
            continue
        for prompt, moment in [
            (900, datetime(2025, 3, 1, 3, tzinfo=UTC)),
            (400_000, datetime(2026, 11, 2, 18, tzinfo=UTC)),
        ]:
            theirs = genai_prices.Usage(
                input_tokens=prompt,
                cache_read_tokens=300,
                cache_write_tokens=200,
                output_tokens=50,
                output_reasoning_tokens=20,
            )
            price = genai_prices.calc_price(
                theirs, model.id, provider_id=provider, genai_request_timestamp=moment
            )
            ours = Usage(prompt_tokens=prompt, cached_tokens=300, completion_tokens=50, reasoning_tokens=20)
            ours.cache_write_tokens = 200
            cost = model_price.nano_usd(ours, moment)
            if cost is None:
                assert price.total_price == 0
            else:
                assert cost == pytest.approx(float(price.total_price) * 1e9, abs=1), model.id
            compared += 1
    assert compared


def test_a_later_process_prices_without_the_slow_import_even_after_a_spoilt_file(tmp_path):
    script = (
        "import sys; from sparring.v1.suite_pb2 import ModelSettings as S;"
        "from sparring_providers.models.prices import estimate_nano_usd as e;"
        "print(e(S(model='gpt-4o-mini'), 1000, 100), e(S(model='openai/x'), 1, 1),"
        "'genai_prices' in sys.modules)"
    )
    (tmp_path / "prices.json").write_text('{"edition": ')
    environment = os.environ | {"SPARRING_HOME": str(tmp_path)}
    outputs = [
        subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) for _ in "12"
    ]
    assert outputs == ["210000 None True\n", "210000 None False\n"]
