"""The terms in which a conversation's faults are described."""

import hashlib
import re
from collections.abc import Sequence
from enum import IntEnum, StrEnum, auto
from typing import Any, NamedTuple

from sparring.v1.conversation_pb2 import Failure, Turn, Verdict
from sparring.v1.suite_pb2 import Case

# A number or an id, such as 101 or W-42.
_NUMBER = re.compile(r"(?<![\w\\])[A-Z#-]*\d[\dA-Z-]*(?:[.,:]\d+)*\b")
_WORD = re.compile(r"[^\W\d_]{2}")


class CauseKind(StrEnum):
    """A kind of test adds its own name to these."""

    MISSING_CALL = auto()
    UNEXPECTED_CALL = auto()
    WRONG_ARGUMENTS = auto()
    STATE_DIFFERENCE = auto()
    MISSING_TEXT = auto()
    TOOL_ERROR = auto()
    LOOP = auto()
    TURN_LIMIT = auto()
    CHECK = auto()
    OUTCOME = auto()
    METRIC = auto()
    REASON = auto()
    REVIEW = auto()
    ERROR = auto()
    UNEXPLAINED = auto()


class Weight(IntEnum):
    """How much a symptom says before it is contrasted with the passes."""

    # Often harmless, such as an extra call.
    INCIDENTAL = 0
    # Against what the case expects, or plainly unwanted, though no verdict rests on it.
    SUSPICIOUS = 1
    # A verdict rests on it.
    DECISIVE = 2


class Pattern(NamedTuple):
    """What all conversations with one fault share. It becomes a cause if the contrast bears it out."""

    kind: str
    # Holds no erasable words.
    general_title: str
    tool: str = ""
    # What tells it from the others of its general title, and its title then. Both may hold erasable words.
    key: str = ""
    title: str = ""

    @property
    def id(self) -> str:
        return hashlib.sha256("\0".join(self[:4]).encode()).hexdigest()[:12]

    def general(self) -> "Pattern":
        """Stands for the patterns of its general title, where there are too many to list."""
        return self._replace(key="*", title=f"{self.general_title} (various)") if self.key else self

    def template(self) -> "Pattern | None":
        """What it shares with checks that differ from it only in a number, as `vars` make them."""
        if self.kind not in (CauseKind.CHECK, CauseKind.MISSING_TEXT):
            return None
        key, value = _NUMBER.sub("#", self.key), self.title.removeprefix(self.general_title)
        if key == self.key or not _WORD.search(key):
            return None
        return self._replace(key=f"*{key}", title=self.general_title + _NUMBER.sub("#", value))


UNEXPLAINED = Pattern(CauseKind.UNEXPLAINED, "Nothing found sets it apart from the passes")


class Symptom(NamedTuple):
    """A pattern as one conversation shows it."""

    pattern: Pattern
    weight: Weight
    # None for something that was left undone.
    turn: int | None = None
    detail: str = ""
    # A path, the value expected there, and the value found.
    difference: tuple[str, Any, Any] | None = None
    # The judge's own words for it: its justification, and its failure code.
    reason: str = ""
    code: str = ""


class Conversation(NamedTuple):
    """One that has a result."""

    case: Case
    turns: Sequence[Turn]
    status: str
    verdict: Verdict
    failure: Failure
    stop_reason: str = ""
    repetition: int = 0
    id: str = ""
