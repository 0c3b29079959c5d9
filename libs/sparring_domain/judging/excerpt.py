"""Short quotations for messages."""

from typing import Any

from sparring_runtime.text import json_text, pack, unpack

_LONGEST = 160


def shorten(text: str, longest: int = _LONGEST) -> str:
    """Packed text, cut between characters and marked where it was cut."""
    if len(text) <= longest:
        return text
    # A packed character takes five places, so cut the original.
    original = unpack(text[: 5 * (longest + 1)])
    return text if len(original) <= longest else pack(original[: longest - 1]) + "…"


def quote(value: Any) -> str:
    """A packed value as JSON on one line, so that its type and its white space can be seen."""
    return json_text(shorten(value)) if isinstance(value, str) else shorten(json_text(value))
