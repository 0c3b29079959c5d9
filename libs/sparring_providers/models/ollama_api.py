"""Ollama's own API, the only one in which it can be told not to cut a prompt to fit its context. Pure."""

import json
import re
from typing import Any

from sparring_providers.messages.attachments import PDF, urls_in
from sparring_providers.models.errors import CallFailed

CONTEXT_ADVICE = "give the model `params: {num_ctx: 32768}`, or start Ollama with more OLLAMA_CONTEXT_LENGTH"
IS_TOO_LONG = re.compile(r"context (length|size)|exceed_context", re.IGNORECASE)
# Any other field is one of its `options`.
_FIELDS = frozenset({"model", "tools", "format", "think", "keep_alive", "logprobs", "top_logprobs"})
_THINK: dict[str, bool | str] = {"none": False, "minimal": "low", "xhigh": "max"}
# Tokenizers make at least one token of nearly each of these.
_WORD = re.compile(r"[^\W\d_]{1,16}|\d{1,3}")
_SMALLEST_CONTEXT = 2048


def ollama_request(chat: dict[str, Any]) -> dict[str, Any]:
    given = dict(chat)
    request = {"messages": [_message(it) for it in given.pop("messages")]}
    if isinstance(form := given.pop("response_format", None), dict):
        given["format"] = form.get("json_schema", {}).get("schema") or "json"
    if effort := given.pop("reasoning_effort", None):
        given["think"] = _THINK.get(effort, effort)
    if "max_tokens" in given:
        given["num_predict"] = given.pop("max_tokens")
    if isinstance(given.get("stop"), str):
        given["stop"] = [given["stop"]]
    if isinstance(given.get("options"), dict):
        given |= given.pop("options")
    return {
        **request,
        **{name: value for name, value in given.items() if name in _FIELDS},
        "options": {name: value for name, value in given.items() if name not in _FIELDS},
        # `shift` would forget the prompt's start once the reply fills the context.
        "stream": False,
        "truncate": False,
        "shift": False,
    }


def was_cut(messages: list[dict[str, Any]], tokens_read: int, *, could_forbid: bool) -> bool:
    """For an Ollama that is too old to take `truncate`, or is served only at its OpenAI address."""
    texts = [text for it in messages if isinstance(text := it.get("content"), str)]
    length = sum(map(len, texts))
    if not tokens_read or length < _SMALLEST_CONTEXT:
        return False
    fewest = 0.9 * sum(len(_WORD.findall(text)) for text in texts)
    if fewest > max(tokens_read, _SMALLEST_CONTEXT * 0.75):
        return True
    # A prompt that was cut by a little fills the context to within a few tokens.
    context = 1 << (tokens_read + 8).bit_length() - 1
    return not could_forbid and context >= _SMALLEST_CONTEXT and abs(tokens_read - context) <= 8


def _message(message: dict[str, Any]) -> dict[str, Any]:
    sent = {**message, "content": message.get("content") or ""}
    if isinstance(sent["content"], list):
        urls = list(urls_in([message]))
        if any(it.startswith(f"data:{PDF}") for it in urls):
            raise CallFailed(
                "Ollama takes images, but no PDF; attach its pages as images, or use another model"
            )
        sent["images"] = [it.partition(",")[2] for it in urls]
        sent["content"] = "\n".join(it["text"] for it in sent["content"] if "text" in it)
    if "name" in sent:
        sent["tool_name"] = sent.pop("name")
    if "tool_calls" in sent:
        sent["tool_calls"] = [_call(call) for call in sent["tool_calls"]]
    return sent


def _call(call: dict[str, Any]) -> dict[str, Any]:
    function = call["function"]
    try:
        arguments = json.loads(function["arguments"])
    except (ValueError, RecursionError):
        arguments = None
    # Ollama takes only an object. Another model's call, kept by a fork, may have none.
    arguments = arguments if isinstance(arguments, dict) else {}
    return {"id": call["id"], "function": {"name": function["name"], "arguments": arguments}}
