"""The difference of two JSON states, as a list of changes that turns one into the other."""

from __future__ import annotations

import json
import marshal
import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .state_paths import Ignore, path_text

# Stands for a key or an item that is not there, which is not the same as null.
ABSENT: Any = type("Absent", (), {"__repr__": lambda _: "ABSENT"})()

_NOTHING = Ignore()
# Sums of the same numbers in another order differ by about this much.
_ROUNDING = 1e-12
_UTC_TIME = re.compile(r"(\d{4}-\d\d-\d\dT[\d:.]+)(?:Z|\+00:00)")


class Change(NamedTuple):
    """An index in `path` counts in the list as the changes before this one have left it."""

    path: tuple[str | int, ...]
    before: Any
    after: Any


def snapshot(state: Any) -> Any:
    """A copy in plain JSON values. Raises TypeError or ValueError for what JSON cannot hold."""
    return json.loads(json.dumps(state, allow_nan=False))


def changes_between(
    before: Any, after: Any, ignore: Ignore = _NOTHING, *, allows_rounding: bool = False
) -> list[Change]:
    """Both are plain JSON values. 1 equals 1.0 but not true, and the order of a list counts."""
    return _Comparer(allows_rounding).values(before, after, (), ignore)


def apply_changes(state: Any, changes: Iterable[Change]) -> Any:
    """A new state, which shares all that is unchanged. Raises LookupError when a change has no place."""
    top = [state]
    copies: dict[int, Any] = {}
    for path, before, after in changes:
        parent: Any = top
        key: Any = 0
        for step in path:
            child = value_at(parent, (key,))
            if not isinstance(child, list if isinstance(step, int) else dict):
                raise LookupError(path_text(path))
            if id(child) not in copies:
                child = parent[key] = child.copy()
                copies[id(child)] = child
            parent, key = child, step
        if before is not ABSENT and value_at(parent, (key,)) is ABSENT:
            raise LookupError(path_text(path))
        if after is ABSENT:
            del parent[key]
        elif before is ABSENT and isinstance(parent, list):
            parent.insert(key, after)
        else:
            parent[key] = after
    return top[0]


def value_at(state: Any, path: Sequence[str | int]) -> Any:
    """ABSENT when there is none."""
    for key in path:
        if isinstance(key, int):
            state = state[key] if isinstance(state, list) and key < len(state) else ABSENT
        else:
            state = state.get(key, ABSENT) if isinstance(state, dict) else ABSENT
    return state


def named_part(state: Any, shape: Any) -> Any:
    """The state with only those keys of its maps that `shape` has too. An empty inner map names all."""
    if not (isinstance(state, dict) and isinstance(shape, dict)):
        return state
    return {key: named_part(state[key], inner or None) for key, inner in shape.items() if key in state}


def _fingerprint(value: Any) -> bytes:
    """Tells true from 1, which `==` does not. Version 2 is the last that ignores which objects are shared."""
    return marshal.dumps(value, 2)


def _is_identical(before: Any, after: Any) -> bool:
    """Settles nearly all of a large state without a loop in Python."""
    return before is after or (before == after and _fingerprint(before) == _fingerprint(after))


