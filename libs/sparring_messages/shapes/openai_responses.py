"""The items of OpenAI's Responses API, which its Agents SDK also uses."""

from typing import Any

from sparring_messages.errors import Path
from sparring_messages.pieces import (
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

# The caller runs these, and answers each with an item whose type ends in `_output`.
_CALLER_RUN = frozenset({"computer_call", "local_shell_call", "shell_call", "apply_patch_call"})
# OpenAI runs these, and the one item holds the call and its result.
_HOSTED = frozenset({"web_search_call", "file_search_call", "code_interpreter_call", "image_generation_call"})
_RESULTS = frozenset(
    {f"{kind}_output" for kind in (*_CALLER_RUN, "function_call", "custom_tool_call", "tool_search")}
    | {"function_call_result"}
)
_UNSAID = frozenset({"mcp_list_tools", "mcp_approval_response", "item_reference", "compaction"})
_INPUTS = ("action", "actions", "operation", "queries", "code", "arguments")


def _part(item: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(item)
    if kind in ("output_text", "input_text"):
        return [Speech(as_text(item.get("text"), "text"))]
    if kind in ("reasoning", "reasoning_text", "summary_text"):
        return thoughts_in(item)
    if kind in ("input_image", "input_file"):
        return attachment(kind)
    if kind in _UNSAID:
        return []
    call_id = first_of(item, "call_id", "callId", "approval_request_id", "id")
    if kind in ("function_call", "custom_tool_call", "mcp_approval_request"):
        return [call(call_id, item.get("name"), item.get("arguments", item.get("input")))]
    if kind in _RESULTS:
        return [result(call_id, item.get("output", item.get("tools")))]
    if kind == "mcp_call":
        made = call(call_id, item.get("name"), item.get("arguments"))
        return [made, result(call_id, first_of(item, "output", "error") or "")]
    if kind in _CALLER_RUN or kind in _HOSTED or kind == "tool_search_call":
        inputs = {key: item[key] for key in _INPUTS if item.get(key) is not None}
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
