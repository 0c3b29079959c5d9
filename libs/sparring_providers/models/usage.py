"""Sums of token counts and costs."""

from sparring.v1.conversation_pb2 import Usage


def add_usage(total: Usage, more: Usage) -> None:
    """Add `more` to `total`, in place."""
    total.prompt_tokens += more.prompt_tokens
    total.completion_tokens += more.completion_tokens
    total.total_tokens += more.total_tokens
    if more.cached_tokens or more.cache_write_tokens or more.reasoning_tokens:
        total.cached_tokens += more.cached_tokens
        total.cache_write_tokens += more.cache_write_tokens
        total.cache_write_1h_tokens += more.cache_write_1h_tokens
        total.reasoning_tokens += more.reasoning_tokens
    total.cost_nano_usd += more.cost_nano_usd
    total.priced_calls += more.priced_calls
    total.unpriced_calls += more.unpriced_calls
