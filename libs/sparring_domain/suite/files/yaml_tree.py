"""YAML, built from the parser's events: text stays as typed, and aliases and depth are bounded."""

import re
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import yaml
from yaml import AliasEvent, MappingEndEvent, MappingStartEvent, ScalarEvent, SequenceEndEvent

from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, KeyPath, dotted
from sparring_domain.suite.files.scalars import JSON_LITERAL, TOO_DEEP, TOO_MANY, TakeItem, UnquotedScalar
from sparring_runtime.text import pack

_NULLS = frozenset({"", "null", "~"})
_STANDARD = "tag:yaml.org,2002:"
_TEXT_TAGS = frozenset({"!", _STANDARD + "str"})
_TAGS = _TEXT_TAGS | {_STANDARD + name for name in ("int", "float", "bool", "null", "map", "seq", "merge")}
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_NOT_ALLOWED = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
# The slower parser raises the last two for an escape past the end of Unicode.
_SYNTAX_ERRORS = (yaml.YAMLError, ValueError, OverflowError)


def parse(text: str, file: str, long_lists: Container[KeyPath] = (), each: TakeItem = lambda *_: None) -> Any:
    if found := _NOT_ALLOWED.search(text):
        line, code = text.count("\n", 0, found.start()) + 1, f"{ord(found[0]):04X}"
        raise BadInput(
            f'{file}:{line}: YAML cannot hold U+{code} as it is; write "\\u{code}" in double quotes'
        )
    try:
        return _Builder(text, file, long_lists, each).document()
    except _SYNTAX_ERRORS as error:
        raise BadInput(_explain(error, text, file)) from None


def walk(text: str) -> Iterator[tuple[KeyPath, int]]:
    """The path and line of every value, as far as the text makes sense."""

    def visit(event: Any, path: KeyPath) -> Iterator[tuple[KeyPath, int]]:
        if event is None or len(path) > limits.NESTING:
            raise ValueError
        yield path, event.start_mark.line + 1
        if isinstance(event, MappingStartEvent):
            while isinstance(key := next_event(), ScalarEvent | AliasEvent):
                inner = (*path, pack(getattr(key, "value", "")))
                yield inner, key.start_mark.line + 1  # type: ignore[union-attr]
                yield from visit(next_event(), inner)
        elif isinstance(event, yaml.SequenceStartEvent):
            index = 0
            while not isinstance(item := next_event(), SequenceEndEvent):
                yield from visit(item, (*path, index))
                index += 1

    with suppress(*_SYNTAX_ERRORS):
        next_event = _events(text)
        next_event(), next_event()
        yield from visit(next_event(), ())


def _events(text: str) -> Callable[[], Any]:
    # libyaml is many times faster, but refuses an escaped surrogate, even in a pair.
    fast = yaml.__with_libyaml__ and not _SURROGATE_ESCAPE.search(text)
    return (yaml.CBaseLoader if fast else yaml.BaseLoader)(text).get_event


class _Anchored(NamedTuple):
    value: Any
    size: int
    levels: int


