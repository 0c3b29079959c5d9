"""Errors grouped by cause, so that an agent that is down is reported once."""

import re
from dataclasses import dataclass, field

from sparring.v1.run_pb2 import Result
from sparring_domain.statuses import Stage
from sparring_domain.wording import gist, shorten, speaker

_MESSAGE_WIDTH = 600
_MOST_CAUSES = 1000
_CASES_NAMED = 3
STAGES = {
    "agent": "agent",
    "user": "simulated user",
    "judge": "judge",
    "environment": "environment",
    "timeout": "time limit",
}
# What differs between two errors of one cause: ids, times and measures. An HTTP status is none of them.
_INCIDENTAL = re.compile(r"\b(?=[\w-]*\d)[\w-]{12,}|\d+(?:[.:]\d+)+|\d{4,}|\b\d+ ?m?s\b")


@dataclass
class Cause:
    stage: str
    message: str
    # The last turn before the first such error, if there was one.
    last_turn: str
    count: int = 0
    cases: list[str] = field(default_factory=list)
    has_more_cases: bool = False


class Causes:
    """Holds a bounded number of causes, however many errors it is given."""

    def __init__(self) -> None:
        self._causes: dict[tuple[str, str], Cause] = {}
        self.error_count = 0

    def add(self, result: Result) -> None:
        self.error_count += 1
        stage, message = result.error.stage, shorten(result.error.message, _MESSAGE_WIDTH)
        key = stage, essence(message)
        if key not in self._causes:
            if len(self._causes) == _MOST_CAUSES:
                return
            self._causes[key] = Cause(stage, message, _last_turn(result))
        cause = self._causes[key]
        cause.count += 1
        if result.case_name not in cause.cases:
            if len(cause.cases) < _CASES_NAMED:
                cause.cases.append(result.case_name)
            else:
                cause.has_more_cases = True

    def commonest(self, limit: int | None) -> list[Cause]:
        return sorted(self._causes.values(), key=lambda cause: -cause.count)[:limit]


def essence(message: str) -> str:
    """The same for two errors of one cause."""
    return _INCIDENTAL.sub("#", message)


def _last_turn(result: Result) -> str:
    if not result.transcript or result.error.stage == Stage.JUDGE:
        return ""
    turn = result.transcript[-1]
    return f"after turn {turn.index}, {speaker(turn)}: {gist(turn, 160)}"
