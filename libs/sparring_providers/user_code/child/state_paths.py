"""Paths into a JSON state: how they are written, and the patterns that `ignore` lists."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

_PLAIN_KEY = re.compile(r"[\w-]+")
_STEP = re.compile(
    r"""\[(?:(?P<index>\d+|\*)|(?P<double>"(?:[^"\\]|\\.)*")|'(?P<single>[^']*)')\]"""
    r"|(?P<deep>\.(?=\.[^.]))|\.(?P<key>[^.\[\]]+)"
)


class _Step(NamedTuple):
    text: str
    has_wildcards: bool = False

    def matches(self, key: str) -> bool:
        return fnmatchcase(key, self.text) if self.has_wildcards else key == self.text


_ANY_DEPTH = _Step("**", True)


def path_text(path: Sequence[str | int]) -> str:
    """Such as `orders.A-17.items[0]`, in the form that `ignore` reads. The whole state is `$`."""
    text = ""
    for key in path:
        if isinstance(key, str) and _PLAIN_KEY.fullmatch(key):
            text += f".{key}" if text else key
        else:
            text += f"[{json.dumps(key, ensure_ascii=False)}]"
    return text or "$"


class Ignore:
    """The paths that are never compared, as seen from one place in a state.

    `*` stands for any key or index, or for part of a key, and `**` for any number of levels. A name by itself
    is ignored at every depth, and `$.name` only at the top. Raises ValueError for a malformed path.
    """

    def __init__(self, paths: Iterable[str] = ()) -> None:
        self._patterns = frozenset(_parse(path) for path in paths)

    def __bool__(self) -> bool:
        return bool(self._patterns)

    @property
    def covers_all(self) -> bool:
        """Whether this place is ignored, with everything in it."""
        return () in self._patterns

    def at(self, *path: str | int) -> Ignore:
        """The same paths, as seen from further down."""
        patterns = self._patterns
        for key in path:
            if not patterns or () in patterns:
                break
            patterns = frozenset(rest for pattern in patterns for rest in _after(pattern, str(key)))
        return self if patterns == self._patterns else _ignoring(patterns)

    def in_results(self) -> Ignore:
        """A tool answers with some part of the state, so there a path's last name counts at any depth."""
        names = (it[-1] for it in self._patterns if it[-1].text != "*" and not it[-1].text.isdecimal())
        return _ignoring(self._patterns | {(_ANY_DEPTH, name) for name in names})


def _ignoring(patterns: frozenset[tuple[_Step, ...]]) -> Ignore:
    ignore = Ignore()
    ignore._patterns = patterns
    return ignore


def _after(pattern: tuple[_Step, ...], key: str) -> list[tuple[_Step, ...]]:
    if pattern[0] == _ANY_DEPTH:
        return [pattern, *_after(pattern[1:], key)]
    return [pattern[1:]] if pattern[0].matches(key) else []


def _parse(path: str) -> tuple[_Step, ...]:
    text = path.strip()
    is_anchored = text == "$" or text.startswith(("$.", "$["))
    rest = text[1:] if is_anchored else text if text.startswith("[") else f".{text}"
    steps, place = [], 0
    while place < len(rest):
        found = _STEP.match(rest, place)
        if not found:
            raise ValueError("is not a path, such as orders.*.updated_at or log[*].time")
        steps.append(_step(found))
        place = found.end()
    while steps and steps[-1] == _ANY_DEPTH:
        steps.pop()
    if all(step.has_wildcards and not step.text.strip("*") for step in steps):
        raise ValueError("would ignore the whole state")
    return (_ANY_DEPTH, *steps) if len(steps) == 1 and not is_anchored else tuple(steps)


def _step(found: re.Match[str]) -> _Step:
    if found["deep"]:
        return _ANY_DEPTH
    if found["double"]:
        return _Step(json.loads(found["double"]))
    if found["single"] is not None:
        return _Step(found["single"])
    text = found["index"] or found["key"]
    return _Step(text, "*" in text)
