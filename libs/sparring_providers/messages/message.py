"""Reads the content and the fields of one message into pieces."""

import re
from collections import Counter, defaultdict, deque
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall
from sparring_providers.messages.errors import UnreadableMessage, kind_of, shape_of
from sparring_providers.messages.pieces import (
    Attached,
    Piece,
    Result,
    Speech,
    Thought,
    each_item,
    first_of,
    result,
)
from sparring_providers.messages.shapes import FIELDS, PART_READERS, inspect_ai

# A key under which someone would keep tool calls.
CALLS_KEY = re.compile(
    r"(?:tool|function)s?[_-]?(?:calls?|uses?|invocations?|executions?|used|called|invoked)"
    r"|(?:called|used|invoked|executed)[_-]?(?:tool|function)s|intermediate[_-]?steps",
    re.IGNORECASE,
)


def read_part(part: dict[str, Any]) -> list[Piece] | None:
    """None when it is of no known shape."""
    if part.get("type") == "non_standard" and isinstance(part.get("value"), dict):
        # LangChain's wrapping of a provider's own block.
        return read_part(part["value"])
    for read in PART_READERS:
        if (pieces := read(part)) is not None:
            return pieces
    return None


def read_content(message: dict[str, Any]) -> list[Piece]:
    """Frameworks keep one call or thought in several places of a message. It counts once."""
    key = next((it for it in ("parts", "content", "contents") if message.get(it) not in (None, [])), "text")
    try:
        pieces = _content(message.get(key))
        for key, value in message.items():
            if not value:
                continue
            if read := FIELDS.get(key):
                pieces += _without_duplicates(pieces, read(value))
            elif isinstance(value, list | dict) and CALLS_KEY.fullmatch(key):
                calls = FIELDS["tool_calls"](value if isinstance(value, list) else [value])
                pieces += _without_duplicates(pieces, calls)
    except UnreadableMessage as error:
        raise error.under(key) from None
    return pieces


def read_result(message: dict[str, Any], name: str = "") -> list[Piece]:
    """A tool's message is one result, unless its parts are results."""
    content = first_of(message, "parts", "content", "contents", "output", "result")
    if isinstance(content, list) and content and all(isinstance(it, dict) for it in content):
        is_one = "tool_call_id" in message and "parts" not in message
        parts = [None] if is_one and not _are_results(content) else [read_part(it) for it in content]
        if None not in parts:
            pieces = [piece for part in parts for piece in part or ()]
            if all(isinstance(it, Result) for it in pieces):
                return pieces
            if "parts" in message and all(isinstance(it, Speech) for it in pieces):
                content = "".join(it.text for it in pieces if isinstance(it, Speech))
    if content is None:
        content = inspect_ai.error_of(message) or message.get("content")
    call_id = first_of(message, "tool_call_id", "toolCallId", "tool_use_id", "call_id")
    if call_id is None and "requestor" in message:
        call_id = message.get("id")
    return [result(call_id, content, name or first_of(message, "name", "tool_name", "toolName", "function"))]


def _are_results(content: list[dict[str, Any]]) -> bool:
    return all(it.get("type") in ("tool_result", "tool-result", "tool_call_response") for it in content)


def passages(context: Any) -> list[str]:
    """Any other shape is passed over, since some services have a `context` that means something else."""
    texts = (
        first_of(it, "text", "content", "page_content") if isinstance(it, dict) else it
        for it in (context if isinstance(context, list) else [context])
    )
    return [text for text in texts if isinstance(text, str) and text.strip()]


def _content(content: Any) -> list[Piece]:
    if content is None:
        return []
    if isinstance(content, str):
        return [Speech(content)]
    if isinstance(content, dict):
        if isinstance(content.get("parts"), list):
            return _content(content["parts"])
        return _part(content)
    if not isinstance(content, list):
        raise UnreadableMessage(f"content must be text, a list of parts or null, not {kind_of(content)}")
    return each_item(content, _part)


def _part(part: Any) -> list[Piece]:
    if isinstance(part, str):
        return [Speech(part)]
    if not isinstance(part, dict):
        raise UnreadableMessage(
            f'a part must be such as {{"type": "text", "text": "..."}}, not {kind_of(part)}'
        )
    if (pieces := read_part(part)) is None:
        raise UnreadableMessage(f"a part {shape_of(part)} is of no known shape")
    return pieces


def _without_duplicates(known: list[Piece], more: list[Piece]) -> list[Piece]:
    if not known:
        return more
    calls = [it for it in known if isinstance(it, ToolCall)]
    unmatched: defaultdict[tuple[str, str], deque[ToolCall]] = defaultdict(deque)
    for known_call in calls:
        unmatched[known_call.id, known_call.name].append(known_call)
    names = Counter(it.name for it in calls)
    results = {it.call_id for it in known if isinstance(it, Result)}
    words = "".join(it.text for it in known if isinstance(it, Thought))
    said = {it.text: it for it in known if isinstance(it, Speech)}
    new = []
    for piece in more:
        if isinstance(piece, ToolCall):
            # One of the two copies may have no id.
            copies = unmatched[piece.id, piece.name] or unmatched["", piece.name]
            if names[piece.name] and (copies or not piece.id):
                names[piece.name] -= 1
                if copies:
                    copies.popleft().id = piece.id
                continue
        elif isinstance(piece, Result):
            if piece.call_id in results:
                continue
        elif isinstance(piece, Thought):
            if piece.text in words:
                continue
        elif piece.text in said and not isinstance(piece, Attached):
            said[piece.text].is_refusal |= piece.is_refusal
            continue
        new.append(piece)
    return new
