"""What every shape is read into, before it becomes turns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.conversation_pb2 import Attachment, ToolCall, Turn
from sparring_providers.messages.attachments import attachment_in, settle
from sparring_providers.messages.errors import Path, UnreadableMessage, kind_of
from sparring_runtime.text import json_text


@dataclass(slots=True)
class Speech:
    text: str
    is_refusal: bool = False


@dataclass(slots=True)
class Attached(Speech):
    """A user's turn keeps the file. In any other, and with no file, the text stands for it."""

    file: Attachment | None = None
    # It lay beside the content, where an agent's own service may keep anything.
    is_only_for_users: bool = False


@dataclass(slots=True)
class Thought:
    text: str


@dataclass(slots=True)
class Result:
    """A tool's result."""

    text: str | None
    call_id: str = ""
    name: str = ""

    def turn(self) -> Turn:
        return Turn(role="tool", content=self.text, tool_call_id=self.call_id, name=self.name)


Piece = Speech | Thought | ToolCall | Result


@dataclass(slots=True)
class Wrapper:
    """A response, a request or a serialized object, with the messages that it holds."""

    # Each with its path, and the role of a message there that names none.
    contents: list[tuple[Path, Any, str]] = field(default_factory=list)
    finish_reason: Any = None
    is_refusal: bool = False


@dataclass(frozen=True, slots=True)
class Shape:
    """Each function gives None for a value that is not of its shape."""

    # One part of a message's content, or an item that stands in a list of messages.
    part: Callable[[dict[str, Any]], list[Piece] | None] | None = None
    # An object with no role, which holds messages.
    unwrap: Callable[[dict[str, Any]], Wrapper | None] | None = None
    # By key, the fields of a message that lie beside its content.
    fields: dict[str, Callable[[Any], list[Piece]]] = field(default_factory=dict)


def first_of(holder: dict[str, Any], *keys: str) -> Any:
    for key in keys:
        if (value := holder.get(key)) is not None and value != "":
            return value
    return None


def type_of(value: dict[str, Any]) -> str:
    kind = value.get("type")
    return kind if isinstance(kind, str) else ""


def as_text(value: Any, key: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    raise UnreadableMessage(f"must be text, not {kind_of(value)}", key)


def as_object(value: Any, *path: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise UnreadableMessage(f"must be an object, not {kind_of(value)}", *path)
    return value


def identifier(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[-1], str):
        # Microsoft's Agent Framework gives the ids of the run and of the call.
        return value[-1]
    if isinstance(value, bool) or not isinstance(value, str | int | None):
        raise UnreadableMessage(f"an id or a name must be text, not {kind_of(value)}")
    return "" if value is None else str(value)


def each(items: Any, read: Callable[[dict[str, Any]], list[Piece]]) -> list[Piece]:
    if not isinstance(items, list):
        raise UnreadableMessage(f"must be a list, not {kind_of(items)}")
    return each_item(items, lambda item: read(as_object(item)))


def each_item(items: list[Any], read: Callable[[Any], list[Piece]]) -> list[Piece]:
    """An error gets the item's place in its path."""
    pieces: list[Piece] = []
    for place, item in enumerate(items):
        try:
            pieces += read(item)
        except UnreadableMessage as error:
            raise error.under(place) from None
    return pieces


def call(call_id: Any, name: Any, arguments: Any) -> ToolCall:
    """`arguments` may be JSON text or already parsed."""
    if not name or not isinstance(name, str):
        raise UnreadableMessage("the tool call has no name")
    if not isinstance(arguments, str):
        arguments = "{}" if arguments is None else json_text(arguments)
    return ToolCall(id=identifier(call_id), name=name, arguments=arguments)


def result(call_id: Any, value: Any, name: Any = None) -> Result:
    return Result(result_text(value), identifier(call_id), identifier(name))


def result_text(value: Any) -> str | None:
    """A result is text, parts, or any data at all, which is kept as JSON."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, list):
        texts = [_part_of_result(part) for part in value]
        if texts and None not in texts:
            return "".join(filter(None, texts))
    return json_text(value)


def _part_of_result(part: Any) -> str | None:
    if not isinstance(part, dict):
        return None
    kind = type_of(part)
    if kind in ("text", "input_text", "output_text") and isinstance(part.get("text"), str):
        return str(part["text"])
    is_image = kind in ("image", "image_url", "input_image") and part.keys() & {"source", "image_url", "data"}
    return f"[{kind}]" if is_image else None


def attachment(kind: str, part: dict[str, Any]) -> list[Piece]:
    """Any but an image or a PDF is only named in brackets."""
    return [Attached(f"[{kind}]", file=_file_in(part, is_image="image" in kind))]


def listed_attachments(items: Any) -> list[Piece]:
    """A list beside a message's content, as Vercel and Ollama have."""
    return [
        Attached("[file]", file=_file_in(it, is_image=False), is_only_for_users=True)
        for it in (items if isinstance(items, list) else ())
    ]


def _file_in(part: Any, *, is_image: bool) -> Attachment | None:
    found = attachment_in(part, is_image=is_image)
    try:
        return found and settle(found)
    except ValueError as error:
        raise UnreadableMessage(f"its file {error}") from None


def thoughts_in(value: Any) -> list[Piece]:
    """Vendors nest the words of a thought in several ways. What is encrypted has none."""
    if isinstance(value, list):
        return [piece for item in value for piece in thoughts_in(item)]
    if isinstance(value, dict):
        keys = ("thinking", "reasoning", "text", "content", "summary")
        return next((found for key in keys if (found := thoughts_in(value.get(key)))), [])
    return [Thought(value)] if isinstance(value, str) and value else []
