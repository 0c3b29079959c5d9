"""The content blocks of Amazon Bedrock's Converse API, which Strands also uses."""

from typing import Any

from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Wrapper,
    as_object,
    attachment,
    call,
    result,
    thoughts_in,
)


def _part(block: dict[str, Any]) -> list[Piece] | None:
    if "toolUse" in block:
        made = as_object(block["toolUse"], "toolUse")
        return [call(made.get("toolUseId"), made.get("name"), made.get("input"))]
    if "toolResult" in block:
        answer = as_object(block["toolResult"], "toolResult")
        content = answer.get("content")
        if isinstance(content, list) and len(content) == 1 and isinstance(content[0], dict):
            content = content[0].get("text", content[0].get("json", content))
        return [result(answer.get("toolUseId"), content)]
    if "reasoningContent" in block:
        return thoughts_in(as_object(block["reasoningContent"], "reasoningContent").get("reasoningText"))
    if block.keys() == {"cachePoint"}:
        return []
    kind = next(iter(block), "")
    return attachment(kind, block) if len(block) == 1 and kind in ("image", "document", "video") else None


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    output = body.get("output")
    if isinstance(output, dict) and isinstance(output.get("message"), dict):
        return Wrapper([(("output", "message"), output["message"], "assistant")], body.get("stopReason"))
    return None


SHAPE = Shape(_part, _unwrap)
