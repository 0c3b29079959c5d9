"""The parts of OpenTelemetry's conventions for generative AI."""

from typing import Any

from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    as_text,
    attachment,
    first_of,
    result,
    result_text,
    thoughts_in,
    type_of,
)
from sparring_providers.messages.shapes import openai_chat
from sparring_runtime.text import json_text


def _part(part: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(part)
    if kind == "text" and "text" not in part and "content" in part:
        return [Speech(result_text(part["content"]) or "")]
    if kind in ("tool_call", "server_tool_call"):
        # LangChain's blocks have the same two types, with `args`.
        nested = {"arguments": json_text(part[kind])} if isinstance(part.get(kind), dict) else {}
        return openai_chat.tool_call(nested | part)
    if kind in ("tool_call_response", "server_tool_call_response"):
        value = first_of(part, "response", "result", "content", kind)
        return [result(part.get("id"), "" if value is None else value, part.get("name"))]
    if kind == "Microsoft.Extensions.AI.TextReasoningContent":
        return thoughts_in(part)
    if kind in ("blob", "uri") or (kind == "file" and "modality" in part):
        return attachment(as_text(part.get("modality"), "modality") or kind, part)
    return None


SHAPE = Shape(_part)
