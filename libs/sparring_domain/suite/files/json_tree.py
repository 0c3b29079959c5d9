"""JSON and JSON Lines, read an item at a time, with numbers kept as typed."""

import json
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, dotted
from sparring_domain.suite.files.scalars import TOO_DEEP, TOO_MANY, TakeItem, UnquotedScalar, levels
from sparring_runtime.text import pack, pack_json

# Joining files leaves a byte-order mark between values.
_SPACE = re.compile("[ \t\r\n\ufeff]*")
_UNSAFE_ESCAPE = re.compile(r"\\u(?:[dD][89a-fA-F]|[fF][dD][dD]0)")
_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|(?P<opening>[\[{])|(?P<closing>[]}])|(?P<comma>,)')
_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[][{}:,]|[^][{}:,"\s]+')


class _RepeatedKey(Exception):
    pass


class _TooManyValues(Exception):
    pass


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) != len(pairs):
        raise _RepeatedKey
    return mapping


# Not strict: a line break typed inside a string can only mean a line break.
_decode = json.JSONDecoder(
    object_pairs_hook=_unique,
    parse_int=UnquotedScalar,
    parse_float=UnquotedScalar,
    parse_constant=UnquotedScalar,
    strict=False,
).raw_decode


def parse(text: str, file: str, long_lists: Container[KeyPath] = (), each: TakeItem = lambda *_: None) -> Any:
    reader = _Reader(text)
    with reader.explaining(file):
        root = reader.tree((), long_lists, each)
        if reader.peek():
            raise reader.error("More follows the first value (name a file of JSON Lines .jsonl)")
    return root


def parse_lines(text: str, file: str) -> Iterator[tuple[int, Any]]:
    """Each value with its line. Only LF ends a line, and a value may take several."""
    reader, line, counted = _Reader(text), 1, 0
    with reader.explaining(file):
        while reader.peek():
            line, counted = line + text.count("\n", counted, reader.position), reader.position
            yield line, reader.value(0)


def parse_cell(text: str) -> Any:
    """JSON written in a sheet's cell, which is not yet packed. Raises ValueError."""
    reader = _Reader(text)
    try:
        value = reader.value(1)
        if reader.peek():
            raise reader.error("More follows the value")
    except json.JSONDecodeError as error:
        raise ValueError(f"is not valid JSON: {_cause(error)} at character {error.pos + 1}") from None
    except _RepeatedKey:
        raise ValueError("has the same key twice") from None
    except RecursionError:
        raise ValueError(f"is {TOO_DEEP}") from None
    except _TooManyValues:
        raise ValueError(f"is {TOO_MANY}") from None
    return value


def walk(text: str, start: int = 0) -> Iterator[tuple[KeyPath, int]]:
    """The path and line of every value, as far as the text makes sense."""
    path: list[str | int] = []
    line, counted, previous = 1, 0, ""
    for token in _TOKEN.finditer(text, start):
        line, counted, word = line + text.count("\n", counted, token.start()), token.start(), token[0]
        in_map = bool(path) and isinstance(path[-1], str)
        if word in ("}", "]"):
            del path[-1:]
        elif word == "," and path and isinstance(path[-1], int):
            path[-1] += 1
        elif in_map and previous in ("{", ","):
            try:
                path[-1] = pack(str(_decode(word)[0]))
            except ValueError:
                return
            yield tuple(path), line
        elif word not in (",", ":"):
            if not in_map:
                yield tuple(path), line
            if word in ("{", "["):
                if len(path) > limits.NESTING:
                    return
                path.append("" if word == "{" else 0)
        previous = word


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self._needs_packing = bool(_UNSAFE_ESCAPE.search(text)) or len(pack(text)) != len(text)
        # A piece of the text that is too short to hold too many values, and where it starts.
        self._window, self._window_start = text[: limits.VALUES], 0

    def peek(self) -> str:
        self.position = _SPACE.match(self.text, self.position).end()  # type: ignore[union-attr]
        return self.text[self.position : self.position + 1]

    def value(self, depth: int) -> Any:
        value, end = self._collection() if self.peek() in ("[", "{") else _decode(self.text, self.position)
        brackets = self.text.count("{", self.position, end) + self.text.count("[", self.position, end)
        if depth + brackets > limits.NESTING and depth + levels(value) > limits.NESTING:
            raise RecursionError
        self.position = end
        return pack_json(value) if self._needs_packing else value

    def _collection(self) -> tuple[Any, int]:
        """Most lie within the window. Only the others are counted before they are built."""
        try:
            value, end = _decode(self._window, self.position - self._window_start)
            return value, self._window_start + end
        except json.JSONDecodeError:
            pass
        depth, values = 0, 1
        for mark in _STRUCTURE.finditer(self.text, self.position):
            depth += (mark.lastgroup == "opening") - (mark.lastgroup == "closing")
            values += mark.lastgroup in ("opening", "comma")
            if values > limits.VALUES:
                raise _TooManyValues
            if not depth:
                break
        value, end = _decode(self.text, self.position)
        self._window, self._window_start = self.text[end : end + limits.VALUES], end
        return value, end

    def tree(self, path: KeyPath, long_lists: Container[KeyPath], each: TakeItem) -> Any:
        opening = self.peek()
        if opening == "[" and path in long_lists:
            for index in self._members("]"):
                each((*path, index), self.value(len(path) + 1))
            return []
        if opening != "{" or path:
            return self.value(len(path))
        start, pairs = self.position, []
        for index in self._members("}"):
            if index == limits.VALUES:
                raise _TooManyValues
            if self.peek() != '"':
                raise self.error("Expecting property name enclosed in double quotes")
            key = self.value(0)
            if self.peek() != ":":
                raise self.error("Expecting ':' delimiter")
            self.position += 1
            pairs.append((key, self.tree((key,), long_lists, each)))
        if len(dict(pairs)) != len(pairs):
            self.position = start
        return _unique(pairs)

    def _members(self, closing: str) -> Iterator[int]:
        self.position += 1
        index = 0
        while self.peek() != closing:
            if index:
                if self.peek() != ",":
                    raise self.error("Expecting ',' delimiter")
                self.position += 1
            yield index
            index += 1
        self.position += 1

    def error(self, cause: str) -> json.JSONDecodeError:
        return json.JSONDecodeError(cause, self.text, self.position)

    @contextmanager
    def explaining(self, file: str) -> Iterator[None]:
        try:
            yield
        except json.JSONDecodeError as error:
            where = f"{file}:{error.lineno}"
            raise BadInput(f"{where}: not valid JSON at column {error.colno}: {_cause(error)}") from None
        except (RecursionError, _TooManyValues) as error:
            line = self.text.count("\n", 0, self.position) + 1
            cause = TOO_DEEP if isinstance(error, RecursionError) else TOO_MANY
            raise BadInput(f"{file}:{line}: the JSON is {cause}") from None
        except _RepeatedKey:
            seen = set()
            for path, line in walk(self.text, self.position):
                if path in seen:
                    raise BadInput(f"{file}:{line}: the key {dotted(path[-1:])} is given twice") from None
                seen.add(path)
            raise BadInput(f"{file}: a key is given twice") from None


def _cause(error: json.JSONDecodeError) -> str:
    here = error.doc[error.pos : error.pos + 1]
    if not here:
        return "it ends too early"
    if here == "`":
        return "remove the Markdown fence"
    if here in "/#":
        return "JSON has no comments"
    if here in "'‘’“”":
        return 'JSON needs straight double quotes (")'
    if here in "]}" and error.doc[max(0, error.pos - 200) : error.pos].rstrip().endswith(","):
        return f"remove the comma before {here}"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
