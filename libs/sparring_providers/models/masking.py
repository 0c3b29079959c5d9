"""Finds secret values in what comes back, also as JSON, a URL or Basic authentication spells them."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from urllib.parse import unquote

HIDDEN = "***"
_JSON_ESCAPES = {"\n": "n", "\r": "r", "\t": "t"}
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|(-?\d[\d.eE+-]*+)')
_SHORTEST_PART, _SHORTEST_CUT_PART = 12, 4
_CUT = re.compile(r"…|\.\.\.")


class Mask:
    def __init__(self, values: Iterable[str], shortest: int) -> None:
        forms = {form for value in values for form in _forms(value.strip()) if len(form) >= shortest}
        patterns = ("".join(map(_spellings, form)) for form in sorted(forms, key=len, reverse=True))
        self._pattern = re.compile("|".join(patterns)) if forms else None

    @staticmethod
    @lru_cache(maxsize=256)
    def of(values: frozenset[str], shortest: int) -> "Mask":
        """Compiled once."""
        return Mask(values, shortest)

    def __bool__(self) -> bool:
        return self._pattern is not None

    def matches(self, text: str) -> Iterator[re.Match[str]]:
        return self._pattern.finditer(text) if self._pattern else iter(())

    def is_in(self, text: str) -> bool:
        return bool(self._pattern and self._pattern.search(text))

    def over_text(self, text: str, mark: Callable[[str], str] = lambda _: HIDDEN) -> str:
        return self._pattern.sub(lambda found: mark(found[0]), text) if self._pattern else text


def replace_spans(text: str, spans: Iterable[tuple[int, int, str]]) -> str:
    """`spans` are in order and apart, each with its new text."""
    parts: list[str] = []
    done = 0
    for start, end, new in spans:
        parts += (text[done:start], new)
        done = end
    return "".join(parts) + text[done:]


def json_numbers(text: str) -> Iterator[re.Match[str]]:
    """The numbers of a JSON text, where a mask would need quotation marks."""
    return (found for found in _JSON_TOKEN.finditer(text) if found[1])


def part_spans(text: str, key: str) -> Iterator[tuple[int, int]]:
    """Where the text has a long part of the key, or a short one that is cut off by an ellipsis."""
    size = _SHORTEST_CUT_PART
    seeds = re.compile("|".join({re.escape(key[at : at + size]) for at in range(len(key) - size + 1)}), re.I)
    folded, done = key.lower(), 0
    while len(key) >= size and (found := seeds.search(text, done)):
        start, end = found.span()
        while end < len(text) and text[start : end + 1].lower() in folded:
            end += 1
        is_cut = _CUT.match(text, end) or text.endswith(("…", "..."), 0, start)
        if end - start >= _SHORTEST_PART or is_cut:
            yield start, end
            done = end
        else:
            done = start + 1


def _forms(value: str) -> set[str]:
    forms = {value, unquote(value), value.removeprefix("Bearer ").removeprefix("Basic ")}
    if ":" in value and "://" not in value:
        # A URL's "user:password", which travels in base64.
        forms |= {value.partition(":")[2], b64encode(unquote(value).encode(errors="replace")).decode()}
    return forms


def _spellings(character: str) -> str:
    if character.isascii() and character.isalnum():
        return character
    percent = "".join(f"%{byte:02x}" for byte in character.encode(errors="replace"))
    escape = re.escape(_JSON_ESCAPES.get(character, character))
    # Atomic, so that a run of backslashes in a reply cannot make the search slow.
    return rf"(?:{re.escape(character)}|(?>\\{{1,3}}{escape}|(?i:{percent}|\\{{1,2}}u{ord(character):04x})))"
