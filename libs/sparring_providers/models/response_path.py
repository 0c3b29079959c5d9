"""A path into a JSON reply, such as `choices[0].delta.content`."""

import re
from typing import Any

from sparring_providers.models.errors import CallFailed

__all__ = ["ResponsePath"]

_PATH = re.compile(r"(?:\.[^.\[\]]+|\[-?[0-9]{1,9}\])*")
_STEP = re.compile(r"[^.\[\]]+")


class ResponsePath:
    """`$` alone is the whole reply. `[-1]` is a list's last item."""

    def __init__(self, written: str) -> None:
        self.written = written
        path = written.strip().removeprefix("$")
        if path and path[0] not in ".[":
            path = f".{path}"
        if not _PATH.fullmatch(path):
            message = f'the response_path "{written}" is not valid; write it as choices[0].message.content'
            raise CallFailed(message, is_setup=True)
        self._steps = [(step, _as_index(step)) for step in _STEP.findall(path)]
        self.is_whole = not self._steps

    def find(self, value: Any) -> Any:
        """None when nothing is there."""
        return self.trail(value)[-1]

    def trail(self, value: Any) -> list[Any]:
        """Each value on the way, from `value` itself to what `find` gives."""
        trail = [value]
        for key, index in self._steps:
            if isinstance(value, dict):
                value = value.get(key)
            elif isinstance(value, list) and index is not None and -len(value) <= index < len(value):
                value = value[index]
            else:
                return [*trail, None]
            trail.append(value)
        return trail


def _as_index(step: str) -> int | None:
    return int(step) if re.fullmatch(r"-?[0-9]{1,9}", step) else None
