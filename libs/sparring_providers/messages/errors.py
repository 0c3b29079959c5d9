"""Why messages could not be read, and where. No error quotes what was said."""

from typing import Any

from sparring_runtime.text import json_text

Path = tuple[str | int, ...]
_MOST_KEYS = 8


class UnreadableMessage(ValueError):
    """`path` leads from the value that was given to the place of the fault."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path: Path = path

    def under(self, *steps: str | int) -> "UnreadableMessage":
        self.path = (*steps, *self.path)
        return self

    def __str__(self) -> str:
        place = "".join(f"[{it}]" if isinstance(it, int) else f".{it}" for it in self.path)
        return f"{place.removeprefix('.')}: {self.cause}" if place else self.cause


class UnknownShape(UnreadableMessage):
    """The value does not look like a message at all, as against a message with a fault in it."""


def kind_of(value: Any) -> str:
    names = {dict: "an object", list: "a list", str: "text", bool: "a boolean", type(None): "null"}
    return names.get(type(value), "a number")


def quoted(name: Any) -> str:
    """For a role, a type, a key or an id."""
    return json_text(name[:80]) if isinstance(name, str) else kind_of(name)


def shape_of(value: dict[str, Any]) -> str:
    if isinstance(value.get("type"), str):
        return f"of the type {quoted(value['type'])}"
    return f"with the keys {', '.join(map(quoted, list(value)[:_MOST_KEYS]))}" if value else "with no keys"
