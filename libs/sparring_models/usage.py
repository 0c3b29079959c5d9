"""Token counts: read from a reply, and summed."""

from typing import Any

from sparring.v1.conversation_pb2 import Usage

__all__ = ["add_usage", "usage_from_reply"]

# Far past any real call, and small enough that a run's sums fit 64 bits.
_MOST_TOKENS = 10**10


def add_usage(total: Usage, more: Usage) -> None:
    """Add `more` to `total`, in place."""
    total.prompt_tokens += more.prompt_tokens
    total.completion_tokens += more.completion_tokens
    total.total_tokens += more.total_tokens
    total.cached_tokens += more.cached_tokens
    total.cache_write_tokens += more.cache_write_tokens
    total.reasoning_tokens += more.reasoning_tokens
    total.cost_nano_usd += more.cost_nano_usd
    total.priced_calls += more.priced_calls
    total.unpriced_calls += more.unpriced_calls


def usage_from_reply(reported: Any) -> Usage:
    """The tokens in a reply's `usage`, not yet priced. Whatever is not a count is left out."""
    if not isinstance(reported, dict):
        return Usage()
    prompt = _count(reported, "prompt_tokens") or _count(reported, "input_tokens")
    completion = _count(reported, "completion_tokens") or _count(reported, "output_tokens")
    total = _count(reported, "total_tokens") or prompt + completion
    usage = Usage(prompt_tokens=prompt, completion_tokens=completion, total_tokens=total)
    if len(reported) > 3:
        inputs = reported.get("prompt_tokens_details") or reported.get("input_tokens_details")
        outputs = reported.get("completion_tokens_details") or reported.get("output_tokens_details")
        cached = _count(inputs, "cached_tokens") or _count(reported, "prompt_cache_hit_tokens")
        reasoning = _count(outputs, "reasoning_tokens")
        if reasoning and total == prompt + completion + reasoning:
            # Some providers count reasoning beside the completion, and bill it as part of it.
            usage.completion_tokens += reasoning
        usage.cached_tokens = min(cached, prompt)
        usage.reasoning_tokens = min(reasoning, usage.completion_tokens)
    return usage


def _count(counts: Any, key: str) -> int:
    value = counts.get(key) if isinstance(counts, dict) else None
    return int(value) if type(value) in (int, float) and value and 0 < value < _MOST_TOKENS else 0
