"""What every evaluator is given, and what it gives back."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, Protocol

PASS_MARK = 0.7

Message = dict[str, Any]
# Puts messages to the judge's model, with a `response_format` or None, and gives its text.
Ask = Callable[[list[Message], dict[str, Any] | None], Awaitable[str]]


class LevelStatus(StrEnum):
    PASSED = auto()
    FAILED = auto()
    ERROR = auto()
    INCOMPLETE = auto()


class BadTest(ValueError):
    """A test that is written wrongly. The message follows the name of `key`, "expected" or "evaluator"."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


class Unscorable(BadTest):
    """A test that is well formed, but expects nothing that its evaluator can look at."""

    def __init__(self, cause: str) -> None:
        super().__init__("expected", cause)


class EvaluatorFailed(Exception):
    """The evaluator could not do its work, so the test is an error and has no score."""


@dataclass(frozen=True)
class Attempt:
    """The model's answer to a test. Text is packed."""

    prompt: str
    reply: str
    # Each call's tool and arguments, in order. Arguments that were no JSON object are None.
    calls: Sequence[tuple[str, Mapping[str, Any] | None]]
    level: int
    ask: Ask
    # The SQLite file, compressed.
    fixture: bytes = b""


@dataclass(frozen=True)
class Score:
    value: float
    # One sentence for a person.
    reason: str
    details: dict[str, Any] = field(default_factory=dict)
    warning: str = ""


class Evaluator(Protocol):
    """One for each test. Making it raises BadTest."""

    async def score(self, attempt: Attempt) -> Score:
        """Raises EvaluatorFailed."""
