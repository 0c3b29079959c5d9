import pytest

from sparring.v1.conversation_pb2 import Usage
from sparring_providers.messages import read_usage

OPENAI = {"prompt_tokens": 100, "completion_tokens": 9, "completion_tokens_details": {"reasoning_tokens": 4}}
ANTHROPIC = {"cache_read_input_tokens": 50, "cache_creation_input_tokens": 20}
LANGCHAIN = {"input_tokens": 100, "output_tokens": 9, "output_token_details": {"reasoning": 4}}
CACHE = {"cached_tokens": 50, "cache_write_tokens": 20}
# A prompt of 100 tokens, of which the cache read 50 and wrote 20. A reply of 9, of which 4 are reasoning.
REPORTS = {
    "chat": OPENAI | {"prompt_tokens_details": CACHE},
    "litellm": OPENAI | ANTHROPIC | {"total_tokens": 109, "prompt_tokens_details": {"cached_tokens": 50}},
    "a gateway": OPENAI | ANTHROPIC,
    "responses": {
        "input_tokens": 100,
        "output_tokens": 9,
        "input_tokens_details": CACHE,
        "output_tokens_details": {"reasoning_tokens": 4},
    },
    "anthropic": {"input_tokens": 30, "output_tokens": 9, "output_tokens_details": {"thinking_tokens": 4}}
    | ANTHROPIC,
    "langchain": LANGCHAIN | {"input_token_details": {"cache_read": 50, "cache_creation": 20}},
    "langchain, by lifetime": LANGCHAIN
    | {"input_token_details": {"cache_read": 50, "ephemeral_5m_input_tokens": 20}},
    "vercel": {
        "inputTokens": 100,
        "outputTokens": 9,
        "inputTokenDetails": {"cacheReadTokens": 50, "cacheWriteTokens": 20},
        "outputTokenDetails": {"reasoningTokens": 4},
    },
    "inspect": {
        "input_tokens": 30,
        "output_tokens": 9,
        "total_tokens": 109,
        "input_tokens_cache_read": 50,
        "input_tokens_cache_write": 20,
        "reasoning_tokens": 4,
    },
    "langfuse": {
        "input": 30,
        "input_cache_read": 50,
        "input_cache_creation": 20,
        "output": 5,
        "output_reasoning": 4,
    },
}


def counts(usage):
    return (
        *(usage.prompt_tokens, usage.cached_tokens, usage.cache_write_tokens),
        *(usage.completion_tokens, usage.reasoning_tokens, usage.total_tokens),
    )


@pytest.mark.parametrize("vendor", REPORTS)
def test_the_caches_reads_and_writes_are_part_of_the_prompt_for_every_vendor(vendor):
    assert counts(read_usage(REPORTS[vendor])) == (100, 50, 20, 9, 4, 109)


def test_geminis_thoughts_are_part_of_the_completion():
    reported = {"promptTokenCount": 100, "cachedContentTokenCount": 50, "candidatesTokenCount": 5}
    assert counts(read_usage(reported | {"thoughtsTokenCount": 4})) == (100, 50, 0, 9, 4, 109)


def test_bedrocks_cache_lies_beside_its_input():
    reported = {
        "inputTokens": 300,
        "outputTokens": 9,
        "cacheReadInputTokens": 50,
        "cacheWriteInputTokens": 20,
    }
    assert counts(read_usage(reported | {"totalTokens": 379})) == (370, 50, 20, 9, 0, 379)


@pytest.mark.parametrize(
    "junk", [None, [], {"input_tokens": True}, {"inputTokens": -1, "output": float("nan")}]
)
def test_what_is_not_a_count_is_left_out(junk):
    assert read_usage(junk) == Usage()
