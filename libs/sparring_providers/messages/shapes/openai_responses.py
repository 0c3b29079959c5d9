"""The items of OpenAI's Responses API, which its Agents SDK also uses."""

from typing import Any

from sparring_providers.messages.errors import Path
from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    Wrapper,
    as_text,
    attachment,
    call,
    first_of,
    result,
    thoughts_in,
    type_of,
)

# OpenAI runs these, and the one item holds the call and its result.
_HOSTED = frozenset({"web_search_call", "file_search_call", "code_interpreter_call", "image_generation_call"})
_RESULTS = frozenset({"function_call_result", "tool_search_output", "program_output"})
_UNSAID = frozenset(
    {"mcp_list_tools", "mcp_approval_response", "item_reference", "compaction", "compaction_trigger"}
    | {"additional_tools", "configuration_update", "reasoning_deadline", "current_time_reminder"}
)
_NOT_INPUTS = frozenset(
    {"type", "id", "call_id", "callId", "status", "execution", "fingerprint", "container_id", "created_by"}
    | {"pending_safety_checks", "results", "outputs", "result"}
)


def _part(item: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(item)
    if kind in ("output_text", "input_text"):
        return [Speech(as_text(item.get("text"), "text"))]
    if kind in ("reasoning", "reasoning_text", "summary_text"):
        return thoughts_in(item)
    if kind in ("input_image", "input_file"):
        return attachment(kind, item)
    if kind in _UNSAID:
        return []
    call_id = first_of(item, "call_id", "callId", "approval_request_id", "id")
    if kind in ("function_call", "custom_tool_call", "mcp_approval_request"):
        return [call(call_id, item.get("name"), item.get("arguments", item.get("input")))]
    if kind in _RESULTS or kind.endswith("_call_output"):
        return [result(call_id, first_of(item, "output", "result", "tools") or "")]
    if kind == "mcp_call":
        made = call(call_id, item.get("name"), item.get("arguments"))
        return [made, result(call_id, first_of(item, "output", "error") or "")]
    if kind in _HOSTED or (kind.endswith(("_call", "program")) and "call_id" in item):
        # A built-in tool, such as the shell, is named by the item's type.
        inputs = {key: value for key, value in item.items() if value is not None and key not in _NOT_INPUTS}
        only = next(iter(inputs.values())) if len(inputs) == 1 else None
        made = call(call_id, kind.removesuffix("_call"), only if isinstance(only, dict) else inputs)
        if kind in _HOSTED:
            return [made, result(call_id, first_of(item, "results", "outputs", "status") or "")]
        return [made]
    return None


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    if body.get("object") == "response" or ("type" not in body and _are_items(body.get("output"))):
        details = body.get("incomplete_details")
        reason = details.get("reason") if isinstance(details, dict) else None
        return Wrapper([(("output",), body.get("output") or [], "assistant")], reason)
    given = body.get("input")
    if "type" not in body and (_are_items(given) or (isinstance(given, str) and "model" in body)):
        contents: list[tuple[Path, Any, str]] = [(("input",), given, "user")]
        if body.get("instructions"):
            contents.insert(0, (("instructions",), body["instructions"], "system"))
        return Wrapper(contents)
    return None


def _are_items(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(it, dict) and ("type" in it or "role" in it) for it in value)
    )


SHAPE = Shape(_part, _unwrap)
