"""What every interpreter offers, and the limits that they share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

SECONDS = 5.0
MEMORY_BYTES = 128 * 2**20
LONGEST_OUTPUT = 2**20
LONGEST_SOURCE = 256 * 2**10
_LONGEST_CAUSE = 500

TOO_MUCH_MEMORY = f"the script needed more than the limit of {MEMORY_BYTES // 2**20} MiB of memory"
TOO_MUCH_OUTPUT = f"the script's output is longer than the limit of {LONGEST_OUTPUT // 2**20} MiB"
CRASHED = "the script made its interpreter crash"
NO_OUTSIDE = "a script has no files, network or environment"


class BadScript(Exception):
    """It cannot be run at all. The message has the line."""


class MissingModule(BadScript):
    """It is sound, but imports what the sandbox lacks."""


class ScriptFailed(Exception):
    """It raised an error, or passed a limit."""


@dataclass(frozen=True)
class ScriptResult:
    # Standard output only.
    printed: str
    # Those of the `outputs` that it set.
    variables: dict[str, Any]


class Interpreter(Protocol):
    """A module of this package. Both functions block, and may be called from several threads."""

    def check(self, source: str) -> None: ...

    def run(
        self, source: str, inputs: Mapping[str, Any], outputs: Sequence[str], seconds: float
    ) -> ScriptResult: ...


def too_slow(seconds: float) -> str:
    return f"the script ran longer than the limit of {seconds:g} s"


def at_line(line: int | None, cause: str) -> str:
    cause = cause if len(cause) <= _LONGEST_CAUSE else f"{cause[:_LONGEST_CAUSE]}…"
    return f"line {line}: {cause}" if line else cause