class _Builder:
    def __init__(self, text: str, file: str, long_lists: Container[KeyPath], each: TakeItem) -> None:
        self._next = _events(text)
        self._file = file
        self._long_lists = long_lists
        self._each = each
        self._needs_packing = "\\u" in text or "\\U" in text or "\ufdd0" in text
        self._anchors: dict[str, _Anchored] = {}
        self._measured: dict[int, _Anchored] = {}
        self._repeated = 0
        self._values_held = 0

    def document(self) -> Any:
        self._next()
        root = None
        while isinstance(self._next(), yaml.DocumentStartEvent):
            event = self._next()
            if root is None:
                root = self._value(event, 0, ())
            elif getattr(event, "value", None) != "":
                raise self._refusal(event, "a second YAML document starts here; a file holds one")
            self._next()
        if root is None:
            raise BadInput(f"{self._file}: the file is empty")
        return root

    def _value(self, event: Any, depth: int, path: KeyPath | None = None) -> Any:
        """`path` is followed only as far down as a long list can lie."""
        self._values_held += 1
        if self._values_held > limits.VALUES:
            raise self._refusal(event, f"the YAML is {TOO_MANY}")
        kind = type(event)
        if kind is AliasEvent:
            return self._alias(event, depth)
        if event.tag is not None and event.tag not in _TAGS:
            raise self._refusal(event, "YAML tags are not supported; put text that starts with ! in quotes")
        value: Any
        if kind is ScalarEvent:
            value = _packed(event.value) if self._needs_packing else event.value
            if not event.style if event.tag is None else event.tag not in _TEXT_TAGS:
                if value in _NULLS:
                    value = None
                elif JSON_LITERAL.fullmatch(value):
                    value = UnquotedScalar(value)
        elif depth >= limits.NESTING:
            raise self._refusal(event, f"the YAML is {TOO_DEEP}")
        elif kind is MappingStartEvent:
            value = self._mapping(depth + 1, is_root=path == ())
        else:
            value = self._list(depth + 1, path if path in self._long_lists and not event.anchor else None)
        if event.anchor:
            self._anchors[event.anchor] = self._measured[id(value)] = self._measure(value)
        return value

    def _measure(self, value: Any) -> _Anchored:
        """What the value comes to with its aliases written out."""
        if id(value) in self._measured:
            return self._measured[id(value)]
        if not isinstance(value, dict | list):
            return _Anchored(value, limits.ALIAS_VALUE_BYTES + len(value or ""), 0)
        inner = [self._measure(item) for item in (value.values() if isinstance(value, dict) else value)]
        keys = sum(map(len, value)) if isinstance(value, dict) else 0
        size = limits.ALIAS_VALUE_BYTES + keys + sum(item.size for item in inner)
        return _Anchored(value, size, 1 + max((item.levels for item in inner), default=0))

    def _list(self, depth: int, long_list: KeyPath | None) -> list[Any]:
        items, index = [], 0
        while type(event := self._next()) is not SequenceEndEvent:
            if long_list is None:
                items.append(self._value(event, depth))
            else:
                held = self._values_held
                self._each((*long_list, index), self._value(event, depth))
                index, self._values_held = index + 1, held
        return items

    def _mapping(self, depth: int, is_root: bool) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while type(event := self._next()) is not MappingEndEvent:
            if type(event) is not ScalarEvent:
                raise self._refusal(event, "a key must be text; put text that starts with { or [ in quotes")
            key = _packed(event.value) if self._needs_packing else event.value
            if key in mapping:
                raise self._refusal(event, f"the key {dotted((key,))} is given twice")
            value = self._value(self._next(), depth, (key,) if is_root else None)
            if key != "<<" or event.style:
                mapping[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._refusal(event, "<< merges a map or a list of maps")
                merged.update({key: item for key, item in source.items() if key not in merged})
        return merged | mapping if merged else mapping

    def _alias(self, event: Any, depth: int) -> Any:
        anchored = self._anchors.get(event.anchor)
        if anchored is None:
            raise self._refusal(
                event, "this alias has no finished anchor above it; quote text that starts with *"
            )
        self._repeated += anchored.size
        if self._repeated > limits.FILE_BYTES:
            raise self._refusal(event, f"aliases expand past the limit of {limits.FILE_BYTES >> 20} MiB")
        if depth + anchored.levels > limits.NESTING:
            raise self._refusal(event, f"the YAML is {TOO_DEEP}")
        return anchored.value

    def _refusal(self, event: Any, cause: str) -> BadInput:
        return BadInput(f"{self._file}:{event.start_mark.line + 1}: {cause}")


def _packed(text: str) -> str:
    if text.isascii():
        return text
    # Two escapes that form a pair are one character, as in JSON.
    return pack(text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass"))


def _explain(error: Exception, text: str, file: str) -> str:
    """Never quotes the line, which may hold a key."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{file}: not valid YAML: it holds a character or an escape that YAML does not allow"
    mark, cause = error.problem_mark, error.problem or ""
    if error.context and error.context_mark:
        cause += f" {error.context} from line {error.context_mark.line + 1}"
    line = "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1])
    if "\t" in line[: len(line) - len(line.lstrip())]:
        cause = "indent with spaces, not tabs"
    elif "nesting depth" in cause:
        return f"{file}:{mark.line + 1}: the YAML is {TOO_DEEP}"
    elif "mapping values are not allowed" in cause:
        cause += '; check the indentation, and put text that holds ": " in quotes'
    elif "${" in line and "flow" in cause:
        cause += "; inside { } or [ ], put ${NAME} in quotes"
    return f"{file}:{mark.line + 1}: not valid YAML at column {mark.column + 1}: {cause}"
