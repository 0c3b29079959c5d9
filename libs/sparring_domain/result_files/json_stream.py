"""Reads a JSON document of any layout a value at a time, so that its size is not bounded by memory."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

_CHUNK = 1 << 20
_SPACE = re.compile(r"[ \t\r\n]*")
# A value that ends or fails this near the end of what was read may only be cut short, as "1e" or "\\u00".
_TAIL = 16
_decode = json.JSONDecoder().raw_decode


class NotJson(ValueError):
    """Says why. The stream's `line` is where."""


class JsonStream:
    def __init__(self, source: TextIO) -> None:
        self._source = source
        self._text = ""
        self._at = 0
        self.line = 1

    def peek(self) -> str:
        """The next character that is not white space; empty at the end."""
        while True:
            space = _SPACE.match(self._text, self._at)
            self._move_to(space.end() if space else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _decode(self._text, self._at)
            except json.JSONDecodeError as error:
                may_go_on = error.pos > len(self._text) - _TAIL or error.msg.startswith("Unterminated")
                if may_go_on and self._read_more():
                    continue
                self._move_to(error.pos)
                is_cut = error.pos == len(self._text) or error.msg.startswith("Unterminated")
                raise NotJson("it is cut off" if is_cut else error.msg.lower().removesuffix(" at")) from None
            except (RecursionError, ValueError):
                raise NotJson("a value is nested too deeply, or is too long a number") from None
            if end <= len(self._text) - _TAIL or not self._read_more():
                self._move_to(end)
                return value

    def keys(self) -> Iterator[str]:
        """Those of an object. The caller reads each one's value."""
        for _ in self._members("{", "}"):
            if self.peek() != '"':
                self._take('"')
            key = self.value()
            self._take(":")
            yield key

    def items(self) -> Iterator[tuple[int, Any]]:
        """Those of an array, each with the line that it starts on."""
        for _ in self._members("[", "]"):
            self.peek()
            yield self.line, self.value()

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self._take(",")
                yield
        self._take(closing)

    def _take(self, mark: str) -> None:
        if (found := self.peek()) != mark:
            raise NotJson(f"expecting '{mark}'" if found else "it is cut off")
        self._at += 1

    def _move_to(self, position: int) -> None:
        self.line += self._text.count("\n", self._at, position)
        self._at = position

    def _read_more(self) -> bool:
        # Doubling keeps the retries of one huge value linear in all.
        more = self._source.read(max(_CHUNK, len(self._text) - self._at))
        if more:
            self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)