class _Comparer:
    def __init__(self, allows_rounding: bool) -> None:
        self._allows_rounding = allows_rounding

    def values(self, before: Any, after: Any, path: tuple[str | int, ...], ignore: Ignore) -> list[Change]:
        return [] if _is_identical(before, after) else self._unlike(before, after, path, ignore)

    def _unlike(self, before: Any, after: Any, path: tuple[str | int, ...], ignore: Ignore) -> list[Change]:
        ignore = ignore.at(*path[-1:])
        if ignore.covers_all:
            return []
        if isinstance(before, dict) and isinstance(after, dict):
            return self._maps(before, after, path, ignore)
        if isinstance(before, list) and isinstance(after, list):
            return self._lists(before, after, path, ignore)
        is_same = self._is_same_number(before, after) or self._is_same_time(before, after)
        return [] if is_same else [Change(path, before, after)]

    def _is_same_time(self, before: Any, after: Any) -> bool:
        """People and JavaScript write UTC as Z, and Python as +00:00."""
        if not (self._allows_rounding and isinstance(before, str) and isinstance(after, str)):
            return False
        one, other = _UTC_TIME.fullmatch(before), _UTC_TIME.fullmatch(after)
        return bool(one and other and one[1] == other[1])

    def _is_same_number(self, before: Any, after: Any) -> bool:
        kinds = {type(before), type(after)}
        if kinds == {float} or kinds == {int, float}:
            is_small = self._allows_rounding and max(abs(before), abs(after)) < 2**53
            return before == after or (
                is_small and math.isclose(before, after, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
            )
        return False

    def _maps(
        self, before: dict[str, Any], after: dict[str, Any], path: tuple[str | int, ...], ignore: Ignore
    ) -> list[Change]:
        changes = []
        for key, old in before.items():
            new = after.get(key, ABSENT)
            if not _is_identical(old, new):
                changes += self._unlike(old, new, (*path, key), ignore)
        for key in after:
            if key not in before:
                changes += self._unlike(ABSENT, after[key], (*path, key), ignore)
        return changes

    def _lists(
        self, before: list[Any], after: list[Any], path: tuple[str | int, ...], ignore: Ignore
    ) -> list[Change]:
        def compare(pairs: Iterable[tuple[int, Any, Any]]) -> list[Change]:
            return [it for index, old, new in pairs for it in self.values(old, new, (*path, index), ignore)]

        if len(before) != len(after):
            return compare(_aligned(before, after))
        in_place = compare((index, old, after[index]) for index, old in enumerate(before))
        if len({change.path[len(path)] for change in in_place}) <= 2:
            return in_place
        # Perhaps one item left and another came, and those between only moved.
        return min(in_place, compare(_aligned(before, after)), key=len)


def _aligned(before: list[Any], after: list[Any]) -> Iterator[tuple[int, Any, Any]]:
    """The index and the two sides of each item that was changed, added or removed."""
    start, shorter = 0, min(len(before), len(after))
    while start < shorter and _is_identical(before[start], after[start]):
        start += 1
    return ((start + index, old, new) for index, old, new in _matched(before[start:], after[start:]))


def _matched(before: list[Any], after: list[Any]) -> Iterator[tuple[int, Any, Any]]:
    old, new = list(map(_fingerprint, before)), list(map(_fingerprint, after))
    old_places, new_places = _places(old), _places(new)
    i = j = 0
    while i < len(old) and j < len(new):
        if old[i] != new[j]:
            # How many items must be added for the old one to be next, or removed for the new one to be.
            added, removed = _distance(new_places[old[i]], j), _distance(old_places[new[j]], i)
            if added < removed:
                yield j, ABSENT, after[j]
                j += 1
                continue
            if removed < added:
                yield from _removals(before[i : i + int(removed)], j)
                i += int(removed)
                continue
            yield j, before[i], after[j]
        i, j = i + 1, j + 1
    yield from _removals(before[i:], j)
    yield from ((index, ABSENT, after[index]) for index in range(j, len(after)))


def _removals(items: list[Any], start: int) -> Iterator[tuple[int, Any, Any]]:
    """The last first, so that each has an index of its own."""
    return ((start + offset, items[offset], ABSENT) for offset in reversed(range(len(items))))


def _places(fingerprints: list[bytes]) -> dict[bytes, list[int]]:
    places: dict[bytes, list[int]] = defaultdict(list)
    for index, fingerprint in enumerate(fingerprints):
        places[fingerprint].append(index)
    return places


def _distance(places: list[int], start: int) -> float:
    found = bisect_left(places, start)
    return places[found] - start if found < len(places) else math.inf
