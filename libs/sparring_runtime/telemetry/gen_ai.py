"""Spans for calls of models, agents and tools, in OpenTelemetry's GenAI conventions."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Usage
from sparring_runtime.telemetry import metrics
from sparring_runtime.telemetry.spans import (
    Attributes,
    Kind,
    Span,
    current_run,
    current_span_context,
    span,
    tracing,
)
from sparring_runtime.text import json_text, readable

# Takes the secrets out of a text.
Scrub = Callable[[str], str]

_LONGEST_TEXT = 8192
# LiteLLM's names, where the conventions have another.
_PROVIDERS = {
    "azure": "azure.ai.openai",
    "azure_ai": "azure.ai.inference",
    "bedrock": "aws.bedrock",
    "gemini": "gcp.gemini",
    "mistral": "mistral_ai",
    "vertex_ai": "gcp.vertex_ai",
    "watsonx": "ibm.watsonx.ai",
    "xai": "x_ai",
}
_PARAMETERS = {name: name for name in ("temperature", "top_p", "seed", "max_tokens")} | {
    "max_completion_tokens": "max_tokens"
}


def chat_span(provider: str, model: str, server: Attributes) -> AbstractContextManager[Span | None]:
    known = {"gen_ai.provider.name": _PROVIDERS.get(provider, provider), "gen_ai.request.model": model}
    return _operation("chat", model, server | known, "CLIENT")


def agent_span(*, is_remote: bool) -> AbstractContextManager[Span | None]:
    return _operation("invoke_agent", "", {}, "CLIENT" if is_remote else "INTERNAL")


def tool_span(call: ToolCall, *, is_mock: bool) -> AbstractContextManager[Span | None]:
    # A model chose these, at any length.
    name, call_id = call.name[:200], call.id[:200]
    attributes: Attributes = {
        "gen_ai.tool.name": name,
        "gen_ai.tool.call.id": call_id,
        "gen_ai.tool.type": "function",
        "sparring.tool.is_mock": is_mock,
    }
    return _operation("execute_tool", name, attributes, "INTERNAL")


def describe_tool(opened: Span | None, call: ToolCall, result: str, scrub: Scrub) -> None:
    if opened and tracing.captures_content:
        opened.attributes["gen_ai.tool.call.arguments"] = _shown(call.arguments, scrub)
        opened.attributes["gen_ai.tool.call.result"] = _shown(result, scrub)


def describe_request(opened: Span, request: Mapping[str, Any], scrub: Scrub) -> None:
    for parameter, name in _PARAMETERS.items():
        if isinstance(value := request.get(parameter), int | float):
            opened.attributes[f"gen_ai.request.{name}"] = value
    if request.get("response_format"):
        opened.attributes["gen_ai.output.type"] = "json"
    if tracing.captures_content:
        messages = [_message(it, scrub) for it in request["messages"]]
        opened.attributes["gen_ai.input.messages"] = json_text(messages)


def describe_reply(opened: Span, reply: Mapping[str, Any], usage: Usage, scrub: Scrub) -> None:
    choice = reply["choices"][0]
    reason = str(choice.get("finish_reason") or "")[:100]
    for name in ("id", "model"):
        if isinstance(value := reply.get(name), str):
            opened.attributes[f"gen_ai.response.{name}"] = scrub(value)[:200]
    opened.attributes |= {
        "gen_ai.response.finish_reasons": [reason],
        "gen_ai.usage.input_tokens": usage.prompt_tokens,
        "gen_ai.usage.output_tokens": usage.completion_tokens,
        "gen_ai.usage.cache_read.input_tokens": usage.cached_tokens,
        "gen_ai.usage.cache_creation.input_tokens": usage.cache_write_tokens,
        "gen_ai.usage.reasoning.output_tokens": usage.reasoning_tokens,
    }
    if usage.priced_calls:
        opened.attributes["sparring.cost.usd"] = usage.cost_nano_usd / 1e9
    if tracing.captures_content:
        message = _message(choice["message"], scrub) | {"finish_reason": reason}
        opened.attributes["gen_ai.output.messages"] = json_text([message])


def count_reply(provider: str, model: str, usage: Usage, latency_ms: float) -> None:
    metrics.MODEL_CALLS.add(1, provider, model, "ok")
    metrics.MODEL_DURATION.observe(latency_ms / 1000, provider, model)
    metrics.TOKENS.add(usage.prompt_tokens, provider, model, "input")
    metrics.TOKENS.add(usage.completion_tokens, provider, model, "output")
    if usage.priced_calls:
        metrics.COST.add(usage.cost_nano_usd / 1e9, provider, model)
    else:
        metrics.UNPRICED_CALLS.add(1, provider, model)


def _operation(
    operation: str, subject: str, attributes: Attributes, kind: Kind
) -> AbstractContextManager[Span | None]:
    attributes["gen_ai.operation.name"] = operation
    if (run_id := current_run.get()) and (context := current_span_context.get()):
        attributes["sparring.run.id"], attributes["gen_ai.conversation.id"] = run_id, context.trace_id
    return span(f"{operation} {subject}".strip(), attributes, kind)


def _message(message: Mapping[str, Any], scrub: Scrub) -> dict[str, Any]:
    return {"role": message.get("role", "assistant"), "parts": list(_parts(message, scrub))}


def _parts(message: Mapping[str, Any], scrub: Scrub) -> Iterable[dict[str, Any]]:
    content = message.get("content")
    if message.get("role") == "tool":
        call_id = message.get("tool_call_id")
        yield {"type": "tool_call_response", "id": call_id, "response": _shown(content, scrub)}
    elif content:
        yield {"type": "text", "content": _shown(content, scrub)}
    for call in message.get("tool_calls") or ():
        function = call.get("function") or {}
        arguments = _shown(function.get("arguments"), scrub)
        yield {
            "type": "tool_call",
            "id": call.get("id"),
            "name": function.get("name"),
            "arguments": arguments,
        }


def _shown(value: Any, scrub: Scrub) -> str:
    """Cut after scrubbing, so that no half of a secret is left."""
    return readable(scrub(value if isinstance(value, str) else json_text(value)))[:_LONGEST_TEXT]
