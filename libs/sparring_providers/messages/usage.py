"""Each vendor's token counts, as one `Usage` whose prompt includes what the cache read and wrote."""

from typing import Any

from sparring.v1.conversation_pb2 import Usage

# Far past any real call, and small enough that a run's sums fit 64 bits.
_MOST_TOKENS = 10**10
_HOLDERS = ("usage_metadata", "usageMetadata", "totalUsage", "usage", "token_usage", "tokenUsage")
_PLAIN = frozenset({"prompt_tokens", "completion_tokens", "total_tokens"})

# Names are in lower case with no underscores, since most come in both spellings. A dot leads into an object.
_PROMPT = (
    *("prompttokens", "inputtokens", "prompttokencount", "inputtokens.total", "input"),
    *("requesttokens", "promptevalcount", "tokens.inputtokens"),
)
_COMPLETION = (
    *("completiontokens", "outputtokens", "candidatestokencount", "outputtokens.total", "output"),
    *("responsetokens", "responsetokencount", "evalcount", "tokens.outputtokens"),
)
_TOTAL = ("totaltokens", "totaltokencount", "total")
_READS_WITHIN = (
    "prompttokensdetails.cachedtokens",  # OpenAI's chat
    "inputtokensdetails.cachedtokens",  # Responses
    "promptcachehittokens",  # DeepSeek
    "cachedcontenttokencount",  # Gemini
    "inputtokendetails.cacheread",  # LangChain
    *("inputtokendetails.cachereadtokens", "cachedinputtokens", "inputtokens.cacheread"),  # Vercel
    *("cachereadtokens", "cachedtokens"),
)
_WRITES_WITHIN = (
    *("prompttokensdetails.cachewritetokens", "inputtokensdetails.cachewritetokens"),
    "prompttokensdetails.cachecreationtokens",  # LiteLLM
    "inputtokendetails.cachecreation",  # LangChain
    *("inputtokendetails.cachewritetokens", "inputtokens.cachewrite"),  # Vercel
    "cachewritetokens",
)
# Anthropic, Bedrock, Inspect AI and Langfuse count these beside the input.
_READS_BESIDE = ("cachereadinputtokens", "inputtokenscacheread", "inputcacheread", "inputcachedtokens")
_WRITES_BESIDE = (
    *("cachecreationinputtokens", "cachewriteinputtokens", "inputtokenscachewrite", "inputcachecreation"),
)
_ANTHROPIC = ("cachereadinputtokens", "cachecreationinputtokens")
_WRITES_BY_LIFETIME = ("inputtokendetails.ephemeral5minputtokens", "inputtokendetails.ephemeral1hinputtokens")
_WRITES_FOR_AN_HOUR = (
    "cachecreation.ephemeral1hinputtokens",  # Anthropic
    "prompttokensdetails.cachecreationtokendetails.ephemeral1hinputtokens",  # LiteLLM
    "inputtokendetails.ephemeral1hinputtokens",  # LangChain
    "cachewrite1htokens",
)
_REASONING_WITHIN = (
    *("completiontokensdetails.reasoningtokens", "outputtokensdetails.reasoningtokens"),
    *("outputtokendetails.reasoning", "outputtokendetails.reasoningtokens", "outputtokens.reasoning"),
    *("outputtokensdetails.thinkingtokens", "reasoningtokens"),
)
# Gemini and Langfuse.
_REASONING_BESIDE = ("thoughtstokencount", "outputreasoningtokens", "outputreasoning")


def usage_in(holder: dict[str, Any]) -> dict[str, Any] | None:
    """Where a response or a message keeps its counts."""
    for key in _HOLDERS:
        if (found := holder.get(key)) and isinstance(found, dict):
            return found
    # Ollama has them at the top.
    return holder if "eval_count" in holder else None


def read_usage(reported: Any) -> Usage:
    """Not yet priced. Whatever is not a count is left out."""
    if not isinstance(reported, dict):
        return Usage()
    if reported.keys() <= _PLAIN:
        prompt, completion = _count(reported.get("prompt_tokens")), _count(reported.get("completion_tokens"))
        total = _count(reported.get("total_tokens")) or prompt + completion
        return Usage(prompt_tokens=prompt, completion_tokens=completion, total_tokens=total)
    counts = _flattened(reported)

    def first(names: tuple[str, ...]) -> int:
        return next((counts[name] for name in names if name in counts), 0)

    prompt = first(_PROMPT) + counts.get("tooluseprompttokencount", 0)
    completion, total = first(_COMPLETION) + first(_REASONING_BESIDE), first(_TOTAL)
    reasoning = first(_REASONING_BESIDE) or first(_REASONING_WITHIN)
    is_within = bool(first(_READS_WITHIN) or first(_WRITES_WITHIN))
    reads = first(_READS_WITHIN) or first(_READS_BESIDE)
    writes = first(_WRITES_WITHIN) or first(_WRITES_BESIDE)
    # LangChain may give writes only by their lifetime.
    writes = writes or sum(counts.get(name, 0) for name in _WRITES_BY_LIFETIME)
    if not is_within and not counts.keys() & _WRITES_BY_LIFETIME:
        # A gateway that gives Anthropic's counts beside OpenAI's has already added them, as a total may show.
        is_anthropic = "inputtokens" in counts and not counts.keys().isdisjoint(_ANTHROPIC)
        is_within = total == prompt + completion if total else "prompttokens" in counts
        if is_anthropic or not is_within or reads + writes > prompt:
            prompt += reads + writes
    elif total == prompt + completion + reads + writes or counts.get("cachedinputtokens", 0) > prompt:
        prompt += reads + writes
    elif reads <= prompt < reads + writes:
        prompt += writes
    if reasoning and total == prompt + completion + reasoning:
        # Some providers count reasoning beside the completion, and bill it as part of it.
        completion += reasoning
    reads = min(reads, prompt)
    writes = min(writes, prompt - reads)
    return Usage(
        prompt_tokens=prompt,
        completion_tokens=completion,
        total_tokens=max(total, prompt + completion),
        cached_tokens=reads,
        cache_write_tokens=writes,
        cache_write_1h_tokens=min(
            first(_WRITES_FOR_AN_HOUR) or _bedrocks_writes_for_an_hour(reported), writes
        ),
        reasoning_tokens=min(reasoning, completion),
    )


def _flattened(reported: dict[str, Any], above: str = "") -> dict[str, int]:
    """The counts above zero, down to the third level."""
    counts: dict[str, int] = {}
    for key, value in reported.items():
        if isinstance(value, dict) and above.count(".") < 2:
            counts |= _flattened(value, f"{above}{key}.")
        elif count := _count(value):
            counts[f"{above}{key}".replace("_", "").lower()] = count
    return counts


def _bedrocks_writes_for_an_hour(reported: dict[str, Any]) -> int:
    if not isinstance(details := reported.get("cacheDetails"), list):
        return 0
    return sum(
        _count(it.get("inputTokens")) for it in details if isinstance(it, dict) and it.get("ttl") == "1h"
    )


def _count(value: Any) -> int:
    return int(value) if type(value) in (int, float) and 0 < value < _MOST_TOKENS else 0
