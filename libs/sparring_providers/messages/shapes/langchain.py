"""LangChain's messages: `model_dump()`, `messages_to_dict`, and the constructor form of `dumpd`."""

from typing import Any

from sparring_providers.messages.errors import UnreadableMessage
from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    Wrapper,
    as_object,
    attachment,
    call,
    each,
    first_of,
    result,
    thoughts_in,
    type_of,
)
from sparring_providers.messages.shapes import openai_chat

_SCHEMA_KEYS = frozenset({"input_schema", "function_declarations", "functionDeclarations"})
# By a message's `type`, or the name of its class.
ROLES = {
    name: role
    for kind, title, role in (
        ("human", "Human", "user"),
        ("ai", "AI", "assistant"),
        ("system", "System", "system"),
        ("tool", "Tool", "tool"),
        ("function", "Function", "tool"),
    )
    for name in (kind, f"{title}Message", f"{title}MessageChunk")
}


# LangChain's names for providers, where ours differ.
PROVIDERS = {"google_genai": "gemini", "google_vertexai": "vertex_ai", "bedrock_converse": "bedrock"}


def is_tool_schema(message: dict[str, Any]) -> bool:
    """Langfuse's handler for LangChain lists the tools on offer among the messages."""
    content = message.get("content")
    if not isinstance(content, dict) or message.get("tool_call_id"):
        return False
    return isinstance(content.get("function"), dict) or bool(content.keys() & _SCHEMA_KEYS)


def _invalid_call(written: dict[str, Any]) -> list[Piece]:
    """The model made it all the same, with arguments that did not parse."""
    return [call(written.get("id"), written.get("name") or "unnamed", written.get("args"))]


def _additional_kwargs(kwargs: Any) -> list[Piece]:
    """The provider's own fields, which are OpenAI's."""
    pieces: list[Piece] = []
    for key, value in as_object(kwargs).items():
        if value and (read := openai_chat.SHAPE.fields.get(key)):
            try:
                pieces += read(value)
            except UnreadableMessage as error:
                raise error.under(key) from None
    return pieces


def _part(block: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(block)
    if kind in ("invalid_tool_call", "tool_call_chunk", "server_tool_call_chunk"):
        return _invalid_call(block)
    if kind == "server_tool_result":
        return [result(block.get("tool_call_id"), first_of(block, "output", "status"))]
    if kind == "reasoning_content":
        return thoughts_in(block.get(kind))
    if kind == "text-plain" and isinstance(block.get("text"), str):
        return [Speech(block["text"])]
    return attachment(kind, block) if kind in ("audio", "video", "media", "text-plain") else None


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    kind, names = type_of(body), body.get("id")
    if kind == "constructor" and isinstance(names, list) and names and isinstance(names[-1], str):
        return Wrapper([(("kwargs",), body.get("kwargs"), ROLES.get(names[-1], ""))])
    if (kind in ROLES or kind == "chat") and isinstance(body.get("data"), dict) and "content" not in body:
        return Wrapper([(("data",), body["data"], ROLES.get(kind, ""))])
    if isinstance(found := body.get("generations"), list) and found:
        # One list for each prompt, of the answers to choose from.
        first = found[0][0] if isinstance(found[0], list) and found[0] else found[0]
        return Wrapper([(("generations", 0), first, "assistant")])
    return None


SHAPE = Shape(
    _part,
    _unwrap,
    {"invalid_tool_calls": lambda calls: each(calls, _invalid_call), "additional_kwargs": _additional_kwargs},
)
