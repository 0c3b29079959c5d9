"""The statuses that runs, results, gates and cases have. On the wire and in stores they are their text."""

from enum import StrEnum, auto


class RunStatus(StrEnum):
    PENDING = auto()
    RUNNING = auto()
    COMPLETED = auto()
    FAILED = auto()
    CANCELLED = auto()


class ResultStatus(StrEnum):
    PASSED = auto()
    FAILED = auto()
    ERROR = auto()
    UNJUDGED = auto()
    PENDING = auto()
    SKIPPED = auto()


class GateStatus(StrEnum):
    """Of a gate, and also a run's outcome."""

    PASSED = auto()
    FAILED = auto()
    # The evidence cannot decide it.
    UNTRUSTWORTHY = auto()
    # The run is going on.
    PENDING = auto()


class CaseStatus(StrEnum):
    ACTIVE = auto()
    DRAFT = auto()
    ARCHIVED = auto()


class ReviewStatus(StrEnum):
    PENDING = auto()
    APPROVED = auto()
    OVERRIDDEN = auto()
    REJECTED = auto()


class Stage(StrEnum):
    """Whose error a conversation ended in."""

    AGENT = auto()
    USER = auto()
    JUDGE = auto()
    # Or its faults: an error of the test, and not of the agent.
    ENVIRONMENT = auto()
    TIMEOUT = auto()
