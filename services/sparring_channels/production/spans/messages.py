"""Reads messages in the shapes that instrumentations record: the conventions' parts, and providers' own."""

from collections.abc import Iterator, Mapping
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_text import json_text, load_json, unpack

_ROLES = {"human": "user", "ai": "assistant", "model": "assistant", "developer": "system", "function": "tool"}
_KNOWN_ROLES = ("user", "assistant", "system", "tool")
_CALLS = ("tool_call", "tool_use", "tool-call")
_RESULTS = ("tool_call_response", "tool_result", "tool-result")
_UNSPOKEN = ("reasoning", "thinking", "redacted_thinking", "server_tool_call", "server_tool_call_response")


class Malformed(Exception):
    """Its message quotes nothing that was said."""


def parsed(value: Any, name: str) -> Any:
    """An attribute holds its JSON as text where the SDK has no structured values."""
    try:
        return load_json(unpack(value)) if isinstance(value, str) else value
    except ValueError:
        raise Malformed(f"{name} is not valid JSON; is it cut off by an attribute length limit?") from None


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else json_text(value)


def first_of(holder: Mapping[str, Any], *keys: str) -> Any:
    return next((holder[key] for key in keys if holder.get(key) not in (None, "")), None)


def turns_of(messages: Any, role: str, name: str) -> list[Turn]:
    """`role` is for a message that names none."""
    listed = [messages] if isinstance(messages, dict | str) else messages
    if not isinstance(listed, list) or not all(isinstance(it, dict | str) for it in listed):
        raise Malformed(f"{name} is not a list of messages")
    return [turn for it in listed for turn in _turns({"content": it} if isinstance(it, str) else it, role)]


def _turns(message: dict[str, Any], role: str) -> Iterator[Turn]:
    if message.get("type") == "function_call":
        message = {"role": "assistant", "tool_calls": [message]}
    elif message.get("type") == "function_call_output":
        message = {"role": "tool", "id": message.get("call_id"), "content": message.get("output")}
    elif message.get("type") in _UNSPOKEN:
        return
    written = as_text(first_of(message, "role", "type")).lower()
    written = _ROLES.get(written, written)
    turn = Turn(role=written if written in _KNOWN_ROLES else role)
    content, texts, has_results = first_of(message, "parts", "content", "contents"), [], False
    for part in content if isinstance(content, list) and _are_parts(content) else [as_text(content)]:
        kind = part.get("type", "text") if isinstance(part, dict) else "text"
        if isinstance(part, str):
            texts.append(part)
        elif kind in _CALLS:
            turn.tool_calls.append(_call(part))
        elif kind in _RESULTS:
            has_results = True
            call_id = as_text(first_of(part, "id", "tool_use_id", "toolCallId"))
            result = as_text(first_of(part, "response", "result", "content", "output"))
            yield Turn(role="tool", tool_call_id=call_id, content=result)
        elif (text := first_of(part, "text", "refusal")) or str(kind).endswith("text"):
            texts.append(as_text(text or part.get("content")))
        elif kind not in _UNSPOKEN:
            texts.append(f"[{as_text(first_of(part, 'modality', 'type'))}]")
    turn.tool_calls.extend(map(_call, message.get("tool_calls") or ()))
    if text := "\n".join(filter(None, texts)):
        turn.content = text
    if turn.role == "tool":
        turn.tool_call_id = as_text(first_of(message, "tool_call_id", "id"))
    if text or turn.tool_calls or (turn.role == "tool" and not has_results):
        yield turn


def _are_parts(content: list[Any]) -> bool:
    """A tool's result may itself be a list."""
    return all(
        isinstance(it, str) or (isinstance(it, dict) and it.keys() & {"type", "text"}) for it in content
    )


def _call(written: dict[str, Any]) -> ToolCall:
    function = written.get("function") or written
    return ToolCall(
        id=as_text(first_of(written, "call_id", "id", "toolCallId")),
        name=as_text(first_of(function, "name", "toolName")),
        arguments=as_text(first_of(function, "arguments", "input", "args")),
    )
