"""Text that arrives in pieces."""

from typing import Any

from sparring_runtime.text import pack, unpack


class Fragments(list[str]):
    """Stands where the whole text will, since adding to a string again and again takes quadratic time."""

    def add(self, piece: Any) -> None:
        if isinstance(piece, str):
            self.append(piece)


def joined(value: Any) -> Any:
    """`value` with text for each Fragments in it, or null for one that got none."""
    if isinstance(value, Fragments):
        return rejoined(value) if value else None
    if isinstance(value, list):
        return [joined(item) for item in value]
    return {key: joined(item) for key, item in value.items()} if isinstance(value, dict) else value


def rejoined(pieces: list[str]) -> str:
    """Mends an emoji whose two surrogates came in different events."""
    text = "".join(pieces)
    if text.isascii():
        return text
    return pack(unpack(text).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass"))


def objects_in(value: Any) -> list[dict[str, Any]]:
    return [it for it in (value if isinstance(value, list) else [value]) if isinstance(it, dict)]
