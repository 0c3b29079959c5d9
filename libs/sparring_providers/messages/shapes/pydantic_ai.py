"""Pydantic AI's requests and responses. Each part says whose it is."""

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
    result,
    thoughts_in,
)

_PROMPTS = {"system-prompt": "system", "user-prompt": "user", "retry-prompt": "system"}
_ATTACHMENTS = ("binary", "image-url", "audio-url", "video-url", "document-url")


def _part(part: dict[str, Any]) -> list[Piece] | None:
    kind, call_id = part.get("part_kind"), part.get("tool_call_id")
    if kind == "text":
        return [Speech(as_text(part.get("content"), "content"))]
    if kind == "thinking":
        return thoughts_in(part.get("content"))
    if kind in ("tool-call", "builtin-tool-call"):
        return [call(call_id, part.get("tool_name"), part.get("args") or None)]
    if kind in ("tool-return", "builtin-tool-return", "retry-prompt"):
        return [result(call_id, part.get("content"), part.get("tool_name"))]
    return attachment("file", part) if kind == "file" or part.get("kind") in _ATTACHMENTS else None


def _unwrap(message: dict[str, Any]) -> Wrapper | None:
    parts, kind = message.get("parts"), message.get("kind")
    if kind not in ("request", "response") or not isinstance(parts, list):
        return None
    if kind == "response":
        return Wrapper([((), {"role": "assistant", "parts": parts}, "")], message.get("finish_reason"))
    contents: list[tuple[Path, Any, str]] = []
    for place, part in enumerate(parts):
        role = _PROMPTS.get(str(part.get("part_kind"))) if isinstance(part, dict) else None
        if role and not part.get("tool_name"):
            content = part.get("content")
            # A request to try again is the framework's own, and may list errors in place of text.
            is_retry = part["part_kind"] == "retry-prompt"
            part = {"role": role, "content": result(None, content).text if is_retry else content}
        contents.append((("parts", place), part, ""))
    return Wrapper(contents)


SHAPE = Shape(_part, _unwrap)
