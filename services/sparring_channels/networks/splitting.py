"""Cuts a long reply into messages that a network takes. Pure."""

import unicodedata
from bisect import bisect_right
from collections.abc import Callable

# Best first.
_BREAKS = (("\n\n",), ("\n",), (". ", "! ", "? ", "。", "！", "？"), (" ",))
_JOINER = "\u200d"


def utf16_units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def split(text: str, limit: int, width: Callable[[str], int] = len) -> list[str]:
    """The parts join to the text again, except for any that would be blank, which networks refuse."""
    parts, start = [], 0
    while start < len(text):
        length = _length_of_part(text[start : start + limit + 1], limit, width)
        parts.append(text[start : start + length])
        start += length
    return [part for part in parts if part.strip()]


def _length_of_part(head: str, limit: int, width: Callable[[str], int]) -> int:
    if width(head) <= limit:
        return len(head)
    room = bisect_right(range(1, len(head) + 1), limit, key=lambda length: width(head[:length]))
    # No part is less than half full, so a break near the start cannot multiply the messages.
    least = room // 2
    for marks in _BREAKS:
        if ends := [at + len(mark) for mark in marks if (at := head.rfind(mark, least, room)) >= 0]:
            return max(ends)
    return next((end for end in range(room, least, -1) if not _is_within_grapheme(head, end)), room)


def _is_within_grapheme(text: str, at: int) -> bool:
    """Whether the place is before an accent or a skin tone, or inside a joined emoji or a flag."""
    after = text[at]
    if _JOINER in (text[at - 1], after) or unicodedata.category(after).startswith("M"):
        return True
    if "\U0001f3fb" <= after <= "\U0001f3ff":
        return True
    first = at
    while first and _is_half_a_flag(text[first - 1]):
        first -= 1
    return _is_half_a_flag(after) and (at - first) % 2 == 1


def _is_half_a_flag(character: str) -> bool:
    return "\U0001f1e6" <= character <= "\U0001f1ff"
