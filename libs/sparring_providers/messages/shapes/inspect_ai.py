"""Inspect AI's messages. Their calls and results name the tool in `function`, and are otherwise OpenAI's."""

from typing import Any

from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    as_text,
    call,
    first_of,
    result,
    thoughts_in,
    type_of,
)


def _part(part: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(part)
    if kind == "text" and part.get("refusal") is True:
        return [Speech(as_text(part.get("text"), "text"), is_refusal=True)]
    if kind == "reasoning" and part.get("redacted") is True:
        # `reasoning` is then ciphertext.
        return thoughts_in(part.get("summary"))
    if kind == "tool_use" and "tool_type" in part:
        made = call(part.get("id"), first_of(part, "name", "tool_type"), part.get("arguments"))
        return [made, result(part.get("id"), first_of(part, "error", "result") or "")]
    return [] if kind == "data" else None


def error_of(message: dict[str, Any]) -> Any:
    """What a tool that failed told the model, in place of a result."""
    error = message.get("error")
    return error.get("message") if isinstance(error, dict) else None


SHAPE = Shape(_part)
