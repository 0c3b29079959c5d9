"""The content blocks of Anthropic's Messages API."""

from typing import Any

from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    attachment,
    call,
    first_of,
    result,
    thoughts_in,
    type_of,
)

_CALLS = frozenset({"tool_use", "server_tool_use", "mcp_tool_use"})
_ATTACHMENTS = frozenset({"image", "document", "search_result", "container_upload"})


def _part(block: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(block)
    if kind in _CALLS:
        # LangChain keeps a streamed call's arguments beside an empty `input`.
        arguments = block.get("input") or block.get("partial_json") or None
        return [call(block.get("id"), block.get("name"), arguments)]
    if kind == "tool_result" or (kind.endswith("_tool_result") and "tool_use_id" in block):
        call_id = first_of(block, "tool_use_id", "tool_call_id", "id")
        return [result(call_id, first_of(block, "content", "result", "output") or "")]
    if kind == "thinking":
        return thoughts_in(block)
    if kind in ("redacted_thinking", "fallback", "mcp_tool_listing"):
        return []
    return attachment(kind, block) if kind in _ATTACHMENTS else None


SHAPE = Shape(_part)
