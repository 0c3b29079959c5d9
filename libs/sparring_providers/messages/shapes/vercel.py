"""Vercel's AI SDK: its model messages, its UI messages, and the result of `generateText`."""

from typing import Any

from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Wrapper,
    as_object,
    call,
    each,
    first_of,
    result,
    type_of,
)
from sparring_providers.messages.shapes import openai_chat

_UNSAID = frozenset(
    {"step-start", "source", "source-url", "source-document", "redacted-reasoning", "reasoning-file"}
    | {"tool-approval-request", "tool-approval-response"}
)
_OUTPUTS = ("text", "json", "error-text", "error-json", "content")


def _call(part: dict[str, Any], name: Any) -> Piece:
    return call(part.get("toolCallId"), name, first_of(part, "input", "args", "rawInput"))


def _result(part: dict[str, Any]) -> list[Piece]:
    output = first_of(part, "output", "result", "errorText", "error")
    if isinstance(output, dict) and output.get("type") in _OUTPUTS and "value" in output:
        output = output["value"]
    return [result(part.get("toolCallId"), "" if output is None else output, part.get("toolName"))]


def _invocation(part: dict[str, Any], name: Any = None) -> list[Piece]:
    """In a UI message, one part holds the call and, once there is one, its result."""
    made = _call(part, name or part.get("toolName"))
    is_answered = part.get("state") in ("result", "output-available", "output-error", "output-denied")
    return [made, *_result(part)] if is_answered else [made]


def _part(part: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(part)
    if kind in _UNSAID or kind.startswith("data-"):
        return []
    if kind == "tool-invocation" and "toolInvocation" in part:
        return _invocation(as_object(part["toolInvocation"], "toolInvocation"))
    if kind == "dynamic-tool":
        return _invocation(part)
    if kind.startswith("tool-") and "state" in part:
        return _invocation(part, kind.removeprefix("tool-"))
    # The SDK's telemetry records calls and results with no type.
    is_bare = not kind and "toolCallId" in part and "toolName" in part
    if kind in ("tool-result", "tool-error") or (is_bare and part.keys() & {"output", "result"}):
        return _result(part)
    if kind == "tool-call" or is_bare:
        return [_call(part, part.get("toolName"))]
    return None


def _is_step(step: Any) -> bool:
    return isinstance(step, dict) and "finishReason" in step and isinstance(step.get("content"), list)


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    steps, response = body.get("steps"), body.get("response")
    if isinstance(steps, list) and steps and all(map(_is_step, steps)):
        messages = [{"role": "assistant", "content": it["content"]} for it in steps]
        return Wrapper([(("steps",), messages, "")], steps[-1]["finishReason"])
    if isinstance(response, dict) and isinstance(response.get("messages"), list):
        return Wrapper([(("response", "messages"), response["messages"], "")], body.get("finishReason"))
    return None


SHAPE = Shape(
    _part,
    _unwrap,
    {
        "toolCalls": openai_chat.tool_calls,
        "toolResults": lambda results: each(results, _result),
        "toolInvocations": lambda invocations: each(invocations, _invocation),
    },
)
