"""A request in OpenAI's chat form, as the Responses API takes it. Pure."""

from collections.abc import Iterator
from typing import Any

# On a message: the items that the model gave for it, which are sent in its place.
OUTPUT_ITEMS = "output_items"
_NO_PARAMETERS = {"type": "object", "properties": {}}


def responses_request(chat: dict[str, Any]) -> dict[str, Any]:
    """Fields with no other name there pass as they are. The provider is asked to store nothing."""
    request = {"store": False, **chat}
    request["input"] = [item for message in request.pop("messages") for item in _items(message)]
    if "max_tokens" in request:
        request["max_output_tokens"] = request.pop("max_tokens")
    if "max_completion_tokens" in request:
        request["max_output_tokens"] = request.pop("max_completion_tokens")
    if "tools" in request:
        request["tools"] = [_tool(tool["function"]) for tool in request["tools"]]
    if isinstance(request.get("tool_choice"), dict):
        request["tool_choice"] = _flat(request["tool_choice"], "function")
    if isinstance(request.get("response_format"), dict):
        _put(request, "text", "format", _flat(request.pop("response_format"), "json_schema"))
    if "verbosity" in request:
        _put(request, "text", "verbosity", request.pop("verbosity"))
    if "reasoning_effort" in request:
        _put(request, "reasoning", "effort", request.pop("reasoning_effort"))
    return request


def _items(message: dict[str, Any]) -> Iterator[dict[str, Any]]:
    role, content = message["role"], message.get("content") or ""
    if OUTPUT_ITEMS in message:
        yield from message[OUTPUT_ITEMS]
    elif role == "tool":
        yield {"type": "function_call_output", "call_id": message["tool_call_id"], "output": content}
    else:
        if isinstance(content, list):
            content = [_part(it) for it in content]
        if content or role != "assistant":
            yield {"type": "message", "role": role, "content": content}
        for call in message.get("tool_calls", ()):
            yield {"type": "function_call", "call_id": call["id"], **call["function"]}


def _part(part: dict[str, Any]) -> dict[str, Any]:
    if "image_url" in part:
        return {"type": "input_image", "image_url": part["image_url"]["url"], "detail": "auto"}
    return {"type": "input_file", **part["file"]} if "file" in part else part | {"type": "input_text"}


def _tool(function: dict[str, Any]) -> dict[str, Any]:
    # Unlike chat, this API is strict unless told, and then makes every optional argument required.
    return {"type": "function", "strict": False, "parameters": _NO_PARAMETERS, **function}


def _flat(value: dict[str, Any], key: str) -> dict[str, Any]:
    inner = value.get(key)
    return {"type": value.get("type"), **inner} if isinstance(inner, dict) else value


def _put(request: dict[str, Any], group: str, key: str, value: Any) -> None:
    given = request.get(group)
    request[group] = {**(given if isinstance(given, dict) else {}), key: value}
