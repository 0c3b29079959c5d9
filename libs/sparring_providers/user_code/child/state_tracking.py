"""Follows an instance's state, at about the cost of dumping it once.

Instances that start alike share one copy of their initial state, and the final state is compared with it
as it stands in memory. Only a state that holds more than JSON's own types is dumped and read again.
"""

from __future__ import annotations

import json
import marshal
import threading
from contextlib import suppress
from typing import Any

from .state_changes import ABSENT, Change, apply_changes, changes_between, named_part
from .state_values import dump

_STATES_KEPT = 4
# By fingerprint: the state in JSON's types, and whether it had only those.
_initial_states: dict[bytes | str, tuple[Any, bool]] = {}
_lock = threading.Lock()


class StateTracker:
    def __init__(self, state: Any) -> None:
        key = _fingerprint(state) or dump(state)
        with _lock:
            if not (known := _initial_states.pop(key, None)):
                copied = json.loads(key if isinstance(key, str) else dump(state))
                known = copied, _fingerprint(copied) == key
            _initial_states[key] = known
            if len(_initial_states) > _STATES_KEPT:
                del _initial_states[next(iter(_initial_states))]
        self._initial, self._is_plain = known

    def changes(self, state: Any, shape: Any) -> tuple[list[Change], Any]:
        """And the part of the state that `shape` names."""
        changes = self._plain_changes(state) if self._is_plain else None
        if changes is None:
            changes = changes_between(self._initial, json.loads(dump(state)))
        return changes, named_part(apply_changes(self._initial, changes), shape)

    def _plain_changes(self, state: Any) -> list[Change] | None:
        """None when something other than JSON's own types has come into the state."""
        with suppress(TypeError, ValueError, LookupError):
            changes = changes_between(self._initial, state)
            new = [[list(it.path), None if it.after is ABSENT else it.after] for it in changes]
            if _fingerprint(new) == _fingerprint(json.loads(dump(new))):
                # Refuses a key that is a number.
                apply_changes(self._initial, changes)
                if all(type(key) in (str, int) for it in changes for key in it.path):
                    return changes
        return None


def _fingerprint(value: Any) -> bytes | None:
    """None for a value with an object of another class than the built-in ones."""
    try:
        return marshal.dumps(value, 2)
    except ValueError:
        return None
